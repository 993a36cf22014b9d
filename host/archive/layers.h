// The layers that an archive can have, and what a frame of each must hold.
#pragma once

#include "archive/frame.h"

enum { LAYER_COUNT = 7, KIND_COUNT = 4 };

// In the order in which they are made.
const char *layer_name_at(int index);

bool layer_holds_pictures(const char *layer_name);

// Checks that the layer's datasets are there, with the right types and lengths that agree.
status layer_check_shapes(const char *path, const char *layer_name, const dataset *list, int count,
                          error *err);

// Checks that triangles and kinds name things that exist.
status layer_check_values(const char *path, const host_frame *f, error *err);

// The index of the first infinity or NaN, or else `count`.
size_t first_not_finite(element type, const void *values, size_t count);

// Gives BAD_INPUT, with the remedy for a damaged frame.
status fail_damaged(error *err, const char *path, const char *format, ...) PRINTF_LIKE(3, 4);
