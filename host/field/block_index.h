// Numbers the blocks of a sparse grid from 1, for find_block in cl/field/blocks.h.
#pragma once

#include "primitives/primitives.h"

typedef struct block_index {
    buffer *table, *keys; // from a block's key to its number, and back
    int hash_bits;
    size_t count;
} block_index;

// Numbers the distinct keys of `listed` in the order in which they first appear, passing over
// NO_KEY. Leaves each one's number in `numbers`; `marks` is scratch. Waits for the device.
status block_index_build(block_index *index, primitives *tools, const buffer *listed, size_t count,
                         buffer *numbers, buffer *marks);

// The bits that hold every number up to `count`.
int bits_for(size_t count);
