// The scene's `liquid` section.
#pragma once

#include "liquid/flip/settings.h"
#include "liquid/import/settings.h"
#include "solids/shapes.h"

enum { SOLVER_FLIP };

typedef struct source_settings {
    shape_settings shape;
    vec3 velocity;
    bool pours;
    double emit[2]; // s after the first frame
} source_settings;

typedef struct liquid_settings {
    const char *cache; // NULL where the liquid is simulated or fed
    struct feed *feed; // not a key: particles from memory (liquid/import/feed.h), or NULL
    int solver;
    bool has_spacing;
    double spacing, density, viscosity, surface_tension;
    key_list sources; // of source_settings
    key_list drains;  // of shape_settings
    flip_settings flip;
    import_settings import;
} liquid_settings;

extern const key liquid_keys[];
status liquid_check(const void *settings, error *err);
