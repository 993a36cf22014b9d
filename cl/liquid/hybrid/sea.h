// The height field, as the grid's columns see it (Chentanez 2014, eq. 22 to 25).
#ifndef LIQUID_HYBRID_SEA_H
#define LIQUID_HYBRID_SEA_H

#include "liquid/hybrid/cells.h"

#define DRY 1e-4f // cells

#define LAYERS 7 // of particles that are laid from the sea's surface down

// In cells from a seam: particles start and end here. A particle there has the same weights on the
// grid as the liquid in its cell, so turning one into the other stirs nothing.
#define THRESHOLD 0.625f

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

// Bilinear among the wet columns, at a place in grid coordinates; 0 where its own is dry.
INLINE float level_at(flip_tank t, sea_link link, global const float *depth,
                      global const float *bed, float2 at)
{
    float a = clamp_to((at.x - 1.0f + link.corner[0]) * link.refine - 0.5f, 0.0f,
                       link.layout.size[0] - 1),
          b = clamp_to((at.y - 1.0f + link.corner[1]) * link.refine - 0.5f, 0.0f,
                       link.layout.size[1] - 1);
    int i = (int)a, j = (int)b;
    float sum = 0.0f, total = 0.0f;
    for (int k = 0; k < 4; k++) {
        int own = link.layout.first + (i + (k & 1)) * link.layout.row + j + (k >> 1);
        float weight = (k & 1 ? a - i : 1.0f - (a - i)) * (k >> 1 ? b - j : 1.0f - (b - j));
        if (weight > 0.0f && depth[own] > DRY * t.cell) {
            sum = fma(weight, bed[own] + depth[own], sum);
            total += weight;
        }
    }
    return total > 0.0f ? grid_height(t, sum / total) : 0.0f;
}

INLINE float3 point_in(flip_tank t, float2 at, float height)
{
    return t.up == 1 ? (float3)(at.x, height, at.y) : (float3)(at, height);
}

INLINE bool lies_at_seam(flip_tank t, int2 column, int side)
{
    return is_seam(t, side) && columns_to_side(t, column, side) == 0;
}

INLINE int2 column_beyond(int2 column, int side)
{
    return side & 1 ? column + level_unit(side >> 1) : column - level_unit(side >> 1);
}

// In cells.
INLINE float inflow_at(flip_tank t, sea_link link, global const float *passed, int2 column,
                       int side)
{
    float mean =
        mean_at_side(link, passed, side & 1 ? column_beyond(column, side) : column, side >> 1);
    return (side & 1 ? -mean : mean) * t.per_cell / link.refine;
}

// In cells, of a place in grid coordinates.
INLINE float distance_to_seam(flip_tank t, float2 at)
{
    float2 low = at - 1.0f, high = convert_float2(column_counts(t)) - low;
    return min_of(min_of(is_seam(t, 0) ? low.x : FAR_AWAY, is_seam(t, 1) ? high.x : FAR_AWAY),
                  min_of(is_seam(t, 2) ? low.y : FAR_AWAY, is_seam(t, 3) ? high.y : FAR_AWAY));
}

#endif
