// A node's foot is the nearest point that it knows of on a surface. One word holds the way there,
// in ten bits for each axis; or NO_FOOT and more.
#ifndef SOLIDS_FEET_H
#define SOLIDS_FEET_H

#include "solids/field_nodes.h"

#define FOOT_STEPS 32 // in a cell
#define FOOT_ZERO 512
#define FOOT_PART(foot, axis) (((foot) >> 10 * (axis)&1023) - FOOT_ZERO)

INLINE int packed_foot(float3 offset)
{
    int3 parts = convert_int3(fma(offset, (float3)FOOT_STEPS, (float3)(FOOT_ZERO + 0.5f)));
    return parts.x | parts.y << 10 | parts.z << 20;
}

INLINE float3 foot_offset(int foot)
{
    return (float3)(FOOT_PART(foot, 0), FOOT_PART(foot, 1), FOOT_PART(foot, 2)) / FOOT_STEPS;
}

// In steps. A missing foot is farther than any.
INLINE int_lanes foot_square(int_lanes foot)
{
    int_lanes x = FOOT_PART(foot, 0), y = FOOT_PART(foot, 1), z = FOOT_PART(foot, 2);
    return x * x + y * y + z * z + (foot & NO_FOOT);
}

// In cells, and at most FIELD_REACH.
INLINE lanes foot_distance(int_lanes foot)
{
    return lanes_min(sqrt(to_lanes(foot_square(foot))) / FOOT_STEPS, (lanes)FIELD_REACH);
}

#endif
