// How the solids moved during a frame, for stages whose particles take it in one step.
#pragma once

#include "solids/slices.h"
#include "stage/solids.h"

typedef struct solid_motion {
    shape_set set;
    time_slices slices; // in the set's buffer

    pose *ends;                  // of each solid at the frame's start, and then at its end
    shape *copies;               // room for the most slices
    buffer *position, *velocity; // of deforming solids' vertices within the frame
} solid_motion;

// Call solid_motion_destroy also after a failure.
status solid_motion_create(workspace *owner, const shot *scene, solid_motion *motion);
void solid_motion_destroy(solid_motion *motion); // accepts all zeros

// As solids_read, and slices the time since the frame before.
status solid_motion_read(solid_motion *motion, const shot *scene, const layer *solids, int frame);
