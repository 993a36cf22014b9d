// What a sample of a frame's particles says about the cache. These run once, before the first
// frame.
#pragma once

#include "liquid/import/cache.h"

// Sorts the values, of which there is at least one, and gives the one at that fraction of the way.
double quantile(double *values, size_t count, double fraction);

vec3 mean_of_rows(const float *vectors, size_t count);

// The box between those quantiles along each axis, such as 0.05 and 0.95.
bounds quantile_box(const point_file *points, double tail);

// The box of the liquid, without strays far from the rest.
bounds box_without_strays(const point_file *points);

// The axis along which a two-dimensional frame has no thickness, or -1.
int flat_axis(const point_file *points);

// The side of the cube that a particle fills, in m; 0 where there are too few to tell.
double estimate_spacing(const point_file *points);

// The time between two frames that carries particles as far as their velocities say.
typedef struct interval {
    double seconds; // 0 where the frames do not tell
    double change;  // of the velocities, as a fraction of them: the estimate is good if it is small
    double speed;   // m/s, of one particle
} interval;

interval estimate_interval(const cache_frame *before, const cache_frame *after, double spacing);

// Rounds to that many significant digits, so that the value is short in a scene file.
double round_to_digits(double value, int digits);
