// A grid of liquid with particles near its surface, in a tank or in a box on a height field
// (Chentanez, Müller and Kim 2014). FLIP's grid projects both together, and carries the solids.
#pragma once

#include "liquid/flip/flip.h"
#include "liquid/hybrid/rules.h"
#include "liquid/ocean/ocean.h"
#include "liquid/sph/sph.h"

extern const solver hybrid_solver;

// The three columns that every particle has.
typedef struct point_columns {
    buffer *position, *velocity, *id;
} point_columns;

#define POINTS(columns) (columns).position, (columns).velocity, (columns).id

typedef struct grid_liquid {
    buffer *density, *velocity; // by cell, and in m/s by face: all that lasts
    buffer *room, *gain;        // by cell
    // These four are zero between steps.
    buffer *spread, *passing, *given, *taken;
    buffer *crowd, *steering, *spare, *fed;
    buffer *all_strips, *held;
    uint64_t *top_speed; // the bits of a double, in m/s
} grid_liquid;

// SPH works on a copy of the particles, in a shot that has neither gravity nor walls nor solids:
// the grid sees to those.
typedef struct flight {
    shot shot;
    liquid_settings settings;
    stage_context context;
    layer copy;
    bodies no_solids;
    sph solver;
    buffer *rows; // of the copy, in the layer; NULL where no SPH solver moves the particles
} flight;

// The particles outside the box.
typedef struct spray {
    particles *table;
    point_columns columns;
    buffer *stays, *landed, *rain;
} spray;

// What happened since the last report.
typedef struct hybrid_figures {
    size_t created, absorbed, lost;
    int particle_steps;
} hybrid_figures;

typedef struct hybrid {
    const stage_context *context;
    device *dev;
    layer *frame;
    liquid_settings settings; // as FLIP is to see them
    stage_context grid_context;
    flip grid;
    sources *sources;
    grid_liquid liquid;
    flight flight;

    point_columns points;
    buffer *ages, *volumes, *drift;
    uint64_t *next_id;
    size_t aged_count, first_new; // rows that have an age, and that were there before this step

    bool has_particles, has_sea;
    ocean sea;
    sea_link link;
    uint64_t *corner[2];
    buffer *changes, *smooth_changes, *rim_sites; // by column
    uint32_t entered;                             // particles, through the rim
    bool *is_boxed;
    spray spray;

    particles *state; // the grid's liquid, as a frame stores it
    buffer *air, *sites, *counts, *more_counts, *tally;
    uint32_t found[HYBRID_TALLY];
    double sea_volume; // m^3, when last published
    hybrid_figures figures;
} hybrid;

// Arguments that many kernels take.
#define ACTIVE(h) (h)->grid.solver.matrix.strips
#define TANK(h) BY_VALUE((h)->grid.tank)
#define SEA_BED_OF(h) BY_VALUE((h)->link), (h)->sea.depth, (h)->sea.bed

// create.c
status hybrid_check(const shot *whole, const liquid_settings *settings, double volume,
                    const reporter *report, error *err);
size_t hybrid_most_rows(const shot *whole, const liquid_settings *settings);
memory_estimate hybrid_estimate(const shot *whole, const liquid_settings *settings);
status hybrid_create(const stage_context *context, bodies *solids, void *state);
void hybrid_destroy(void *state);

// solver.c. It follows every change to the particles or to the box, and waits for the device.
status hybrid_locate(hybrid *h);

// grid.c
status hybrid_create_grid(hybrid *h);
status hybrid_measure_room(hybrid *h); // whenever FLIP's grid has been laid
status hybrid_find_strips(hybrid *h);
status hybrid_combine(hybrid *h, double dt); // all liquid on the grid, with its fullness
status hybrid_take_flow(hybrid *h, double dt);
status hybrid_advect(hybrid *h, double dt); // once `found` has the Courant number
double hybrid_grid_volume(const hybrid *h); // m^3, as last located
double hybrid_grid_speed(const hybrid *h);

// exchange.c. The first waits for the device, and fills `found`.
status hybrid_exchange(hybrid *h, int patience, bool creates);
status hybrid_age_new_rows(hybrid *h);

// move.c
status hybrid_create_flight(hybrid *h);
status hybrid_steer(hybrid *h, double dt);
status hybrid_move_particles(hybrid *h, double dt); // once the solids have moved

// place.c. A box's corner and size are in cells along the level axes.
typedef struct box_plan {
    int size[2], least[2], most[2], whole[2]; // the range of its corner, and the domain's size
} box_plan;

box_plan hybrid_plan_box(const shot *shot, const liquid_settings *settings);
status hybrid_check_box(const shot *shot, const liquid_settings *settings, const reporter *report,
                        error *err);
void hybrid_aim_box(const shot *shot, const liquid_settings *settings, const shape_set *solids,
                    int corner[2]);
flip_region hybrid_region(const shot *shot, const liquid_settings *settings, const int corner[2]);

// box.c
status hybrid_create_box(hybrid *h, bodies *solids);
status hybrid_start_box(hybrid *h);
status hybrid_resume_box(hybrid *h);
status hybrid_follow(hybrid *h);
void hybrid_confine_sources(hybrid *h); // to the box; the height field has the rest of them
size_t hybrid_columns(const hybrid *h);

// seam.c
status hybrid_step_sea(hybrid *h, double dt); // between hybrid_combine and the projection
status hybrid_settle_seams(hybrid *h);
double hybrid_seam_step(const hybrid *h); // s: the longest, as last located

// spray.c
status hybrid_create_spray(hybrid *h);
status hybrid_fly(hybrid *h, double dt);
status hybrid_release_spray(hybrid *h, column_range kept, double margin); // see hybrid_find_leavers

// rows.c
status hybrid_create_rows(hybrid *h);
status hybrid_publish(void *state);
status hybrid_retract(void *state);
status hybrid_restore_grid(hybrid *h);
