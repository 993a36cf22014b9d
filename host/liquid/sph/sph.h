// Smoothed particle hydrodynamics (Akinci 2014). The five solvers share the search, the boundary
// and the forces, and differ in the pressure step.
#pragma once

#include "liquid/solver.h"
#include "liquid/sph/sample.h"
#include "particles/neighbors.h"
#include "solids/barriers.h"

extern const solver sph_solver;

enum { MOST_ITERATIONS = 200 }; // of a solve

// What happened since the last report.
typedef struct sph_figures {
    int steps, iterations, divergence_iterations, unconverged;
    size_t removed, crowded;
    double worst_error, compression, farthest; // the last in spacings a step
} sph_figures;

// The arguments that a kernel's STILL_ or MOVING_SAMPLE_PARAMETERS stand for.
#define SAMPLES(set) NEIGHBORS(&(set)->near), (set)->near.order, (set)->samples

typedef struct sample_set {
    neighbors near;
    buffer *samples;
} sample_set;

// The solids that deform, as one mesh.
typedef struct skin {
    size_t vertex_count, triangle_count;
    bool is_closed;             // whether any is
    buffer *rows, *owners;      // of each vertex: its row in the solids' layer, and its solid
    buffer *triangles, *starts; // the second is each one's first sample
    buffer *places, *next_places, *velocities, *normals, *box;
} skin;

// Where free bodies may lie on something: see cl/liquid/sph/seams.cl.
typedef struct seams {
    particles spots; // on the surfaces of the rigid solids that move, in their own frames
    buffer *points, *owners, *areas, *shares;
} seams;

// What goes between the liquid and the solids that move.
typedef struct coupling {
    const sph_solid *traits; // by solid
    particles rigid;         // the samples of those that keep their form
    buffer *points, *owners, *shares;
    buffer *places, *loads; // of all moving samples, those first
    skin skin;
    seams seams;
    buffer *sums, *gains;
    int64_t (*found)[SUMS_PER_SOLID]; // the sums, on the host
    sph_gain *gained;
    buffer *escorted, *escorts; // by particle, of free bodies
    neighbors vertices;         // this and the rest are for soft bodies
    buffer *vertex_loads, *vertex_escorts, *impulses, *added_mass;
} coupling;

typedef struct sph {
    const stage_context *context;
    const liquid_settings *settings;
    device *dev;
    sph_tank tank;
    barriers bounds;
    double support, tolerance;
    double scene_speed; // m/s: the most that falling and surface tension can give
    double lightest, thickest,
        least_viscosity; // among the materials: density, and viscosity over density
    bodies *bodies;
    buffer *solids, *solid_table, *drains, *material_table; // the first has their shapes
    arena memory;

    particles *liquid;
    buffer *position, *velocity, *pressure, *material; // the last only where there are several
    uint64_t *caution, *restraint;                     // see pace.c
    size_t located_count;

    primitives tools;
    neighbors near;
    sample_set still, moving;
    coupling coupling;
    int room; // for lists
    buffer *list_ends, *lists, *tallies, *ledger, *summary;
    sph_ledger found;
    vector_summary speeds;
    double top_speed, compression;

    // By particle, from the last search. Those of the second line are NULL unless the scene needs
    // them.
    buffer *density, *yield, *closeness, *wall_slope, *wall_grip;
    buffer *mass, *viscosity, *own_viscosity, *own_density, *kick, *calming, *motion;
    buffer *trial, *impulse, *change; // scratch
    int usual_iterations[2];          // of the last two kinds of solve; only a guess at the next

    sph_figures figures;
} sph;

// The arguments that a kernel's PAIR_PARAMETERS stand for.
#define PAIRS(s) (s)->liquid->count, (s)->room, (s)->near.position, (s)->list_ends, (s)->lists

// The work-items of a kernel that takes a bundle of tiles.
size_t sph_bundles(const sph *s);

// One of the ledger's sums, over the particles.
static inline double ledger_mean(const sph *s, const unsigned int words[2])
{
    return (words[0] + 0x1p32 * words[1]) / TALLY_ONE / (double)s->liquid->count;
}

// create.c
status sph_check(const shot *shot, const liquid_settings *settings, double volume,
                 const reporter *report, error *err);
status sph_check_reach(const shot *shot, error *err); // of the domain from the origin
memory_estimate sph_estimate(const shot *shot, const liquid_settings *settings);
status sph_create(const stage_context *context, bodies *solids, void *state);

// boundary.c
sph_grip sph_grip_of(grip_settings given);
status sph_touch_boundary(sph *s);
double sph_pull_scale(const sph *s, double dt); // m/s for a boundary's pull of 1

// samples.c
status sph_sample_solids(sph *s);
status sph_place_samples(sph *s); // of the solids that move

// skin.c
status sph_create_skin(sph *s, sph_solid *table);
status sph_sample_skin(sph *s, size_t *count); // adds to the moving samples
status sph_guard_skin(sph *s, double dt);      // once it has moved

// coupling.c
status sph_create_coupling(sph *s);
status sph_move_solids(sph *s, double dt); // under what the liquid has given them in this step

// locate.c
status sph_remove_leavers(sph *s); // and poured particles that find no room
status sph_remove_wedged(sph *s);  // in gaps too narrow for them; a search comes before and after
status sph_search(sph *s);         // sorts the particles, and waits for the device

// forces.c: all but pressure
bool sph_viscosity_shows(const sph *s); // beside XSPH
status sph_add_forces(sph *s, double dt);

// pressure.c
status sph_stop_compressing(sph *s, double dt); // DFSPH's divergence solve
status sph_add_pressure(sph *s, double dt);
status sph_push_apart(sph *s); // leaves in `trial` the moves, in metres, that undo overlaps
// With a factor of 1, and then of -1 to take it back.
status sph_add_last_pressure(sph *s, double dt, double factor, buffer *velocity);

// pace.c
double sph_scene_speed(const sph *s);
double sph_longest_step(const void *state, double poured);
double sph_sound_speed(const sph *s, double dt);
double sph_error_allowed(const sph *s);
void sph_start_pace(sph *s);

int sph_fewest_iterations(const sph *s);
void sph_heed_solve(sph *s);
void sph_heed_compression(sph *s);
double sph_explicit_viscous_step(const shot *shot, const liquid_settings *settings,
                                 double thickest);
