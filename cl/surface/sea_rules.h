// What host and kernels both see of the ocean in the mesh. Pairs run along the two level axes.
#ifndef SURFACE_SEA_RULES_H
#define SURFACE_SEA_RULES_H

#include "stage/sea_grid.h"

enum { SEA_TILE = 8 };    // columns along a side of one piece of a plain underside
enum { BIAS_KNOTS = 13 }; // see bias.cl: a spacing apart, in the usual band

// Marching cubes draws the sea in the window, a rectangle of its grid around the box. Elsewhere the
// mesh has a vertex for each column, and a ring of triangles joins the two.
typedef struct sea_rules {
    sea_grid grid;         // its size counts only the columns whose centres lie in the basin
    int stride;            // columns in a row of the layer
    float low[2], high[2]; // m: the basin
    float spacing;         // m
    int window_low[2], window_high[2]; // nodes of the surface's grid: the window's rim
    int hole_low[2], hole_high[2];     // columns: the ring's outer edge
    int rim_count, spoke_count;        // nodes on the rim, and triangles in the ring; or zeros
} sea_rules;

typedef struct sea_column {
    float top, bottom, depth; // m: the mesh's two sheets, and the water that the layer has
    float slope[2];
    float flow[2], rise; // m/s
    float shallows, bed; // see sea_shallows; m, as the layer has it
    int is_in_hull;
} sea_column;

// On the rim, the nodes from `lowest` to `highest` are liquid, and no others up to `ceiling`.
typedef struct rim_column {
    float top, bottom; // m
    int is_wet, lowest, highest, ceiling;
} rim_column;

#endif
