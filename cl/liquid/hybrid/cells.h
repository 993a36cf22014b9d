// The grid's cells, one at a time, and its upright columns.
#ifndef LIQUID_HYBRID_CELLS_H
#define LIQUID_HYBRID_CELLS_H

#include "liquid/flip/room.h"
#include "liquid/hybrid/rules.h"

// Rounds an amount that is not negative down to whole grains.
INLINE lanes in_grains(lanes amount)
{
    return to_lanes(to_int_lanes(amount * GRAINS)) * (1.0f / GRAINS);
}

INLINE float one_in_grains(float amount)
{
    return (float)(int)(amount * GRAINS) * (1.0f / GRAINS);
}

INLINE int index_of(grid_layout g, int3 cell)
{
    return g.first + cell.x + cell.y * g.row + cell.z * g.plane;
}

// The `item`th of all the grid's cells, or of those in a list of strips.
INLINE int3 cell_numbered(grid_layout g, int item)
{
    return (int3)(item % g.row, item % g.plane / g.row, item / g.plane);
}

INLINE int3 cell_listed(global const int4 *strips, int item)
{
    int4 strip = strips[item / STRIP];
    return (int3)((strip.y & ~PLAIN_STRIP) + item % STRIP, strip.z, strip.w);
}

// A column counts along x and the other level axis, and like a cell from 1.
INLINE int2 column_of(flip_tank t, int3 cell)
{
    return (int2)(cell.x, t.up == 1 ? cell.z : cell.y);
}

INLINE int3 cell_in(flip_tank t, int2 column, int height)
{
    return t.up == 1 ? (int3)(column.x, height, column.y) : (int3)(column, height);
}

INLINE int2 column_counts(flip_tank t)
{
    return column_of(t, (int3)(t.grid.size[0], t.grid.size[1], t.grid.size[2])) - 2;
}

INLINE int2 column_numbered(flip_tank t, int item)
{
    int along = column_counts(t).x;
    return (int2)(item % along + 1, item / along + 1);
}

INLINE bool is_among(column_range kept, int2 column)
{
    return column.x >= kept.low[0] && column.y >= kept.low[1] && column.x < kept.high[0] &&
           column.y < kept.high[1];
}

INLINE int top_cell(flip_tank t)
{
    return ON_AXIS(t.grid.size, t.up) - 2;
}

// Of the four level sides: low and high along x, and then along the other axis.
INLINE bool is_seam(flip_tank t, int side)
{
    return t.seams >> (side < 2 ? side : 2 * (3 - t.up) + side - 2) & 1;
}

// The whole columns between one and that side.
INLINE int columns_to_side(flip_tank t, int2 column, int side)
{
    int2 gap = side & 1 ? column_counts(t) - column : column - 1;
    return side < 2 ? gap.x : gap.y;
}

// To the nearest seam. The columns at 0 are the rim.
INLINE int columns_to_seam(flip_tank t, int2 column)
{
    int least = 1 << 20;
    for (int side = 0; side < 4; side++)
        least = is_seam(t, side) ? min(least, columns_to_side(t, column, side)) : least;
    return least;
}

// Where one of a cell's eight particles would lie at rest.
INLINE float3 site_in(int3 cell, int site)
{
    return convert_float3(cell) + 0.25f + 0.5f * (float3)(site & 1, site >> 1 & 1, site >> 2);
}

INLINE bool is_free_site(flip_tank t, global const shape *shapes, int count, float3 at)
{
    return at.x < t.end[0] && at.y < t.end[1] && at.z < t.end[2] &&
           shapes_surface(shapes, count, grid_to_metres(t, at)).w > SITE_MARGIN * t.cell;
}

// Of the velocities on a cell's faces.
INLINE float3 mean_velocity(grid_layout g, global const float *velocity, int index)
{
    global const float *x = velocity + index, *y = x + g.span, *z = y + g.span;
    return 0.5f * (float3)(x[0] + x[1], y[0] + y[g.row], z[0] + z[g.plane]);
}

#endif
