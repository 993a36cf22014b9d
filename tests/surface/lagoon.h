// A bath with an ocean, and a box in it that is filled as the hybrid solver fills one.
#pragma once

#include "surface/bath.h"

// In metres, of a place along the two level axes.
typedef double (*relief)(double a, double b);

typedef struct lagoon {
    bath *b;
    layer ocean;
    workspace *owner;
    relief level, bed;
} lagoon;

// A basin from the origin, 3 m high, with columns of 0.2 m and no box.
lagoon *lagoon_open(int lanes, int up, double length, double width);
void lagoon_close(lagoon *l);

// The flow is (0.5, -0.25). Call it first.
void lagoon_flood(lagoon *l, relief level, relief bed);

// Fills whole cells of 0.2 m. Without particles, cells near the air have a row at each octant.
// The band is 0.8 m wide. Rows have the sea's velocity.
void lagoon_fill_box(lagoon *l, const int first[2], const int end[2], bool has_particles);

// Turns (a, altitude, b) into the scene's axes, and back.
vec3 lagoon_axes(const lagoon *l, vec3 point);
