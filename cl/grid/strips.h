// From a work-item to the LANES cells that it owns in a list of strips.
#ifndef GRID_STRIPS_H
#define GRID_STRIPS_H

#include "base/lanes.h"
#include "grid/layout.h"

#define ITEMS_PER_STRIP (STRIP / LANES)

// A bit in a listed strip's x: all its links to unknowns are 1, so they need not be read.
#define PLAIN_STRIP 1

// The first of an item's cells. A list of strips holds these too, as int4.
typedef struct place {
    int cell, x, y, z;
    bool plain;
} place;

INLINE place item_place(global const int4 *strips, int item)
{
    int4 strip = strips[(uint)item / ITEMS_PER_STRIP];
    int along = (uint)item % ITEMS_PER_STRIP * LANES;
    return (place){strip.x + along, (strip.y & ~PLAIN_STRIP) + along, strip.z, strip.w,
                   strip.y & PLAIN_STRIP};
}

INLINE int4 strip_entry(grid_layout g, int strip)
{
    int cell = strip * STRIP;
    return (int4)(g.first + cell, cell % g.row, cell % g.plane / g.row, cell / g.plane);
}

INLINE int axis_stride(grid_layout g, int axis)
{
    return axis == 0 ? 1 : (axis == 1 ? g.row : g.plane);
}

// The sum over six faces of the face's weight times the value beyond it. Both point at the cell.
INLINE lanes linked_sum(global const float *link, global const float *value, grid_layout g,
                        bool plain)
{
    if (plain)
        return (load_lanes(value - 1) + load_lanes(value + 1)) +
               (load_lanes(value - g.row) + load_lanes(value + g.row)) +
               (load_lanes(value - g.plane) + load_lanes(value + g.plane));
    global const float *along_y = link + g.span;
    global const float *along_z = along_y + g.span;
    lanes x =
        fma(load_lanes(link), load_lanes(value - 1), load_lanes(link + 1) * load_lanes(value + 1));
    lanes y = fma(load_lanes(along_y), load_lanes(value - g.row),
                  load_lanes(along_y + g.row) * load_lanes(value + g.row));
    lanes z = fma(load_lanes(along_z), load_lanes(value - g.plane),
                  load_lanes(along_z + g.plane) * load_lanes(value + g.plane));
    return x + y + z;
}

// Every other number of a run of 2 * LANES, and the reverse.
#if LANES == 1
#define evens_of(low, high) (low)
#define odds_of(low, high) (high)
#else
#define evens_of(low, high) ((lanes)((low).even, (high).even))
#define odds_of(low, high) ((lanes)((low).odd, (high).odd))
#endif

INLINE void store_interleaved(lanes evens, lanes odds, global float *to)
{
    lanes low = evens, high = odds;
#if LANES > 1
    low.odd = odds.lo;
    low.even = evens.lo;
    high.even = evens.hi;
    high.odd = odds.hi;
#endif
    store_lanes(low, to);
    store_lanes(high, to + LANES);
}

#endif
