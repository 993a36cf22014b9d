// The free surface lies where a cell's fullness, its density over that of liquid at rest, is a
// half.
#ifndef LIQUID_FLIP_SURFACE_H
#define LIQUID_FLIP_SURFACE_H

#include "liquid/flip/coordinates.h"

#define HALF_FULL 0.5f

// Where positive, the weight that a cell short of room gives its four neighbours at the same
// height.
#define BORROWED(room) (0.5f * (0.3f - (room)))

// A profile says how a cell's room is spread over the four planes of particles around its centre:
// three running totals from the bottom, in 10 bits each.
#define PROFILE_STEPS 1000.0f

// Flags of a cell's three faces, each shifted by its axis.
enum { FACE_SOLVED = 1, FACE_REACHED = 8 };

// The share of the way between two centres that lies in liquid, for the ghost-fluid method (Gibou
// 2002). Square to a flat surface the two fullnesses add up to it exactly, since trilinear weights
// sum to one; interpolating there would slow waves. Along the surface only interpolation is right.
INLINE lanes liquid_share(lanes a, lanes b)
{
    // The lower bound on the depth keeps the matrix finite, alike for all of a cell's faces.
    lanes wet = lanes_clamp(lanes_max(a, b), HALF_FULL + 0.002f, 1.0f), dry = lanes_min(a, b);
    lanes drop = lanes_max(wet - dry, 1e-9f);
    lanes along = (wet - HALF_FULL) / drop, across = wet + dry - HALF_FULL;
    lanes squareness = lanes_clamp(fma(drop, (lanes)4.0f, (lanes)-1.0f), 0.0f, 1.0f);
    lanes share = lanes_clamp(fma(squareness, across - along, along), 0.002f, 1.0f);
    return dry >= HALF_FULL ? (lanes)1.0f : share;
}

#endif
