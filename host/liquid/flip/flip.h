// FLIP and APIC on a MAC grid (Bridson 2015), whose cells are two particle spacings wide.
#pragma once

#include "grid/poisson.h"
#include "liquid/flip/mover.h"
#include "liquid/flip/response.h"
#include "liquid/flip/settings.h"
#include "liquid/flip/sizes.h"
#include "liquid/flip/tank.h"
#include "liquid/solver.h"

extern const solver flip_solver;

// What happened since the last report.
typedef struct flip_figures {
    int iterations, unconverged, viscous_iterations, viscous_unconverged;
    size_t removed, events[COUNT_EMPTY];
    double worst_error;
} flip_figures;

// The solids that move and are near the grid, in this substep.
typedef struct flip_movers {
    size_t count, rows;
    mover *boxes;
    response *responses;
    int *overlap_list;
    buffer *table, *overlaps;                                    // of the boxes and that list
    buffer *surface, *eighths, *cover, *taken, *facets, *listed; // by cell of a box
    buffer *row_sums;
    buffer *still_open, *still_capacity, *still_clearance, *still_profile; // the grid without them
    buffer *velocity, *calm_clearance; // by face and by cell of the grid
} flip_movers;

// By mover, but for `tried` and the blows, which are by solid.
typedef struct flip_coupling {
    buffer *mobilities, *totals, *seen, *change, *work, *blows;
    mobility *mobility_list;
    bool any_yields; // to the pressure
    float (*sums)[MOVER_SUMS];
    int64_t (*blow_sums)[BLOW_SUMS];
    pose *tried;
    body_load *felt;
} flip_coupling;

// By face, but for the stiffness (cl/liquid/flip/stress.h). NULL without viscosity.
typedef struct flip_viscosity {
    buffer *stiffness, *flow, *diagonal, *guess, *image, *direction, *direction_image;
    buffer *state, *slips;
    bool any_slips, is_first, has_warned;
    double least_energy;
    int last_iterations;
} flip_viscosity;

// Each part is NULL where its key is off.
typedef struct flip_resampling {
    buffer *large, *air, *pieces;       // by strip, for `adaptive`
    buffer *drained;                    // likewise, where there are drains
    buffer *gaps;                       // by strip, for `thin_sheets`
    buffer *partners, *shifts, *claims; // by particle, likewise
    buffer *tally;
    uint32_t found[COUNT_WORDS]; // read back from that
    uint64_t *next_id;
} flip_resampling;

typedef struct flip_bubbles {
    particles *table; // NULL where the scene has none
    buffer *position, *velocity, *id, *radius, *flags;
} flip_bubbles;

// Of points that move with the liquid. The last two may be NULL.
typedef struct flip_rows {
    buffer *position, *velocity, *affine[3], *volume;
} flip_rows;

// The part of the domain that the grid covers, and its sides that meet a height field.
typedef struct flip_region {
    domain_settings room;
    int seams;
} flip_region;

// What the hybrid solver adds; all NULL without it.
typedef struct flip_guest {
    const buffer *strips; // whether each has liquid on the grid
    const buffer *ages;   // by particle
    const buffer *fed;    // by cell: what comes in through the seams
} flip_guest;

typedef struct flip {
    const stage_context *context;
    const flip_settings *settings;
    device *dev;
    flip_tank tank;
    bodies *solids;
    const sources *sources;
    buffer *still_solids, *drains;
    size_t drain_count;

    particles *liquid;
    buffer *position, *velocity, *affine[3]; // `affine` only for APIC
    buffer *volume;                          // only where particles differ
    size_t located_count;
    double top_speed; // m/s

    primitives tools;
    buffer *keys, *order, *ranges, *reached, *strip_slots, *summary;
    struct {
        uint32_t leavers[2], strips;
        vector_summary velocity;
    } found; // read back from those

    // Of walls and solids, by cell. The faces' open shares are the pressure matrix's links.
    buffer *capacity, *profile, *clearance;
    buffer *plain; // by strip
    // By face. Momentum turns into velocity and then the kick; weight turns into the carry.
    buffer *momentum, *weight, *flow;
    // By cell. Mass turns into the potential of the density correction.
    buffer *mass, *fullness, *inflow, *pressure;
    buffer *face_flags; // until the solve is over, whether the cell is at a wall
    poisson solver;
    int last_iterations;

    buffer *unforced; // by face: the velocity before viscosity and tension; NULL without both
    buffer *level, *capillary; // by cell; NULL without tension
    flip_viscosity viscous;
    flip_resampling resampling;
    flip_bubbles bubbles;

    flip_movers movers;
    flip_coupling coupling;

    flip_guest guest;

    flip_figures figures;
    arena memory;
} flip;

// Refuses a grid or a starting volume (m^3) past the limits, and suggests a spacing.
status flip_check_size(const shot *shot, double volume, error *err);
memory_estimate flip_estimate(const shot *shot, const liquid_settings *settings);

// The liquid layer must have its position and velocity. Call flip_destroy also after a failure.
status flip_create(const stage_context *context, bodies *solids, flip *f);
status flip_create_within(const stage_context *context, bodies *solids, flip_region region,
                          flip *f);
void flip_destroy(flip *f);

