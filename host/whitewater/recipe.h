// Turns the settings and the shot into the numbers that kernels take.
#pragma once

#include "field/plan.h"
#include "whitewater/rules.h"
#include "whitewater/settings.h"

typedef struct recipe {
    field_plan field;
    double spacing, reach; // m: between liquid particles, and of their neighbourhoods
    emission_rules emission;
    birth_rules birth;
    barriers bounds;
    motion_rules motion;
} recipe;

recipe recipe_for(const shot *scene, const whitewater_settings *settings, int frame,
                  const survey *liquid);

// The rules by which particles just born are classified where they stand.
motion_rules motion_at_birth(motion_rules motion);

// The factor on births that gives the most plentiful kind its amount.
double births_factor(const whitewater_settings *settings);
