// How the height field lies in the solver's memory, as host and kernels both see it.
#ifndef LIQUID_OCEAN_LAYOUT_H
#define LIQUID_OCEAN_LAYOUT_H

// Column (i, j) is at first + i * row + j, with spare columns all round. A face array holds two
// spans, one for each level axis; a column has the faces on its low sides.
typedef struct ocean_layout {
    int size[2];
    int row, first, span;
} ocean_layout;

#endif
