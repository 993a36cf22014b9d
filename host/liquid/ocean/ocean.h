// Shallow water over the scene's still solids (Chentanez and Müller 2010), and the `ocean` layer.
#pragma once

#include "liquid/ocean/layout.h"
#include "liquid/ocean/patch.h"
#include "liquid/ocean/wave.h"
#include "liquid/solver.h"
#include "stage/ocean.h"

typedef struct planned_wave planned_wave;

typedef struct sea_waves {
    size_t count;
    planned_wave *plans;
    sea_wave *shown; // in this step
    buffer *list;
    buffer *split; // m, by column: the margins' own state; NULL where there are none
} sea_waves;

// All zeros where no solid moves.
typedef struct sea_movers {
    buffer *displaced, *next; // m, by column: the level is bed + depth + displaced. 0 in the box
    sea_hull *hulls;          // by solid
    buffer *datums;           // m, by solid: the level up to which it displaces water
    buffer *shares, *loads;
    hull_load *lines; // the loads, on the host
    size_t line_count;
} sea_movers;

typedef struct ocean {
    const stage_context *context;
    bodies *solids;
    // The columns start at the domain's min. Whoever has a box keeps its place up to date here;
    // sources and moving solids then leave the columns within it alone.
    sea_grid grid;
    ocean_layout layout;
    buffer *depth, *bed; // m, by column
    buffer *flow;        // m/s, by face
    buffer *passed;      // m of depth that went through each face, along its axis, in the last step

    // By solid, or NULL: the free bodies that the height field does not buoy, as a box does.
    const bool *is_boxed;

    ocean_rules rules;
    int substeps;  // since its owner last set this to 0
    buffer *ledge; // m, by face: a step in the bed, which is positive where it rises along the axis
    buffer *flux, *next_depth, *next_flow, *tally;
    sea_waves waves;
    sea_movers movers;
    shape_set sources;
    buffer *drains;
    arena memory;
} ocean;

// For a sea with no box.
extern const solver ocean_solver;

// With no box in it. The sea has passed ocean_check.
sea_grid ocean_grid(const shot *shot, const liquid_settings *settings);

// A bit for each side that makes or absorbs waves: low and high along x, and then along the other
// axis.
int ocean_open_sides(const shot *shot, const ocean_settings *sea);

// Refuses a sea past the limits, and warns of settings that will not do what was meant.
status ocean_check(const shot *shot, const liquid_settings *settings, const reporter *report,
                   error *err);
memory_estimate ocean_estimate(const shot *shot, const liquid_settings *settings);

// The layer is the context's third. Whoever has a box then puts it in that layer's `sea` too, for
// later stages' `create`. Call ocean_destroy also after a failure.
status ocean_create(const stage_context *context, bodies *solids, ocean *o);
void ocean_destroy(ocean *o);

// One of these comes first: for the first frame, or after the layer was read back.
status ocean_start(ocean *o);
status ocean_resume(ocean *o);

// From `solids->from` to `solids->to`, in as many substeps as it needs. It adds to the solids'
// `loads`, and leaves bodies_end_step to the caller.
status ocean_step(ocean *o);

// Fills the layer, with all that ocean_resume needs, the box's place too.
status ocean_publish(ocean *o);

// In m^3, of the columns outside the box. Waits for the device.
status ocean_volume(ocean *o, double *volume);
