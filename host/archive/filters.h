// HDF5's shuffle, deflate and Fletcher-32 filters. We apply them ourselves and pass finished chunks
// to the library, whose own checksum and copies would cost several times the write.
#pragma once

#include "archive/frame.h"

typedef enum filter { FILTER_SHUFFLE, FILTER_DEFLATE, FILTER_CHECKSUM } filter;

enum {
    FILTER_LIMIT = 3,
    CHECKSUM_BYTES = 4,
    DEFLATE_LEVEL = 1,
    DEFLATE_RATIO_LIMIT = 1032 // no deflate stream expands further
};

// A chunk on its way through the filters. Starts as {0}.
typedef struct chunk {
    uint8_t *bytes, *spare;
    size_t size, capacity;
} chunk;

// Makes room for `plain_size` bytes in any filtered form.
status chunk_reserve(chunk *c, size_t plain_size, error *err);
void chunk_free(chunk *c);

// Fails only for want of memory.
bool chunk_apply(chunk *c, filter which, element type);

// Gives NULL, or what is wrong with the chunk.
const char *chunk_undo(chunk *c, filter which, element type);
