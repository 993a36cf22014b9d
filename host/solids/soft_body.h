// A cloth or elastic body on the device.
#pragma once

#include "solids/soft_model.h"

// Where the nodes' positions and velocities are kept from one move to the next.
typedef struct soft_columns {
    buffer *position, *velocity, *inner, *inner_velocity; // the last two may be NULL
} soft_columns;

typedef struct soft_body {
    device *dev;
    soft_model model; // its arrays are gone once soft_body_create returns
    soft_move move;
    buffer *nodes, *first_link, *links, *element_nodes[SOFT_KINDS], *terms[SOFT_KINDS];
    buffer *states, *places, *forces, *motion;
} soft_body;

// Its inner nodes get the rows from `first_inner` on. Writes its rows of `masses`.
status soft_body_create(workspace *owner, const deform_scene *scene, const deforming_body *body,
                        size_t first_inner, buffer *masses, soft_body *created);

status soft_body_start(soft_body *b, const moving_frame *at, vec3 velocity, const soft_columns *to);

// `end` is its solid's pose after the step.
status soft_body_advance(soft_body *b, const moving_frame *end, const deform_step *step,
                         const soft_columns *to);
