// The keys for another tool's cache, which stand in the `liquid` section.
#pragma once

#include "scene/keys.h"

typedef struct import_settings {
    bool use_ids, use_velocities, fill_deep;
    bool has_extent;
    bounds extent;
} import_settings;

extern const key import_keys[];
