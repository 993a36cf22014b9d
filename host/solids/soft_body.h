// A cloth or elastic body on the device.
#pragma once

#include "solids/soft_model.h"

// In radians of the fastest vibration. Symplectic Euler is stable while s^2 + 2 s lead < 4, and
// contacts raise the lead by up to sqrt(2).
#define SOFT_SUBSTEP 1.5
#define SOFT_LEAD 0.4

// What all soft bodies have rows in.
typedef struct soft_shared {
    size_t node_count, inner_count;
    buffer *position, *velocity, *inner, *inner_velocity; // the last two may be NULL
    buffer *masses;                                       // as deform_masses gives them
    buffer *states;                                       // of all nodes, during a move
    buffer *knocks;                                       // KNOCK_SUMS for each solid
    buffer *pushes;                                       // from contacts, or NULL
    double escape;                                        // as in every move
} soft_shared;

typedef struct soft_body {
    device *dev;
    soft_model model; // its arrays are gone once soft_body_create returns
    soft_move move;
    buffer *nodes, *first_link, *links, *element_nodes[SOFT_KINDS], *terms[SOFT_KINDS];
    buffer *places, *forces, *motion;
} soft_body;

// Takes the next rows of `shared`, and writes those of its `masses`.
status soft_body_create(workspace *owner, const deform_scene *scene, const deforming_body *body,
                        soft_shared *shared, soft_body *created);

status soft_body_start(soft_body *b, const moving_frame *at, vec3 velocity,
                       const soft_shared *shared);

// A step is made in parts, each of which is damped once, and those in substeps. Times are in s.
typedef struct soft_pace {
    double part, substep;
    double after; // from this part's end to the step's
} soft_pace;

// `end` is its solid's pose after the step.
status soft_body_begin_part(soft_body *b, const moving_frame *end, const deform_step *step,
                            soft_pace pace, const soft_shared *shared);

// `left` counts the part's substeps after this one.
status soft_body_substep(soft_body *b, int left, const deform_step *step,
                         const soft_shared *shared);
