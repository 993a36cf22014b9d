// Divides the surfaces of solids into patches, on which kernels lay samples.
#pragma once

#include "solids/patch.h"
#include "solids/shape_set.h"

enum { SAMPLE_LIMIT = 100000000 };
status fail_too_many_samples(error *err);

typedef struct patch_plan {
    bounds region; // patches elsewhere are left out
    bounds walls;  // a box or slope that reaches one is carried on through it
    double depth;  // m: how far inside the surface the samples lie; a thinner solid gets one layer
    double gap;    // m between samples, at most
} patch_plan;

typedef struct patch_list {
    patch *items; // the caller frees them, also after a failure
    size_t count, room, samples;
} patch_list;

// Of the boxes, spheres and slopes that stand still, in the scene's axes; or of those that are
// `moving`, whole, and each in its own frame.
status patches_of_solids(const shape_set *solids, bool moving, const patch_plan *plan,
                         patch_list *patches, error *err);
