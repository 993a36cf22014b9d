// Red-black Gauss-Seidel on a 7-point matrix. A cell whose diagonal is not positive is no unknown,
// and holds 0.
#ifndef GRID_SMOOTH_H
#define GRID_SMOOTH_H

#include "grid/strips.h"

// Over-relaxation smooths best at about this factor in three dimensions (Yavneh 1996).
#define RELAXATION 1.15f

// On the finest level, where links are at most 1, a diagonal over this means a surface close by.
#define STIFF 12.0f

enum { RED, BLACK };

INLINE int_lanes has_color(place at, int color)
{
    return ((to_int_lanes(lane_numbers()) + (at.x + at.y + at.z)) & 1) == color;
}

// `defect` over the diagonal, over-relaxed, in the unknowns of one colour; elsewhere 0.
INLINE lanes relaxation(place at, int color, lanes defect, lanes diagonal)
{
    int_lanes moves = has_color(at, color) & (diagonal > 0.0f);
    return moves ? RELAXATION * defect / (moves ? diagonal : (lanes)1.0f) : (lanes)0.0f;
}

#endif
