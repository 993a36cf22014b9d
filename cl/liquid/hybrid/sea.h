// The height field, as the grid's columns see it (Chentanez 2014, eq. 22 to 25).
#ifndef LIQUID_HYBRID_SEA_H
#define LIQUID_HYBRID_SEA_H

#include "liquid/hybrid/cells.h"

#define DRY 1e-4f // cells

// The first of the height field's columns under one of the grid's, which may lie outside the grid.
INLINE int first_under(sea_link link, int2 column)
{
    return link.layout.first + link.refine * ((link.corner[0] + column.x - 1) * link.layout.row +
                                              link.corner[1] + column.y - 1);
}

// The `k`th of them all.
INLINE int column_under(sea_link link, int2 column, int k)
{
    return first_under(link, column) + k / link.refine * link.layout.row + k % link.refine;
}

INLINE float grid_height(flip_tank t, float metres)
{
    return fma(metres - ON_AXIS(t.min, t.up), t.per_cell, 1.0f);
}

// In grid coordinates.
typedef struct sounding {
    float level, bed; // the mean of the wet columns, or else the bed; the lowest
    bool is_wet;
} sounding;

INLINE sounding sound(flip_tank t, sea_link link, global const float *depth,
                      global const float *bed, int2 column)
{
    float sum = 0.0f, wet = 0.0f, lowest = FAR_AWAY;
    for (int k = 0; k < link.refine * link.refine; k++) {
        int at = column_under(link, column, k);
        bool is_wet = depth[at] > DRY * t.cell;
        sum += is_wet ? bed[at] + depth[at] : 0.0f;
        wet += is_wet;
        lowest = min_of(bed[at], lowest);
    }
    return (sounding){grid_height(t, wet > 0.0f ? sum / wet : lowest), grid_height(t, lowest),
                      wet > 0.0f};
}

// The mean of a face array over a column's low side, along x (0) or the other level axis (1).
INLINE float mean_at_side(sea_link link, global const float *faces, int2 column, int along)
{
    global const float *first = faces + along * link.layout.span + first_under(link, column);
    float sum = 0.0f;
    for (int k = 0; k < link.refine; k++)
        sum += first[along ? k * link.layout.row : k];
    return sum / link.refine;
}

INLINE int2 level_unit(int along)
{
    return along ? (int2)(0, 1) : (int2)(1, 0);
}

INLINE int grid_axis(flip_tank t, int along)
{
    return along ? 3 - t.up : 0;
}

#endif
