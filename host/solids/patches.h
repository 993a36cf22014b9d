// Divides the surfaces of solids into patches, on which kernels lay samples.
#pragma once

#include "solids/patch.h"
#include "solids/shapes.h"

enum { SAMPLE_LIMIT = 100000000 };

typedef struct patch_plan {
    bounds region; // patches elsewhere are left out
    bounds walls;  // a box or slope that reaches one is carried on through it
    double depth;  // m: how far inside the surface the samples lie; a thinner solid gets one layer
    double gap;    // m between samples, at most
    int up;
} patch_plan;

typedef struct patch_list {
    patch *items; // the caller frees them, also after a failure
    size_t count, room, samples;
} patch_list;

// The list of solids is as for shapes_upload.
status patches_of_solids(key_list solids, size_t stride, const patch_plan *plan,
                         patch_list *patches, error *err);
