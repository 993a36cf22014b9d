// The cells of a narrow-band cache.
#ifndef LIQUID_IMPORT_CELLS_H
#define LIQUID_IMPORT_CELLS_H

#include "base/maths.h"
#include "liquid/import/band_grid.h"

#define CELL_WALL 0
#define CELL_BAND 1    // it has particles
#define CELL_DEEP 2    // liquid without any; before its region is judged, it only may be
#define CELL_AIR 3     // or an obstacle
#define CELL_FAR_AIR 4 // beyond the reach of the liquid's velocities

// A cell's word counts its particles above eight bits that mark the octants which they are in.
#define ONE_PARTICLE 256u

INLINE int3 cell_place(global const band_grid *grid, int cell)
{
    int row = cell / grid->cells[0];
    return (int3)(cell - row * grid->cells[0], row % grid->cells[1], row / grid->cells[1]);
}

INLINE int cell_step(global const band_grid *grid, int axis)
{
    return axis == 0 ? 1 : axis == 1 ? grid->cells[0] : grid->cells[0] * grid->cells[1];
}

// Sides 0 to 5 are -x, +x, -y, +y, -z, +z. Every cell but a wall has all six.
INLINE int cell_beside(global const band_grid *grid, int cell, int side)
{
    return cell + (side & 1 ? 1 : -1) * cell_step(grid, side >> 1);
}

// Some devices flush denormals, so all do.
INLINE float face_velocity(global const float *velocity, int cell, int axis)
{
    float value = velocity[3 * cell + axis];
    return fabs(value) < 1e-20f ? 0.0f : value;
}

#endif
