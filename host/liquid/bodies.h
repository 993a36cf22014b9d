// The solids as the liquid stage moves them, and their layer.
//
// A solver's step finds them at its start, in `set`. It adds what the liquid gives each to `loads`,
// calls bodies_end_step, and then moves its particles past the solids as they have moved.
#pragma once

#include "stage/solids.h"
#include "stage/stage.h"

typedef struct bodies {
    const stage_context *context;
    layer *frame; // NULL where there are no solids
    shape_set set;
    body_load *loads; // of this step, for each solid
    double from, to;  // s: this step
    bool has_stepped; // in this frame
    bool is_stepping; // from its beginning to its end

    bool any_free, any_soft;
    bool feels_liquid; // whether a solver works out the loads
    rigid_world *world;
    deformer *deforming;
    bool keeps_distances; // whether those of deforming solids are rebuilt in each step; the solver
                          // says
    double vertex_speed;  // m/s: the greatest among those
    buffer *own_vertices; // float[3], in each solid's own frame
    body_load *totals;    // of this frame
    pose *frame_start, *first_poses;
    arena memory;
    soft_knock *knocks; // NULL unless there are both free and soft bodies
} bodies;

// Call bodies_destroy also after a failure.
status bodies_create(const stage_context *context, bodies *b);
void bodies_destroy(bodies *b);

// One of these comes first: for the first frame, or after the layer was read back.
status bodies_start(bodies *b);
status bodies_resume(bodies *b);

// Whether the bounds of a free body reach into the domain.
bool bodies_is_in_domain(const bodies *b, size_t index);

// In m/s, of any point of a solid in the domain, up to `to`.
double bodies_top_speed(const bodies *b, double from, double to);

// Gives keyframed solids their mean velocities during the step, and clears the loads.
status bodies_begin_step(bodies *b, double from, double to);

// The rad/s that a twist about its centre of mass would give a free body.
vec3 bodies_spin_from(const bodies *b, size_t index, vec3 twist);

// Changes a free body's velocity at once, before the step's end. `twist` is about its centre of
// mass.
void bodies_knock(bodies *b, size_t index, vec3 impulse, vec3 twist);

// Both arguments are for cloth and elastic bodies, as in deform_step, and may be NULL.
status bodies_end_step(bodies *b, const buffer *impulses, const buffer *added_mass);

// Fills the layer and the log.
status bodies_finish_frame(bodies *b);

// Has a mass of 0 unless the solid is free.
const rigid_mass *bodies_mass(const bodies *b, size_t index);
