// The liquid under a Blender cache's narrow band of particles.
#pragma once

#include "liquid/import/cache.h"
#include "solids/shape_set.h"
#include "stage/stage.h"

typedef struct deep_filler {
    primitives *tools;
    buffer *grid;                             // a band_grid
    buffer *velocity, *level_set, *obstacles; // the cache's grids
    buffer *contents, *kinds, *octants, *starts, *votes;
    const buffer *solids;
    size_t solid_count;
} deep_filler;

// The workspace owns the buffers. `tools` and `solids` must outlive the filler.
status deep_create(workspace *owner, primitives *tools, const shape_set *solids,
                   deep_filler *filler);

// Appends the deep particles to the frame's own, which `liquid` holds, and gives all their volumes.
status deep_fill(deep_filler *filler, const cache_frame *frame, layer *liquid);
