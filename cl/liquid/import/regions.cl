// Tells deep liquid from calm air, where there is no level set. Both are empty and free of
// divergence, so each connected region of such cells is judged whole.
//
// A work-item owns a row of cells. Runs of cells along it are joined by union-find, in which a run
// goes by its first cell and the lowest of those becomes the root, in whatever order they join.
#include "liquid/import/cells.h"

#define AT_REST 0.01f // cells per unit of Blender's time

// Each step lowers the cell, so this ends.
INLINE int find_root(volatile global int *parents, int cell)
{
    for (int parent = atomic_or(parents + cell, 0); parent != cell;) {
        int above = atomic_or(parents + parent, 0);
        atomic_min(parents + cell, above);
        cell = parent;
        parent = above;
    }
    return cell;
}

INLINE void join(volatile global int *parents, int a, int b)
{
    a = find_root(parents, a);
    b = find_root(parents, b);
    while (a != b) {
        int low = a < b ? a : b, high = a < b ? b : a;
        int before = atomic_min(parents + high, low);
        a = before == high ? low : before; // if another got there first, join with its choice too
        b = low;
    }
}

kernel void regions_start(int items, global const band_grid *grid, global const uchar *kinds,
                          global int *parents, global int2 *votes)
{
    int row = get_global_id(0);
    if (row >= items)
        return;
    for (int cell = row * grid->cells[0] + 1, first = 0; cell < (row + 1) * grid->cells[0];
         cell++) {
        if (kinds[cell] != CELL_DEEP)
            continue;
        if (kinds[cell - 1] != CELL_DEEP) {
            first = cell;
            votes[cell] = 0;
        }
        parents[cell] = first;
    }
}

kernel void regions_join(int items, global const band_grid *grid, global const uchar *kinds,
                         global int *parents)
{
    int row = get_global_id(0);
    if (row >= items)
        return;
    for (int cell = row * grid->cells[0]; cell < (row + 1) * grid->cells[0]; cell++)
        for (int axis = 1; axis < 3 && kinds[cell] == CELL_DEEP; axis++) {
            int other = cell - cell_step(grid, axis);
            if (kinds[other] == CELL_DEEP &&
                (kinds[cell - 1] != CELL_DEEP || kinds[other - 1] != CELL_DEEP))
                join(parents, cell, other);
        }
}

// A cell's two votes for being liquid. Deep liquid borders on the band, where air borders as much
// on other air. And at rest the solver leaves noise, where the extension copies a neighbour
// exactly.
INLINE int2 votes_of(global const band_grid *grid, global const uchar *kinds,
                     global const float *velocity, int cell)
{
    int border = 0;
    bool is_copy = false;
    for (int side = 0; side < 6; side++) {
        int other = cell_beside(grid, cell, side), kind = kinds[other];
        border += kind == CELL_BAND ? 1 : kind == CELL_AIR ? -2 : kind == CELL_FAR_AIR ? -10 : 0;
        bool same = kind != CELL_WALL;
        for (int axis = 0; axis < 3 && same; axis++) {
            float own = face_velocity(velocity, cell, axis);
            same = fabs(own) < AT_REST && own == face_velocity(velocity, other, axis);
        }
        is_copy |= same;
    }
    return (int2)(border, is_copy ? -4 : 1);
}

kernel void regions_vote(int items, global const band_grid *grid, global const uchar *kinds,
                         global const float *velocity, global int *parents, global int *votes)
{
    int row = get_global_id(0);
    if (row >= items)
        return;
    int2 sum = 0;
    for (int cell = row * grid->cells[0]; cell < (row + 1) * grid->cells[0]; cell++) {
        if (kinds[cell] != CELL_DEEP)
            continue;
        sum += votes_of(grid, kinds, velocity, cell);
        if (kinds[cell + 1] == CELL_DEEP)
            continue;
        int root = find_root(parents, cell);
        atomic_add(votes + 2 * root, sum.x);
        atomic_add(votes + 2 * root + 1, sum.y);
        sum = 0;
    }
}

kernel void regions_judge(int items, global const int *parents, global const int2 *votes,
                          global uchar *kinds)
{
    int cell = get_global_id(0);
    if (cell >= items || kinds[cell] != CELL_DEEP)
        return;
    int root = cell;
    while (parents[root] != root)
        root = parents[root];
    if (votes[root].x <= 0 || votes[root].y <= 0)
        kinds[cell] = CELL_AIR;
}
