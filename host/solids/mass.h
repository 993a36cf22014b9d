// Mass, centre and inertia from a shape and its density.
#pragma once

#include "solids/rigid.h"

// What a mesh encloses. `facing` is 1 or -1 for a closed mesh whose triangles face out or in, and 0
// for a shell, which encloses nothing.
typedef struct enclosure {
    int facing;
    double thickness; // m: twice the volume over the area, which is a plate's thickness
    bool is_capped;   // it is not closed, but its distances have an inside, which the liquid sees
} enclosure;

status enclosure_of(const model *shape, enclosure *found, error *err);

// `wall` is a shell's thickness.
status mass_of(const model *shape, enclosure inside, double density, double wall, rigid_mass *found,
               error *err);
