// The liquid's surface, as the zero of a level that is kept only in blocks near particles.
#pragma once

#include "particles/particles.h"
#include "render/sea.h"

enum { FIELD_BYTES_PER_NODE = 20 };

typedef struct gaussian {
    double deviation; // voxels
    int reach;
    buffer *taps;
} gaussian;

typedef struct field {
    device *dev;
    gaussian narrow, broad;

    block_grid grid;
    size_t block_count, own_count; // in the table, and those of them with nodes of their own

    buffer *entries;          // for each block: see render/blocks.h
    buffer *cells, *normals;  // for each node: the levels at a cell's corners, and a packed normal
    buffer *level, *crowding; // for each node: the level, and the share of liquid around

    buffer *tally, *marks, *slots, *blocks, *holds; // scratch
} field;

status field_create(workspace *owner, const view *v, field *surface);

// Builds the field of one frame's liquid. `sea` may be NULL. Waits for the device once.
status field_build(field *surface, const scenery *set, const block_grid *grid,
                   const particles *liquid, const sea_sheet *sea);
