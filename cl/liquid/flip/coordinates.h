// Between metres and the grid.
#ifndef LIQUID_FLIP_COORDINATES_H
#define LIQUID_FLIP_COORDINATES_H

#include "grid/strips.h"
#include "liquid/flip/tank.h"

INLINE float3 triple(const float values[3])
{
    return (float3)(values[0], values[1], values[2]);
}

INLINE float3 grid_to_metres(flip_tank t, float3 at)
{
    return fma(at - 1.0f, (float3)t.cell, triple(t.min));
}

// For an array within a struct that a kernel takes by value: Mesa cannot index one by a computed
// number.
#define ON_AXIS(array, axis) ((axis) == 0 ? (array)[0] : (axis) == 1 ? (array)[1] : (array)[2])

// Grid coordinates stay just short of this, so that they round down to a cell of the domain.
#define LAST_FACE(t, axis) ((float)(ON_AXIS((t).grid.size, axis) - 1))

INLINE lanes grid_coordinates(flip_tank t, int axis, lanes metres)
{
    lanes at = fma(metres - t.min[axis], (lanes)t.per_cell, (lanes)1.0f);
    return lanes_clamp(at, 1.0f, LAST_FACE(t, axis) * 0.9999999f);
}

// Values at cell centres count as constant from the last centre to the domain's side. That gives
// free slip, and folds back the weight that would fall outside.
INLINE float between_centers(flip_tank t, int axis, float at)
{
    return clamp_to(at, 1.5f, LAST_FACE(t, axis) - 0.5f);
}

INLINE int_lanes in_domain(grid_layout g, place at)
{
    lanes x = (float)at.x + lane_numbers();
    bool row_inside = at.y > 0 && at.z > 0 && at.y < g.size[1] - 1 && at.z < g.size[2] - 1;
    return (x > 0.0f) & (x < (row_inside ? g.size[0] - 1.0f : 0.0f));
}

INLINE bool is_inner(grid_layout g, int3 cell)
{
    return cell.x > 0 && cell.y > 0 && cell.z > 0 && cell.x < g.size[0] - 1 &&
           cell.y < g.size[1] - 1 && cell.z < g.size[2] - 1;
}

// The first particle of a row whose key is at least `key`.
INLINE int lower_bound(global const uint *keys, int2 range, uint key)
{
    while (range.x < range.y) {
        int middle = (range.x + range.y) >> 1;
        range = keys[middle] < key ? (int2)(middle + 1, range.y) : (int2)(range.x, middle);
    }
    return range.x;
}

INLINE float hat(float offset)
{
    return max_of(1.0f - fabs(offset), 0.0f);
}

#endif
