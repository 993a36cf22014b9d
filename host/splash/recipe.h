// Turns the settings and the shot into the numbers that kernels take.
#pragma once

#include "splash/rules.h"
#include "splash/settings.h"
#include "stage/units.h"

// In natural units.
typedef struct wave_steps {
    int count, iterations; // steps in a frame, and of the solver in each
    double step, speed, damping;
} wave_steps;

typedef struct splash_recipe {
    frame_rules frame;
    float cone; // the cosine of half its opening
    emerge_rules emerge;
    fine_rules fine;
    tracer_rules tracers;
    double tracer_radius, pressure_radius; // m
    wave_rules waves;
    wave_steps steps;
} splash_recipe;

// In spacings: the least distance to a new surface point, and how far links reach.
#define POINT_SPACING 1.25
#define LINK_REACH 3.1

splash_recipe splash_recipe_for(const shot *scene, const splash_settings *settings, int frame,
                                int flat_axis);
