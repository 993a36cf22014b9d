// The hybrid solver's keys, which stand in the `liquid` section, and those of the ocean's box.
#pragma once

#include "scene/keys.h"

enum { MOVED_BY_DFSPH, MOVED_BY_IISPH, MOVED_BY_PCISPH, MOVED_BY_PBF, MOVED_BY_FLIP, NO_PARTICLES };

typedef struct hybrid_settings {
    int particles;
} hybrid_settings;

typedef struct sea_box_settings {
    bool has_size, has_center, has_follows;
    double size[2], center[2]; // m
    int follows;
} sea_box_settings;

extern const key hybrid_keys[], sea_box_keys[];
