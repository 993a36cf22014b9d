// The free surface lies where a cell's fullness, its density over that of liquid at rest, is a
// half.
#ifndef LIQUID_FLIP_SURFACE_H
#define LIQUID_FLIP_SURFACE_H

#include "liquid/flip/coordinates.h"

#define HALF_FULL 0.5f

// Flags of a cell's three faces, each shifted by its axis.
enum { FACE_SOLVED = 1, FACE_REACHED = 8 };

// The share of the way between two centres that lies in liquid, for the ghost-fluid method (Gibou
// 2002). Trilinear weights sum to one, so for a flat surface this is exact and linear in its
// height.
INLINE lanes liquid_share(lanes a, lanes b)
{
    int_lanes both = (a >= HALF_FULL) & (b >= HALF_FULL);
    lanes share = lanes_min(a, 1.0f) + lanes_min(b, 1.0f) - HALF_FULL;
    return both ? (lanes)1.0f : lanes_clamp(share, 0.02f, 1.0f);
}

#endif
