// Ground whose heights come from an image. It is a closed mesh to rigid bodies and pictures, and a
// table of heights to kernels, as a grid of distances over a whole sea would not fit in memory.
#pragma once

#include "scene/keys.h"
#include "solids/model.h"

typedef struct terrain_settings {
    const char *image;
    vec3 min, max;
    int points;
} terrain_settings;

extern const key terrain_keys[];
status terrain_check(const void *settings, error *err); // for a table's `check`

// Gives a model its mesh, about its home, and its relief. Its memory is the model's.
status terrain_load(const terrain_settings *settings, int up, model *m, error *err);
