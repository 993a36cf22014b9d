// From a work-item to its row of a mover's box.
#ifndef LIQUID_FLIP_MOVER_ROWS_H
#define LIQUID_FLIP_MOVER_ROWS_H

#include "liquid/flip/coordinates.h"
#include "liquid/flip/mover.h"

typedef struct mover_row {
    int number; // of the mover
    mover m;
    int3 start; // the row's first cell on the grid
    int first;  // and among the cells of all boxes
} mover_row;

INLINE mover_row row_of(global const mover *movers, int count, int item)
{
    int low = 0;
    for (int high = count - 1; low < high;) {
        int middle = (low + high + 1) >> 1;
        bool is_later = movers[middle].first_row > item;
        high = is_later ? middle - 1 : high;
        low = is_later ? low : middle;
    }
    mover m = movers[low];
    int row = item - m.first_row;
    return (mover_row){low, m,
                       (int3)(m.low[0], m.low[1] + row % m.size[1], m.low[2] + row / m.size[1]),
                       m.first_cell + row * m.size[0]};
}

// A cell's place among those of all boxes, or -1 if it is not in this one.
INLINE int place_in_box(global const mover *m, int3 cell)
{
    int x = cell.x - m->low[0], y = cell.y - m->low[1], z = cell.z - m->low[2];
    bool inside = x >= 0 && y >= 0 && z >= 0 && x < m->size[0] && y < m->size[1] && z < m->size[2];
    return inside ? m->first_cell + x + m->size[0] * (y + m->size[1] * z) : -1;
}

INLINE bool is_on_grid(grid_layout g, int3 cell)
{
    return cell.x >= 0 && cell.y >= 0 && cell.z >= 0 && cell.x < g.size[0] && cell.y < g.size[1] &&
           cell.z < g.size[2];
}

INLINE int grid_index(grid_layout g, int3 cell)
{
    return g.first + cell.x + cell.y * g.row + cell.z * g.plane;
}

// Where boxes overlap, the first of them writes to the grid.
INLINE bool writes_cell(grid_layout g, global const mover *movers, global const int *overlaps,
                        mover_row r, int3 cell)
{
    for (int k = r.m.first_overlap; overlaps[k] != r.number; k++)
        if (place_in_box(movers + overlaps[k], cell) >= 0)
            return false;
    return is_on_grid(g, cell);
}

INLINE float3 center_of(int3 cell)
{
    return convert_float3(cell) + 0.5f;
}

INLINE float3 faces_of(global const float *values, grid_layout g, int index)
{
    return (float3)(values[index], values[g.span + index], values[2 * g.span + index]);
}

INLINE float16 without_dust(float16 sums)
{
    return fabs(sums) > 1e-12f ? sums : (float16)0.0f;
}

#endif
