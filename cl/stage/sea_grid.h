// Where the `ocean` layer's columns lie, as host and kernels both see it. Pairs run along x, and
// then along the other level axis: z where y is up, and y where z is.
#ifndef STAGE_SEA_GRID_H
#define STAGE_SEA_GRID_H

// Column (i, j) is number i * size[1] + j, and its centre is at origin + (i + 0.5, j + 0.5) * cell.
typedef struct sea_grid {
    float origin[2], cell; // m
    int size[2];           // 0 where the shot has no ocean
    int up;
    // In m, the box that has particles and a grid, and the band inside its rim across which they
    // take over from the height field. A side at a wall of the domain lies far beyond that.
    float box_min[2], box_max[2], band; // the band is 0 where there is no box
} sea_grid;

#endif
