// Dense grids on the device, worked on in strips (cl/grid/layout.h).
#pragma once

#include "device/launch.h"
#include "grid/layout.h"

// Two numbers on each face of that many cells stay under 4 GiB.
enum { GRID_CELL_LIMIT = 170000000 };

// The cells that a grid of this size takes in memory; in a double, so that any size can be judged.
double grid_span(const double size[3]);

// The span must be within GRID_CELL_LIMIT.
grid_layout grid_lay_out(int x, int y, int z);

// A buffer of `count` 32-bit zeros.
status grid_create_zeros(workspace *owner, const char *name, size_t count, buffer **created);

// The work-items that cover a list of strips.
static inline size_t strip_items(const device *dev, size_t strips)
{
    return strips * (size_t)(STRIP / device_describe(dev)->lanes);
}
