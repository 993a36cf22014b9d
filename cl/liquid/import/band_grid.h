// A Blender cache's grid, as host and kernels both see it. Cells are numbered with x fastest.
// It goes in a buffer, because Mesa 22 crashes on a computed index into a kernel's argument.
#ifndef LIQUID_IMPORT_BAND_GRID_H
#define LIQUID_IMPORT_BAND_GRID_H

typedef struct band_grid {
    int cells[3];
    float origin[3];   // m
    float axes[9];     // three unit vectors
    float cell;        // m
    float speed_scale; // m/s for a grid velocity of 1
} band_grid;

#endif
