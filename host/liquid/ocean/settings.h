// The scene's `liquid.ocean` section.
#pragma once

#include "liquid/hybrid/settings.h"

typedef struct ocean_settings {
    double level; // m
    int refine;   // columns along the side of a grid cell
    double friction;
    double current[2]; // m/s
    bool has_box;
    sea_box_settings box;
} ocean_settings;

extern const key ocean_keys[];
