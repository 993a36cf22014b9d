// The grid's liquid as rows of the layer: for later stages, and to carry on from.
#include "liquid/hybrid/cells.h"

// The ids of these rows name a place in the domain, and no particle has this bit.
#define DEEP_ID (1ul << 63)

typedef struct grid_liquid {
    global const float *density, *room;
} grid_liquid;

// Whether the cell is near a surface that has no particles.
INLINE bool is_bare(flip_tank t, grid_liquid l, int3 cell, bool has_particles)
{
    int index = index_of(t.grid, cell);
    bool found = false;
    if (l.density[index] < PARTICLE_SHARE ||
        (has_particles && columns_to_seam(t, column_of(t, cell)) > 0))
        return false;
    for (int k = 0; k < 27; k++) {
        int beside = index_of(t.grid, cell + (int3)(k % 3, k / 3 % 3, k / 9) - 1);
        found |= l.density[beside] < 0.9f * l.room[beside];
    }
    return found;
}

// One for a deep cell, and else one or two layers of four.
INLINE int rows_for(flip_tank t, grid_liquid l, int3 cell, bool has_particles)
{
    float held = l.density[index_of(t.grid, cell)];
    return held == 0.0f ? 0 : (!is_bare(t, l, cell, has_particles) ? 1 : (held > 0.5f ? 8 : 4));
}

INLINE bool has_wet_face(grid_layout g, global const float *own)
{
    return (own[0] + own[-1]) + (own[-g.row] + own[-g.plane]) > 0.0f;
}

// A work-item takes a strip, here and below.
kernel void hybrid_count_rows(int items, global const int4 *strips, flip_tank t, int has_particles,
                              global const float *density, global const float *room,
                              global uint *deep_rows, global uint *state_rows)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    uint deep = 0, state = 0;
    for (int k = 0; k < STRIP; k++) {
        deep += rows_for(t, (grid_liquid){density, room}, cell_listed(strips, item * STRIP + k),
                         has_particles);
        state += has_wet_face(t.grid, density + strips[item].x + k);
    }
    deep_rows[item] = deep;
    state_rows[item] = state;
}

// A cell's liquid lies at its bottom, unless a solid is in it. `corner` is the grid's in the
// domain.
kernel void hybrid_list_deep(int items, global const int4 *strips, flip_tank t, int has_particles,
                             float4 corner, global const float *density, global const float *room,
                             global const float *grid_velocity, global const uint *before,
                             int first_row, global float *position, global float *velocity,
                             global ulong *id, global float *volume)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int row = first_row + before[item];
    for (int k = 0; k < STRIP; k++) {
        int3 cell = cell_listed(strips, item * STRIP + k),
             in_domain = cell + convert_int3(corner.xyz);
        int index = index_of(t.grid, cell),
            count = rows_for(t, (grid_liquid){density, room}, cell, has_particles);
        float held = density[index], floor_height = room[index] < 1.0f && held <= room[index]
                                                        ? 0.5f * (1.0f - room[index])
                                                        : 0.0f;
        for (int part = 0; part < count; part++, row++) {
            float low = part < 4 ? 0.0f : 0.5f,
                  thickness = count == 8 && part < 4 ? 0.5f : held - low;
            float height =
                min_of(floor_height + fma(0.5f, thickness, low), count == 1 ? 0.5f : 0.75f);
            float2 across =
                count == 1 ? (float2)0.5f : 0.25f + 0.5f * (float2)(part & 1, part >> 1 & 1);
            float3 at = convert_float3(cell) + (t.up == 1 ? (float3)(across.x, height, across.y)
                                                          : (float3)(across, height));
            float3 last = triple(t.end) - WALL_MARGIN;
            store3(position, row, grid_to_metres(t, at < last ? at : last));
            store3(velocity, row, mean_velocity(t.grid, grid_velocity, index));
            id[row] = DEEP_ID | (ulong)in_domain.z << 43 | (ulong)in_domain.y << 23 |
                      (ulong)in_domain.x << 3 | part;
            volume[row] = (count == 1 ? 8.0f : 2.0f) * thickness / t.per_volume;
        }
    }
}

kernel void hybrid_list_state(int items, global const int4 *strips, grid_layout g,
                              global const float *density, global const float *velocity,
                              global const uint *before, global int *cells, global float *densities,
                              global float *velocities)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    for (int at = strips[item].x, row = before[item]; at < strips[item].x + STRIP; at++) {
        if (!has_wet_face(g, density + at))
            continue;
        cells[row] = at - g.first;
        densities[row] = density[at];
        store3(velocities, row++,
               (float3)(velocity[at], velocity[g.span + at], velocity[2 * g.span + at]));
    }
}

// Sets `damaged` for a row that no run can have written.
kernel void hybrid_restore_state(int items, grid_layout g, global const int *cells,
                                 global const float *densities, global const float *velocities,
                                 global float *density, global float *velocity,
                                 global uint *damaged)
{
    int row = get_global_id(0);
    if (row >= items)
        return;
    if (cells[row] < 0 || cells[row] >= g.strip_count * STRIP ||
        !(densities[row] >= 0.0f && densities[row] < 1e3f) ||
        (densities[row] > 0.0f && !is_inner(g, cell_numbered(g, cells[row])))) {
        atomic_or(damaged, 1);
        return;
    }
    density[g.first + cells[row]] = densities[row];
    for (int axis = 0; axis < 3; axis++)
        velocity[axis * g.span + g.first + cells[row]] = velocities[3 * row + axis];
}
