// The parts of a PNG file that still pictures and animations share.
#pragma once

#include "archive/frame.h"

enum {
    SIGNATURE_BYTES = 8,
    CHUNK_OVERHEAD = 12, // length, type and CRC
    CHUNK_DATA = 8       // where it starts
};

// A file being written, and the errno of the first write that failed.
typedef struct sink {
    int file, cause;
    uint64_t size;
} sink;

// `bytes` has the data in place, and room before and after it.
void put_chunk(sink *out, const char type[4], uint8_t *bytes, size_t size);

// The signature and the header, for 8-bit sRGB with 3 or 4 channels.
void put_head(sink *out, const frame_picture *image, size_t channels);

// A filter's type, and then each pixel less the one on its left. With three channels this writes
// one byte past the row.
void filter_row(const uint8_t *rgba, size_t width, size_t channels, uint8_t *row);
