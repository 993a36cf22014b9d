// Writes a zlib stream (RFC 1950, 1951) from Huffman codes and runs of one byte, with no search for
// other repeats. That suits filtered pixels and shuffled floats, and is over twice as fast as
// the fastest settings of libdeflate and zlib.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Starts as {0}.
typedef struct deflater {
    bool begun;
    uint32_t adler;
    uint64_t bits; // not yet written
    unsigned bit_count;
} deflater;

// The room that deflate_part needs for that much input.
size_t deflate_room(size_t size);

// Continues the stream, or ends it, and gives the number of bytes put at `out`.
size_t deflate_part(deflater *stream, const uint8_t *data, size_t size, bool is_last, uint8_t *out);
