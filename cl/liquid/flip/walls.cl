// What the grid knows of walls, and of solids that stand still. This runs once.
#include "liquid/flip/room.h"
#include "solids/distance.h"

// In cells. A face that lies in a solid's surface, to within this, is closed.
#define TOUCHING 0.01f

INLINE float4 solid_surface(flip_tank t, global const shape *solids, float3 at)
{
    return in_cells(t, shapes_surface(solids, t.solid_count, grid_to_metres(t, at)));
}

INLINE bool face_is_open(flip_tank t, int axis, int index)
{
    int last = ON_AXIS(t.grid.size, axis) - 1;
    if (index == 1 || index == last)
        return t.open >> (2 * axis + (index == last)) & 1;
    return index > 1 && index < last;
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
        if (solid_surface(t, solids, at).w > SITE_MARGIN)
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
        room += borrowed * room_by_plane(t, solids, cell + level_step(t, k), away < 2.5f);
        if (k == 0) {
            *capacity = room.x + room.y + room.z + room.w;
            borrowed = BORROWED(*capacity);
        }
    }
    *profile = profile_of(room);
}

// Plain solids are left out: the run warns of one that is thinner than a cell.
INLINE bool lies_in_shell(flip_tank t, global const shape *solids, int3 cell, int axis)
{
    float3 center = convert_float3(cell) + 0.5f;
    float3 here = grid_to_metres(t, center), before = grid_to_metres(t, center - unit_vector(axis));
    for (int s = 0; s < t.solid_count; s++)
        if (may_be_thin(t, solids + s) &&
            shell_cover(t, solids + s, cell, axis, in_cells(t, posed_surface(solids + s, before)),
                        in_cells(t, posed_surface(solids + s, here))) == 1.0f)
            return true;
    return false;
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
            share *= lies_in_shell(t, solids, cell, axis)
                         ? 0.0f
                         : share_clear(t, solids, convert_float3(cell), axis);
        bool counts = share > SLIVER && face_is_open(t, axis, index[axis]);
        open[axis * g.span + g.first + i] = counts ? share : 0.0f;
    }
}
