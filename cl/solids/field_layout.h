// The scratch arrays in which a distance field is built, as host and kernels both see them.
// Kernels measure in cells, from the grid's first node.
#ifndef SOLIDS_FIELD_LAYOUT_H
#define SOLIDS_FIELD_LAYOUT_H

#include "solids/shape.h"

enum {
    FIELD_BAND = 2,      // cells: nodes this near a triangle measure their own distance to it
    FIELD_REACH = 11,    // cells: the others learn theirs from neighbours, up to this
    LONGEST_JUMP = 4,    // nodes, to such a neighbour
    FIELD_LEAD = 16,     // unused words before the first node
    NO_FOOT = 0x40000000 // see solids/feet.h
};

// Words that kernels count in, and the host reads.
enum { TALLY_OPENINGS, TALLY_THIN, TALLY_TOO_MANY, TALLY_COUNT };

// Node (x, y, z) is word FIELD_LEAD + x + stride[1] y + stride[2] z. Rows are padded to whole lanes
// and by LONGEST_JUMP, and there is a spare row and a spare plane.
typedef struct field_layout {
    shape_grid grid;
    int stride[3];
    int first_triangle, triangle_count;
    int triangle_bits; // the low bits of a key, which hold a triangle's number
} field_layout;

#endif
