// The room that walls and solids leave in a cell, whether they move or not.
#ifndef LIQUID_FLIP_ROOM_H
#define LIQUID_FLIP_ROOM_H

#include "liquid/flip/surface.h"
#include "solids/distance.h"

// A face that is less open than this carries no flow worth having, and its velocity is wild.
#define SLIVER 0.05f

// In cells: any line across a shell is this deep in it at an end or in the middle.
#define SHELL_CORE 0.22f

INLINE float3 unit_vector(int axis)
{
    return (float3)(axis == 0, axis == 1, axis == 2);
}

// The share of a row of cells, across `axis`, that lies within the walls.
INLINE float share_inside(flip_tank t, int axis, int index)
{
    float end = t.open >> (2 * axis + 1) & 1 ? LAST_FACE(t, axis) : ON_AXIS(t.end, axis);
    return index < 1 ? 0.0f : clamp_to(end - index, 0.0f, 1.0f);
}

// The weight that the `index`th of the four lattice planes around a cell's centre gives the cell.
INLINE float lattice_weight(flip_tank t, int axis, int cell, int index)
{
    float at = cell - 0.25f + 0.5f * index;
    bool inside = at > 1.0f && at < ON_AXIS(t.end, axis);
    return inside ? hat(between_centers(t, axis, at) - (cell + 0.5f)) : 0.0f;
}

// To the cell itself, and then to its four neighbours at the same height.
INLINE int3 level_step(flip_tank t, int k)
{
    int3 side = k < 3 ? (int3)(1, 0, 0) : (int3)(0, t.up != 1, t.up == 1);
    return side * (k == 0 ? 0 : 2 * (k & 1) - 1);
}

// From the room in each of the four planes of particles, bottom to top.
INLINE int profile_of(float4 room)
{
    float3 below = (float3)(room.x, room.x + room.y, room.x + room.y + room.z);
    int3 steps = convert_int3(below * (PROFILE_STEPS / (below.z + room.w + 1e-9f)) + 0.5f);
    return steps.x | steps.y << 10 | steps.z << 20;
}

// Of a normal and a distance.
INLINE float4 in_cells(flip_tank t, float4 surface)
{
    return (float4)(surface.xyz, min_of(surface.w * t.per_cell, 1e6f));
}

// Whether a shape may be a shell anywhere: no thicker than two cells.
INLINE bool may_be_thin(flip_tank t, global const shape *s)
{
    return s->kind == SHAPE_POSED &&
           (s->form == SHAPE_FIELD || min_of(s->size[0], min_of(s->size[1], s->size[2])) < t.cell);
}

// A shell one cell thick would leave cells open on both of its sides. So a face closes as the line
// between its cells' centres nears the shell's middle. `before` and `here` are the surface from
// each.
INLINE float shell_cover(flip_tank t, global const shape *s, int3 cell, int axis, float4 before,
                         float4 here)
{
    if (before.w + here.w > 0.8f)
        return 0.0f;
    if (before.w + here.w < 0.5f && dot_of(before.xyz, here.xyz) < -0.3f &&
        dot_of(here.xyz - before.xyz, unit_vector(axis)) > 0.0f)
        return 1.0f;
    float3 face = grid_to_metres(t, convert_float3(cell) + 0.5f - 0.5f * unit_vector(axis));
    float least = min_of(min_of(before.w, here.w), posed_surface(s, face).w * t.per_cell);
    return clamp_to(-least / SHELL_CORE, 0.0f, 1.0f);
}

#endif
