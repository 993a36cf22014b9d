// Scan, sort and reduce. Each has a CPU form and a GPU form (lanes = 1) with equal results, and
// none waits for the device unless it says so.
#pragma once

#include "device/buffer.h"

// Scratch space, which the workspace owns and which grows as needed.
typedef struct primitives {
    device *dev;
    bool grouped; // use the GPU forms
    buffer *sums, *histogram, *spare_keys, *spare_order;
} primitives;

status primitives_create(workspace *owner, primitives *tools);

// In place, over uint: values[i] becomes the sum of those before it, and values[count] the total.
// The buffer holds count + 1 words; the last need not be set.
status scan_exclusive(primitives *tools, buffer *values, size_t count);

// The same, and waits for the total.
status scan_and_total(primitives *tools, buffer *values, size_t count, size_t *total);

// Sorts uint `keys`, all under 2^bits, stably. order[i] becomes the place that keys[i] came from.
// Both buffers hold `count` words.
status sort_by_key(primitives *tools, buffer *keys, buffer *order, size_t count, int bits);

// How many rows one work-item of a light HEAVY kernel should loop over: 1 on a GPU.
size_t item_span(const device *dev);

// Row i of `target`, which must have room, becomes row order[i] (uint) of `source`.
status gather_rows(device *dev, buffer *target, const buffer *source, const buffer *order,
                   size_t count, size_t row_bytes);

// What summarize_vectors writes. -0 counts as less than +0. With no finite vectors, min is
// +infinity and max is -infinity.
typedef struct vector_summary {
    float min[3], max[3];
    float largest_square; // the greatest squared length; 0 if under 2^-80
    uint32_t not_finite;  // vectors with an infinity or a NaN; the other fields leave them out
} vector_summary;

// Summarises `count` packed float[3] into the start of `summary`.
status summarize_vectors(primitives *tools, const buffer *vectors, size_t count, buffer *summary);
