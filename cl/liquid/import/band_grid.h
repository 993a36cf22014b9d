// A Blender cache's grid, as host and kernels both see it. Cells are numbered with x fastest.
#ifndef LIQUID_IMPORT_BAND_GRID_H
#define LIQUID_IMPORT_BAND_GRID_H

typedef struct band_grid {
    int cells[3];
    float origin[3];   // m
    float axes[3][3];  // unit vectors
    float cell;        // m
    float speed_scale; // m/s for a grid velocity of 1
} band_grid;

#endif
