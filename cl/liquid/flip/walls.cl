// What the grid knows of walls and solids. They stand still, so this runs once.
#include "liquid/flip/surface.h"
#include "solids/distance.h"

// In cells. A face that lies in a solid's surface, to within this, is closed.
#define TOUCHING 0.01f

INLINE float4 solid_surface(flip_tank t, global const shape *solids, float3 at)
{
    float4 surface = shapes_surface(solids, t.solid_count, grid_to_metres(t, at));
    return (float4)(surface.xyz, min_of(surface.w * t.per_cell, 1e6f));
}

// The share of a row of cells, across `axis`, that lies within the walls.
INLINE float share_inside(flip_tank t, int axis, int index)
{
    float end = t.open >> (2 * axis + 1) & 1 ? LAST_FACE(t, axis) : t.end[axis];
    return index < 1 ? 0.0f : clamp_to(end - index, 0.0f, 1.0f);
}

INLINE bool face_is_open(flip_tank t, int axis, int index)
{
    int last = t.grid.size[axis] - 1;
    if (index == 1 || index == last)
        return t.open >> (2 * axis + (index == last)) & 1;
    return index > 1 && index < last;
}

INLINE float3 unit_vector(int axis)
{
    return (float3)(axis == 0, axis == 1, axis == 2);
}

// The share of a face outside all solids (Batty 2007), from 4 x 4 patches cut by a straight edge.
INLINE float share_clear(flip_tank t, global const shape *solids, float3 corner, int axis)
{
    float3 u = unit_vector((axis + 1) % 3), v = unit_vector((axis + 2) % 3);
    float sum = 0.0f;
    for (int patch = 0; patch < 16; patch++) {
        float3 at =
            corner + u * (0.125f + 0.25f * (patch & 3)) + v * (0.125f + 0.25f * (patch >> 2));
        float4 surface = solid_surface(t, solids, at);
        float width = 0.25f * (fabs(dot_of(surface.xyz, u)) + fabs(dot_of(surface.xyz, v)));
        sum += clamp_to(0.5f + (surface.w - TOUCHING) / max_of(width, 1e-3f), 0.0f, 1.0f);
    }
    return sum / 16.0f;
}

// The weight that the `index`th of the four lattice planes around a cell's centre gives the cell.
INLINE float lattice_weight(flip_tank t, int axis, int cell, int index)
{
    float at = cell - 0.25f + 0.5f * index;
    bool inside = at > 1.0f && at < t.end[axis];
    return inside ? hat(between_centers(t, axis, at) - (cell + 0.5f)) : 0.0f;
}

// The density that a cell has when liquid at rest fills all the room around it, from each of the
// four planes of particles, bottom to top.
INLINE float4 room_by_plane(flip_tank t, global const shape *solids, int3 cell, bool near_solid)
{
    float weights[3][4], planes[4];
    float3 whole = 0.0f;
    for (int i = 0; i < 4; i++) {
        weights[0][i] = lattice_weight(t, 0, cell.x, i);
        weights[1][i] = lattice_weight(t, 1, cell.y, i);
        weights[2][i] = lattice_weight(t, 2, cell.z, i);
        whole += (float3)(weights[0][i], weights[1][i], weights[2][i]);
    }
    for (int i = 0; i < 4; i++)
        planes[i] =
            near_solid ? 0.0f : whole.x * (t.up == 1 ? whole.z : whole.y) * weights[t.up][i];
    for (int i = 0; i < (near_solid ? 64 : 0); i++) {
        int3 index = (int3)(i & 3, i >> 2 & 3, i >> 4);
        float3 at = convert_float3(cell) - 0.25f + 0.5f * convert_float3(index);
        if (solid_surface(t, solids, at).w > 0.0f)
            planes[t.up == 1 ? index.y : index.z] +=
                weights[0][index.x] * weights[1][index.y] * weights[2][index.z];
    }
    return 0.125f * (float4)(planes[0], planes[1], planes[2], planes[3]);
}

INLINE void measure_room(flip_tank t, global const shape *solids, int3 cell, float away,
                         global float *capacity, global int *profile)
{
    float4 room = 0.0f;
    float borrowed = 1.0f;
    for (int k = 0; k < 5 && borrowed > 0.0f; k++) {
        int3 side = k < 3 ? (int3)(1, 0, 0) : (int3)(0, t.up != 1, t.up == 1);
        int3 beside = cell + side * (k == 0 ? 0 : 2 * (k & 1) - 1);
        room += borrowed * room_by_plane(t, solids, beside, away < 2.5f);
        if (k == 0) {
            *capacity = room.x + room.y + room.z + room.w;
            borrowed = BORROWED(*capacity);
        }
    }
    float3 below = (float3)(room.x, room.x + room.y, room.x + room.y + room.z);
    int3 steps = convert_int3(below * (PROFILE_STEPS / (below.z + room.w + 1e-9f)) + 0.5f);
    *profile = steps.x | steps.y << 10 | steps.z << 20;
}

kernel void flip_measure_walls(int items, flip_tank t, global const shape *solids, int offset,
                               global float *open, global float *capacity, global int *profile,
                               global float *clearance)
{
    if ((int)get_global_id(0) >= items)
        return;
    grid_layout g = t.grid;
    int i = offset + get_global_id(0);
    int index[3] = {i % g.row, i % g.plane / g.row, i / g.plane};
    int3 cell = (int3)(index[0], index[1], index[2]);
    float away = solid_surface(t, solids, convert_float3(cell) + 0.5f).w;
    bool near_solid = away < 1.5f;
    clearance[g.first + i] = away;
    if (away > -2.5f)
        measure_room(t, solids, cell, away, capacity + g.first + i, profile + g.first + i);
    for (int axis = 0; axis < 3; axis++) {
        int u = (axis + 1) % 3, v = (axis + 2) % 3;
        float share = share_inside(t, u, index[u]) * share_inside(t, v, index[v]);
        if (near_solid)
            share *= share_clear(t, solids, convert_float3(cell), axis);
        // Slivers carry no flow worth having, and their velocities are wild.
        bool counts = share > 0.05f && face_is_open(t, axis, index[axis]);
        open[axis * g.span + g.first + i] = counts ? share : 0.0f;
    }
}
