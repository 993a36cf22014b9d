// An `ocean` layer from a formula, for testing the stages that read one.
#pragma once

#include "stage/ocean.h"
#include "stage/shot.h"
#include "support/rig.h"

typedef struct made_column {
    double height, bed, flow[2];
} made_column;

// Of a place along x and the other level axis. NULL stands for a calm sea over the floor.
typedef made_column sea_formula(const shot *scene, double a, double b);

// Gives the shot an ocean at that level, and a box unless `box` is NULL.
void made_sea_declare(shot *scene, double level, const bounds *box);

// Columns are two spacings wide, and the band is six of them. `ocean` starts as zeros.
void made_sea_lay(rig *r, const shot *scene, sea_formula *formula, layer *ocean);
