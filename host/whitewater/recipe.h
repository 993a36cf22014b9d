// Turns the settings and the shot into the numbers that kernels take.
#pragma once

#include "primitives/primitives.h"
#include "stage/shot.h"
#include "whitewater/rules.h"
#include "whitewater/settings.h"

typedef struct recipe {
    lattice grid;                         // but for its hash_bits
    float particle_weight, volume_weight; // on the grid: of a particle, and of a cubic metre
    double spacing, reach; // m: between liquid particles, and of their neighbourhoods
    emission_rules emission;
    birth_rules birth;
    barriers bounds;
    motion_rules motion;
} recipe;

// The axis across which the liquid has no thickness, as in a two-dimensional cache; else -1.
int flat_axis_of(const shot *scene, const vector_summary *positions, size_t count);

// `plane` is where the liquid lies along `flat_axis`.
recipe recipe_for(const shot *scene, const whitewater_settings *settings, int frame, int flat_axis,
                  double plane);

// The rules by which particles just born are classified where they stand.
motion_rules motion_at_birth(motion_rules motion);

// The factor on births that gives the most plentiful kind its amount.
double births_factor(const whitewater_settings *settings);
