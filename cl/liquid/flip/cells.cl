// Which cell each particle is in, and which strips of the grid the particles reach.
#include "liquid/flip/coordinates.h"
#include "solids/distance.h"

kernel void flip_cell_keys(int items, flip_tank t, global const float *position, global uint *keys)
{
    int i = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    lanes3 p = load_lanes3(position, i);
    int_lanes key = to_int_lanes(grid_coordinates(t, 0, p.x)) +
                    to_int_lanes(grid_coordinates(t, 1, p.y)) * t.grid.row +
                    to_int_lanes(grid_coordinates(t, 2, p.z)) * t.grid.plane;
    store_lanes(key, (global int *)keys + i);
}

// Particles in a drain or past an open side get the key after the last cell, and sort to the end.
// So do those that are SPENT, unless `ages` is null.
kernel void flip_mark_leavers(int items, flip_tank t, global const shape *drains, int drain_count,
                              global const float *position, global const uchar *ages,
                              global float *velocity, global uint *keys)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 p = load3(position, i);
    bool outside = p.x < t.min[0] || p.y < t.min[1] || p.z < t.min[2] || p.x > t.max[0] ||
                   p.y > t.max[1] || p.z > t.max[2];
    if (outside || (ages && ages[i] == SPENT) || shapes_surface(drains, drain_count, p).w <= 0.0f) {
        keys[i] = t.grid.strip_count * STRIP;
        store3(velocity, i, 0.0f); // or it would still shorten the next substep
    }
}

// ranges[2 * strip] and the word after it bound the strip's particles. They come in as zeros.
kernel void flip_strip_ranges(int items, global const uint *keys, int count, global int *ranges)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    int end = min(first + LANES, count);
    if (first > 0 && end < count && keys[first - 1] / STRIP == keys[end] / STRIP)
        return;
    for (int i = first; i < end; i++) {
        uint strip = keys[i] / STRIP;
        if (i == 0 || keys[i - 1] / STRIP != strip)
            ranges[2 * strip] = i;
        if (i == count - 1 || keys[i + 1] / STRIP != strip)
            ranges[2 * strip + 1] = i + 1;
    }
}

// A strip is active if a particle lies within `reach` cells of it: first along x, then along y and
// z. The spare cells around the domain are empty, so rows may run into each other.
kernel void flip_reach_along_rows(int items, uint reach, global const uint *keys,
                                  global const int2 *ranges, global uint *reached)
{
    int strip = get_global_id(0);
    if (strip >= items)
        return;
    int2 before = ranges[max(strip - 1, 0)], after = ranges[min(strip + 1, items - 1)];
    reached[strip] = ranges[strip].y > 0 ||
                     (before.y > 0 && keys[before.y - 1] % STRIP >= STRIP - reach) ||
                     (after.y > 0 && keys[after.x] % STRIP < reach);
}

kernel void flip_hold_strips(int items, global const uint *held, global uint *reached)
{
    int strip = get_global_id(0);
    if (strip < items)
        reached[strip] |= held[strip];
}

kernel void flip_mark_strips(int items, int row, int plane, global const uint *restrict reached,
                             global uint *restrict active)
{
    int strip = get_global_id(0);
    if (strip >= items)
        return;
    uint found = 0;
#pragma unroll
    for (int k = 0; k < 9; k++) {
        int beside = strip + (k % 3 - 1) * row + (k / 3 - 1) * plane;
        if (beside >= 0 && beside < items)
            found |= reached[beside];
    }
    active[strip] = found;
}

// Whether a strip has no face that is cut or closed, but for the domain's sides.
kernel void flip_find_plain_strips(int items, grid_layout g, global const float *open,
                                   global uchar *plain)
{
    int strip = get_global_id(0);
    if (strip >= items)
        return;
    int4 at = strip_entry(g, strip);
    bool whole = true;
    for (int k = 0; k < 6 * STRIP; k++) {
        int axis = k / (2 * STRIP), high = k / STRIP & 1;
        int3 cell = (int3)(at.y + k % STRIP, at.z, at.w);
        int3 beyond = cell + (int3)(axis == 0, axis == 1, axis == 2) * (2 * high - 1);
        float share = open[axis * g.span + at.x + k % STRIP + high * axis_stride(g, axis)];
        whole &= share == 1.0f || !is_inner(g, cell) || !is_inner(g, beyond);
    }
    plain[strip] = whole;
}

kernel void flip_list_strips(int items, grid_layout g, global const uint *slot,
                             global const uchar *plain, global int4 *strips)
{
    int strip = get_global_id(0);
    if (strip < items && slot[strip + 1] != slot[strip])
        strips[slot[strip]] =
            strip_entry(g, strip) | (int4)(0, plain[strip] ? PLAIN_STRIP : 0, 0, 0);
}

// Outside the active strips the grid is always empty, so stencils can read across their edge.
kernel void flip_clear(int items, global const int4 *strips, grid_layout g, global float *momentum,
                       global float *weight, global float *mass, global float *fullness,
                       global float *pressure, global int *face_flags, global float *flow)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    store_lanes((lanes)0.0f, mass + cell);
    store_lanes((lanes)0.0f, fullness + cell);
    store_lanes((lanes)0.0f, pressure + cell);
    store_lanes((int_lanes)0, face_flags + cell);
    for (int face = cell; face < 3 * g.span; face += g.span) {
        store_lanes((lanes)0.0f, momentum + face);
        store_lanes((lanes)0.0f, weight + face);
        store_interleaved(0.0f, NO_VELOCITY, flow + 2 * face);
    }
}

// So many spans of an array.
kernel void flip_empty(int items, global const int4 *strips, int span, int spans,
                       global float *values)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    for (int k = 0; k < spans; k++)
        store_lanes((lanes)0.0f, values + k * span + cell);
}

kernel void flip_zero_affine(int items, int first, global float *x, global float *y,
                             global float *z)
{
    if ((int)get_global_id(0) >= items)
        return;
    int i = first + get_global_id(0);
    store3(x, i, 0.0f);
    store3(y, i, 0.0f);
    store3(z, i, 0.0f);
}
