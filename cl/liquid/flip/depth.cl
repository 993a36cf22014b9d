// Finds the deep and the shallow cells (Etikala 2022, algorithm 2), with a bit for each cell of a
// strip.
#include "liquid/flip/bits.h"
#include "liquid/flip/sizes.h"
#include "liquid/flip/surface.h"
#include "solids/distance.h"

// `large` comes in as zeros.
kernel void flip_mark_large(int items, global const int4 *strips, flip_tank t,
                            global const uint *keys, global const int2 *ranges,
                            global const float *volume, global uint *large)
{
    if ((int)get_global_id(0) >= items)
        return;
    int strip = strip_of(t.grid, strips[get_global_id(0)]);
    uint bits = 0;
    for (int i = ranges[strip].x; i < ranges[strip].y; i++)
        bits |= (uint)(volume[i] * t.per_volume > LARGE) << keys[i] % STRIP;
    large[strip] = bits;
}

// The cells that a drain may touch.
kernel void flip_mark_drains(int items, flip_tank t, global const shape *drains, int count,
                             global uint *drained)
{
    int strip = get_global_id(0);
    if (strip >= items)
        return;
    int4 at = strip_entry(t.grid, strip);
    uint bits = 0;
    for (int k = 0; k < STRIP; k++) {
        float3 center = grid_to_metres(t, (float3)(at.y + k, at.z, at.w) + 0.5f);
        bits |= (uint)(shapes_surface(drains, count, center).w < 0.87f * t.cell) << k;
    }
    drained[strip] = bits;
}

// There is one large particle to a cell, so chance would leave some of the deep empty. Cells next
// to one count as full, and it splits before it comes that near to the air. A fast one may
// reach a drain, whose cells must stay empty. `drained` is null where there is none.
kernel void flip_fill_deep(int items, global const int4 *strips, grid_layout g,
                           global const uint *large, global const uint *drained,
                           global float *fullness)
{
    if ((int)get_global_id(0) >= items)
        return;
    int4 at = strips[get_global_id(0)];
    if (at.z < 1 || at.w < 1 || at.z > g.size[1] - 2 || at.w > g.size[2] - 2)
        return;
    uint bits = 0;
    for (int k = 0; k < 9; k++) {
        int row = strip_of(g, at) + (k % 3 - 1) * (g.row / STRIP) + (k / 3 - 1) * (g.plane / STRIP);
        uint own = large[row];
        bits |= own | own << 1 | own >> 1 | large[max(row - 1, 0)] >> (STRIP - 1) |
                large[min(row + 1, g.strip_count - 1)] << (STRIP - 1);
    }
    bits &= bits_between(at.y & ~PLAIN_STRIP, 1, g.size[0] - 2);
    bits &= drained ? ~drained[strip_of(g, at)] : ~0u;
    for (int k = 0; k < STRIP && bits; k++)
        if (bits >> k & 1)
            fullness[at.x + k] = 1.0f;
}

// Air, solids, drains, cells that are leaving a wall, and what lies past an open side. Both halves
// of the word get the bits.
kernel GROUP(64) void flip_mark_air(int items, flip_tank t, global const uint *slots,
                                    global const float *fullness, global const float *diagonal,
                                    global const float *clearance, global const uint *drained,
                                    global uint *air)
{
    int strip = get_global_id(0);
    if (strip >= items)
        return;
    grid_layout g = t.grid;
    int4 at = strip_entry(g, strip);
    uint bits = slots[strip + 1] == slots[strip] ? 0xffffu : 0u;
    for (int k = 0; k < STRIP && bits != 0xffffu; k += 8)
        bits |= (uint)bits_of((vload8(0, fullness + at.x + k) < HALF_FULL) |
                              (vload8(0, diagonal + at.x + k) < 0.0f) |
                              (vload8(0, clearance + at.x + k) < 0.5f))
                << k;
    bits |= drained ? drained[strip] : 0u;
    bits &= unwalled_bits(t, at);
    air[strip] = bits | bits << STRIP;
}

// Widens the low half by `near` cells and the high half by `far`. Strips that are
// `step` apart are neighbours along the axis, and `count` make a line.
kernel void flip_spread_air(int items, int is_along_x, int step, int count, int near, int far,
                            global const uint *from, global uint *to)
{
    int strip = get_global_id(0);
    if (strip >= items)
        return;
    int place = strip / step % count;
    uint own = from[strip], wide = own;
    for (int k = 1; k <= far; k++) {
        int apart = is_along_x ? 1 : k;
        uint before = place >= apart ? from[strip - apart * step] : 0u,
             after = place + apart < count ? from[strip + apart * step] : 0u;
        uint reached = before | after;
        if (is_along_x) {
            reached = ((own << k | (own & 0xffffu) >> k | (before & 0xffffu) >> (STRIP - k) |
                        after << (STRIP - k)) &
                       0xffffu);
            reached |= reached << STRIP;
        }
        wide |= k <= near ? reached : reached & 0xffff0000u;
    }
    to[strip] = wide;
}
