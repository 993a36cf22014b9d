// The keys for another tool's cache, which stand in the `liquid` section.
#pragma once

#include "formats/formats.h"
#include "scene/keys.h"

typedef struct import_settings {
    bool use_ids, use_velocities, fill_deep;
    bool has_extent;
    bounds extent;

    bool has_names, has_length_unit;
    point_names names;
    int length_unit; // of length_unit_names
    double scale, time_scale, velocity_scale;
    const char *axes; // NULL for the cache's own
    vec3 offset;
} import_settings;

extern const key import_keys[];
extern const char *const length_unit_names[];

status check_import(const void *settings, error *err);
