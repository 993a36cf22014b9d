// The scene's `liquid.ocean` section.
#pragma once

#include "liquid/hybrid/settings.h"

#define USUAL_SPREAD 30.0 // degrees
#define WIDEST_ANGLE 80.0

typedef struct wave_settings {
    int kind, side;
    bool has_period, has_length, has_spread, has_center, developed;
    double height, length, center[2]; // m
    double period, start;             // s
    double angle, spread;             // degrees
} wave_settings;

typedef struct ocean_settings {
    double level; // m
    int refine;   // columns along the side of a grid cell
    double friction;
    double current[2]; // m/s
    key_list waves;    // of wave_settings
    bool has_box;
    sea_box_settings box;
} ocean_settings;

extern const key ocean_keys[];
status ocean_check_keys(const void *settings, error *err); // for a table's `check`