// To a region of as many cells, between a step and flip_locate_particles.
status flip_move_grid(flip *f, flip_region region);

// Sorts the particles by cell, removes those that have left, and takes in rows added since the last
// call. It must follow every change to the particles. Waits for the device once.
status flip_locate_particles(flip *f);

// In place of that, for particles that were read back from a frame.
status flip_resume(flip *f);

// In seconds, for particles as fast as `speed`.
double flip_longest_step(const flip *f, double speed);

status flip_step(flip *f, double dt);

// Logs the figures of a frame, and starts counting afresh.
void flip_report(flip *f, int frame);

// The parts of a step, in their order.
status flip_transfer_to_grid(flip *f, double dt);
status flip_add_gravity(flip *f, double dt); // and finds the fullness
status flip_project(flip *f, double dt);
status flip_extend_velocities(flip *f, double dt);
status flip_move_particles(flip *f, double dt);
status flip_move_rows(flip *f, double dt, size_t count, flip_rows rows);

// The arguments that a kernel's TRAVEL_PARAMETERS stand for.
#define TRAVEL(f, dt)                                                                    \
    BY_VALUE((f)->tank), dt, flip_calm(f, dt), (f)->still_solids,                        \
        (f)->solids->set.moves ? (f)->movers.calm_clearance : (f)->clearance,            \
        (f)->solids->set.moves ? (f)->solids->set.shapes : NULL, (f)->solids->set.count, \
        flip_movers_travel(f, dt), (f)->clearance, (f)->coupling.blows

vec3 flip_gravity(const flip *f, double dt);         // in cells and substeps
double flip_movers_travel(const flip *f, double dt); // in cells, at most

// The work-items for the active cells.
size_t flip_cell_items(const flip *f);

// Zeroes so many spans of a grid's array, in the active cells.
status flip_empty(flip *f, buffer *values, int spans);

// Widens the bits in `reached`, which is free during a step, by so many cells. `air` gets both, as
// the low and the high half of a word for each strip.
status flip_spread_air(flip *f, int near, int far, buffer *air);

double flip_volume(const flip *f); // m^3, as last located

// Each of these does nothing where particles are all alike. They come in this order.
status flip_create_resampling(flip *f);
status flip_fill_deep(flip *f);       // once the cells have their fullness
status flip_survey_sheets(flip *f);   // and while they still have their mass
status flip_thin_out(flip *f);        // after the solve
status flip_add_particles(flip *f);   // after the move; waits for the device
status flip_weigh_particles(flip *f); // once the particles have their keys

// Each of these does nothing without bubbles.
status flip_create_bubbles(flip *f);
status flip_add_bubbles(flip *f); // for the rows that are not yet located
status flip_move_bubbles(flip *f, double dt);
double flip_bubble_odds(double share, double radius, double spacing); // that a new particle has one

// Each of these does nothing without surface tension. Rates and paces are in 1/s.
status flip_create_tension(flip *f);
double flip_ripple_rate(const flip *f);
double flip_tension_pace(const flip *f);
status flip_add_tension(flip *f, double dt);
status flip_guess_pressure(flip *f);

// Whether the liquid's viscosity is more than the grid's own.
bool flip_is_viscous(const shot *shot, const liquid_settings *liquid);
bool flip_uses_apic(const shot *shot, const liquid_settings *liquid);
status flip_create_viscosity(flip *f);
double flip_viscous_number(const flip *f, double dt); // viscosity x dt / (density x cell^2)

// From 0 to 1: how far viscosity evens out neighbouring faces within a substep.
double flip_viscous_share(const flip *f, double dt);

// After a pressure solve, which must then carry on from the new inflow.
status flip_diffuse(flip *f, double dt);

// For solids that move. The grid has them from the cut at the start of a step until its end.
status flip_thicken_solids(flip *f);
status flip_create_movers(flip *f);
status flip_create_coupling(flip *f);
status flip_keep_still_walls(flip *f); // whenever they have been measured
status flip_locate_movers(flip *f);    // and marks strips in `strip_slots`
status flip_cut_movers(flip *f);
status flip_fill_gaps(flip *f);
status flip_open_balance(flip *f, vec3 gravity, double kept);
status flip_uncut_movers(flip *f);

// Both bring the inflow and the residual up to the solids' motion under the present pressure: once
// the matrix is built, and whenever the solve starts again.
status flip_couple(flip *f);
status flip_update_inflow(flip *f);

// Reads the loads after a solve. With `may_change`, a body that contacts or joints would move
// otherwise is held at that motion, and the pressure must then be solved again.
status flip_review_bodies(flip *f, bool may_change, bool *has_changed);

// Gives the solids the viscous impulses in `blows`.
status flip_take_drags(flip *f);

status flip_paint_velocities(flip *f);
status flip_close_balance(flip *f);
status flip_move_solids(flip *f);
status flip_take_blows(flip *f); // of the particles that have just moved

// In m^2/s^2: beside a solid, a speed whose square is less than this dies away within the substep.
double flip_calm(const flip *f, double dt);

// Of the old velocity, the share that a particle keeps through a substep: 1 for FLIP, 0 for PIC.
double flip_share_kept(const flip *f, double dt);
