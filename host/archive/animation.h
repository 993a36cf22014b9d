// Writes an animated PNG (PNG, third edition, 11.3.6) that loops for ever.
#pragma once

#include "archive/chunks.h"
#include "base/files.h"

// Starts as {0}.
typedef struct animation {
    draft target;
    sink out;
    uint8_t *rows; // NULL unless it is open
    size_t row_bytes, packed_room;
    uint32_t sequence;
} animation;

// For `count` frames of that picture's size. `path` must outlive the animation.
status animation_open(animation *a, const char *path, const frame_picture *like, size_t count,
                      error *err);

// Lays a picture over those before, for under 65 seconds.
status animation_add(animation *a, const frame_picture *image, double seconds, error *err);
status animation_finish(animation *a, error *err);

// Does nothing to one that is not open.
void animation_discard(animation *a);
