// Scan, sort and reduce. Each has a CPU form and a GPU form (lanes = 1) with equal results, and
// none waits for the device.
#pragma once

#include "device/buffer.h"

// Scratch space, which the workspace owns and which grows as needed.
typedef struct primitives {
    device *dev;
    buffer *sums, *histogram, *spare_keys, *spare_order;
} primitives;

status primitives_create(workspace *owner, primitives *tools);

// In place, over uint: values[i] becomes the sum of those before it, and values[count] the total.
// The buffer holds count + 1 words; the last need not be set.
status scan_exclusive(primitives *tools, buffer *values, size_t count);

// Sorts uint `keys`, all under 2^bits, stably. order[i] becomes the place that keys[i] came from.
// Both buffers hold `count` words, and may get other storage (buffer_swap).
status sort_by_key(primitives *tools, buffer *keys, buffer *order, size_t count, int bits);

// What summarize_vectors writes.
typedef struct vector_summary {
    float min[3], max[3];
    float largest_square; // the greatest squared length
    uint32_t not_finite;  // vectors with an infinity or a NaN; the other fields leave them out
} vector_summary;

// Summarises `count` packed float[3] into the start of `summary`.
status summarize_vectors(primitives *tools, const buffer *vectors, size_t count, buffer *summary);
