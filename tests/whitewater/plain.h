// The field and the potentials by plain loops in double precision, on a dense grid.
#pragma once

#include "whitewater/tank.h"

enum { PLAIN_SIDE = 24 }; // nodes, which must span the liquid with two to spare

typedef struct plain_node {
    double weight, fraction;
    vec3 momentum;
    double open;  // the share that walls and solids leave
    vec3 opening; // its gradient
} plain_node;

typedef struct plain_grid {
    recipe how;
    plain_node nodes[PLAIN_SIDE][PLAIN_SIDE][PLAIN_SIDE];
} plain_grid;

// Of the tank's solids, only spheres count. The caller frees the grid.
plain_grid *plain_grid_of(const tank *t);

plain_node plain_node_at(const plain_grid *g, vec3 cells); // zeros outside
vec3 plain_cells(const plain_grid *g, vec3 point);

// Trilinear. The momentum is that of the fraction.
plain_node plain_sample(const plain_grid *g, vec3 cells);

static inline double unit_range(double value)
{
    return fmin(fmax(value, 0), 1);
}
