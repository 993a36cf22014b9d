// FLIP and APIC on a MAC grid (Bridson 2015), whose cells are two particle spacings wide.
#pragma once

#include "grid/poisson.h"
#include "liquid/flip/mover.h"
#include "liquid/flip/response.h"
#include "liquid/flip/settings.h"
#include "liquid/flip/tank.h"
#include "liquid/solver.h"

extern const solver flip_solver;

// What happened since the last report.
typedef struct flip_figures {
    int iterations, unconverged;
    size_t removed;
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

typedef struct flip {
    const stage_context *context;
    const flip_settings *settings;
    device *dev;
    flip_tank tank;
    bodies *solids;
    buffer *still_solids, *drains;
    size_t drain_count;

    particles *liquid;
    buffer *position, *velocity, *affine[3]; // `affine` only for APIC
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

    flip_movers movers;
    flip_coupling coupling;

    flip_figures figures;
    arena memory;
} flip;

// Refuses a grid or a starting volume (m^3) past the limits, and suggests a spacing.
status flip_check_size(const shot *shot, double volume, error *err);
memory_estimate flip_estimate(const shot *shot, const flip_settings *settings);

// The liquid layer must have its position and velocity. Call flip_destroy also after a failure.
status flip_create(const stage_context *context, const flip_settings *settings, key_list drains,
                   bodies *solids, flip *f);
void flip_destroy(flip *f);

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
status flip_project(flip *f, double dt);
status flip_extend_velocities(flip *f);
status flip_move_particles(flip *f, double dt);

// For solids that move. The grid has them from the cut at the start of a step until its end.
status flip_thicken_solids(flip *f);
status flip_create_movers(flip *f);
status flip_create_coupling(flip *f);
status flip_locate_movers(flip *f); // and marks strips in `strip_slots`
status flip_cut_movers(flip *f);
status flip_fill_gaps(flip *f);
status flip_open_balance(flip *f);
status flip_uncut_movers(flip *f);

// Both bring the inflow and the residual up to the solids' motion under the present pressure: once
// the matrix is built, and whenever the solve starts again.
status flip_couple(flip *f);
status flip_update_inflow(flip *f);

// Reads the loads after a solve. With `may_change`, a body that contacts or joints would move
// otherwise is held at that motion, and the pressure must then be solved again.
status flip_review_bodies(flip *f, bool may_change, bool *has_changed);

status flip_paint_velocities(flip *f);
status flip_close_balance(flip *f);
status flip_move_solids(flip *f);
status flip_take_blows(flip *f); // of the particles that have just moved

// In m^2/s^2: beside a solid, a speed whose square is less than this dies away within the substep.
double flip_calm(const flip *f, double dt);

// Of the old velocity, the share that a particle keeps through a substep: 1 for FLIP, 0 for PIC.
double flip_share_kept(const flip *f, double dt);
