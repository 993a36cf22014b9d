// A smooth curve through points, as short segments on the device.
#pragma once

#include "device/buffer.h"
#include "scene/keys.h"

typedef struct curve {
    buffer *segments;
    size_t count;
    bool is_closed;  // its last point is its first
    double tightest; // m: the least radius of a bend, and at most a quarter of its length
} curve;

// Of two or more vec3, of which no neighbours are equal.
status curve_create(workspace *owner, key_list points, curve *c);
