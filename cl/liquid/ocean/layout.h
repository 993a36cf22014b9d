// How the height field lies in the solver's memory, as host and kernels both see it.
#ifndef LIQUID_OCEAN_LAYOUT_H
#define LIQUID_OCEAN_LAYOUT_H

enum { OCEAN_MARGIN = 16 }; // columns; a multiple of every lane width

// Column (i, j) is at first + i * row + j, with spare columns all round. A face array holds two
// spans, one for each level axis; a column has the faces on its low sides.
typedef struct ocean_layout {
    int size[2];
    int row, first, span;
    int margin[4]; // columns of water beyond the sides -a, +a, -b and +b, where waves are absorbed
    int begin, count; // what a step works on: whole rows, from the margins' first column on
} ocean_layout;

// Beds, depths and fluxes are whole numbers of quanta, so that their sums are exact in floats.
typedef struct ocean_rules {
    float gravity;        // m/s^2
    float level;          // m: of still water
    float floor, ceiling; // m: of the domain
    float quantum, dry;   // m: the second is the depth under which nothing flows
    float friction;       // the bed's stress over density and speed squared
    float current[2];     // m/s
} ocean_rules;

#endif
