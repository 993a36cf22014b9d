// From a cache's units and axes to the scene's.
#pragma once

#include "liquid/import/cache.h"

// Which of the cache's axes each of the scene's is.
typedef struct axis_map {
    int from[3];
    double sign[3];
} axis_map;

// As in "x,z,-y". NULL is the axes as they are.
bool axis_map_parse(const char *text, axis_map *map);

// A file's reader converts its units and takes off the offset, while it still has all digits.
point_options import_read_options(const import_settings *settings);

// Does the rest; or all of it, for a frame that was not read with those options.
status convert_frame(cache_frame *frame, const import_settings *settings,
                     bool was_read_with_options, const char *name, error *err);
