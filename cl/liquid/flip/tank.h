// The domain and its grid, as host and kernels both see them. On the grid, lengths are in cells and
// times in substeps, so that the numbers are the same at every scale.
#ifndef LIQUID_FLIP_TANK_H
#define LIQUID_FLIP_TANK_H

#include "grid/layout.h"

// Particles keep this many cells away from walls and solids.
#define WALL_MARGIN 0.1f

// In cells. A lattice point this near a solid counts as in it, so that rounding decides no tie.
#define SITE_MARGIN 1e-3f

// In cells from a solid: about as far as it changes a cell's room. The distances of a mesh end at
// 2.25, and all of its bounds would count as near if this were more.
#define CALM_LAYER 2.2f

// Marks a face that no particle reaches. Anything interpolated from it is plainly too large.
#define NO_VELOCITY 1e30f
#define PLAUSIBLE_SPEED 1e4f

// The age of a particle that the next sort removes.
#define SPENT 255

// One layer of spare cells surrounds the domain, which therefore starts at grid coordinate 1.
typedef struct flip_tank {
    grid_layout grid;
    float min[3], max[3];  // m
    float end[3];          // `max` in grid coordinates
    float low[3], high[3]; // m: as far as a particle may go; without limit at an open side
    float cell, per_cell;  // m, 1/m
    float per_volume;      // 1/m^3, of a particle as the sources make it
    int open;              // a bit for each side, as in the scene
    int seams;             // likewise, where it meets a height field. Its faces there are closed.
    int solid_count;
    int up; // the axis
} flip_tank;

#endif
