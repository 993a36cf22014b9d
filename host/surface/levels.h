// The level set, in those blocks of 8 x 8 x 8 nodes that the surface may cross.
#pragma once

#include "field/block_index.h"
#include "surface/shell.h"

typedef struct level_set {
    block_index blocks;
    buffer *levels, *signs, *links; // from block 0, which is absent: see cl/surface/levels.cl
    buffer *starts, *order;         // of the blobs in each block
    buffer *listed, *numbers, *marks;
} level_set;

status level_set_create(workspace *owner, level_set *l);
status level_set_build(level_set *l, const surface_site *site, const shell *s);
