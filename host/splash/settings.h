// The scene's `splash` section.
#pragma once

#include "solids/shapes.h"

typedef struct splash_settings {
    int factor, window;
    key_list include, exclude; // of shape_settings
    double impact, full_speed, speed_weight, cone, threshold;
    double liveliness, settle_time;
    double tracer_radius, cohesion, stiffness;
    int power;
    double wave_height, wave_radius, wave_speed, wave_damping;
    bool has_wave_speed;
} splash_settings;

extern const key splash_keys[];
