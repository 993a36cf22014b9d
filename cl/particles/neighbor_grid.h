// The hash grid of a neighbour search, as host and kernels both see it.
//
// A cell's key is x + y * step_y + z * step_z, modulo the table's size. So a row of cells has
// consecutive keys, and the nine rows around any cell lie at the same nine distances from its key.
// Cells that share a key cost a few more distance tests, and nothing else.
#ifndef PARTICLES_NEIGHBOR_GRID_H
#define PARTICLES_NEIGHBOR_GRID_H

#define CELL_SLICES 2 // cells per radius along x; along y and z there is one

typedef struct neighbor_grid {
    int count; // of particles
    int size;  // of the table: a power of two
    int step_y, step_z;
    float radius, radius_squared; // m, m^2
    float cells_per_metre;        // along y and z
    int row_gaps[4]; // ascending: the eight other rows lie this far below and above a key
} neighbor_grid;

#endif
