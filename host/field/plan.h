// Places the field's grid, and the walls, from the shot and from what a frame of liquid shows.
#pragma once

#include "field/lattice.h"
#include "field/survey.h"
#include "solids/barriers.h"

typedef struct field_plan {
    lattice grid;                         // but for its hash_bits
    float particle_weight, volume_weight; // on the grid: of a particle, and of a cubic metre
    vec3 up;
    int solid_count;
    bool finds_lowest; // the lowest liquid stands in for a floor that the scene does not name
} field_plan;

// `cell_size` is in spacings.
field_plan field_plan_for(const shot *scene, const survey *liquid, double cell_size);

barriers barriers_of(const shot *scene, const survey *liquid);
