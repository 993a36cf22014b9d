// The hash grid of a neighbour search, as host and kernels both see it.
//
// A cell's key is x + y * step_y + z * step_z, modulo the table's size. So a row of cells has
// consecutive keys, and the nine rows around any cell lie at the same nine distances from its key.
// Cells that share a key cost a few more distance tests, and nothing else.
#ifndef PARTICLES_NEIGHBOR_GRID_H
#define PARTICLES_NEIGHBOR_GRID_H

#define CELL_SLICES 2 // cells per radius along x; along y and z there is one

// Eight rows, each once below a key and once above, and the key's own row three times: the keys
// wrap around at both ends of the table.
#define ROW_SHIFTS 19

typedef struct neighbor_grid {
    int count; // of particles
    int size;  // of the table: a power of two
    int step_y, step_z;
    float radius, radius_squared; // m, m^2
    float cells_per_metre;        // along y and z
    int shifts[ROW_SHIFTS];       // ascending
} neighbor_grid;

#endif
