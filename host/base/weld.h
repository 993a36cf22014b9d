// Joins points that are equal.
#pragma once

#include <stddef.h>
#include <stdint.h>

// Keeps the first of each, in order, and lowers `count`. Gives the new number of every old point,
// to be freed, or NULL where memory has run out. Bits are compared, so pass no -0.
int32_t *weld_points(float (*points)[3], size_t *count);
