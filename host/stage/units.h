// "Natural" units are made of the liquid's spacing s and gravity g, so that one set of defaults
// serves every scale and frame rate.
#pragma once

#include "base/ramp.h"
#include "stage/shot.h"

typedef struct units {
    double speed, time; // sqrt(g s) and sqrt(s / g)
    double step;        // of a frame, in natural time
    bool has_gravity;   // if not, the Earth's sets the units, and `up` is zero
    vec3 up, free_axes; // the latter are 1, but 0 across a two-dimensional liquid
} units;

// `flat_axis` is -1 for a liquid with three dimensions.
units units_of(const shot *scene, int flat_axis);

ramp ramp_of(const double range[2], double unit);

// exp(-x), with the same bits under every C library.
double decay(double x);

// A key for a frame's random numbers. Kernels hash it again with whatever they draw for.
unsigned key_for(const shot *scene, int frame, unsigned purpose);

void put_triple(float *triple, vec3 value);
