// The plan of the open sea's mesh: a level net of triangles between the columns' centres, with a
// hole for the window. Its wet part is drawn twice, as top and underside. Where an edge of the net
// runs from wet to dry, a post of vertices stands on it, and the posts carry the sides.
//
// There is an item for each square of the net, from the dry columns just outside the basin on. It
// owns its low corner, the two edges from there, and its diagonal. Then comes an item for each
// spoke of the ring, which owns that spoke and the triangle after it.
#ifndef SURFACE_SEA_MESH_H
#define SURFACE_SEA_MESH_H

#include "surface/sea.h"

// An item's vertices, in order. A post has one on top, one just under that, and one at its foot.
enum { HAS_TOP = 1, HAS_BOTTOM = 2, HAS_POST = 4 }; // HAS_POST << edge
enum { EDGE_A, EDGE_B, EDGE_DIAGONAL };
enum { POST_VERTICES = 3 };

// How many of an item's vertices come before the one of a mark.
INLINE int vertices_under(uint marks, uint mark)
{
    marks &= mark - 1;
    return popcount(marks & (HAS_POST - 1)) + POST_VERTICES * popcount(marks / HAS_POST);
}

INLINE int square_count(const sea_rules *basin)
{
    return (basin->grid.size[0] + 1) * (basin->grid.size[1] + 1);
}

INLINE int2 square_of_item(const sea_rules *basin, int item)
{
    return (int2)(item / (basin->grid.size[1] + 1), item % (basin->grid.size[1] + 1)) - 1;
}

INLINE int item_of_square(const sea_rules *basin, int2 at)
{
    return (at.x + 1) * (basin->grid.size[1] + 1) + at.y + 1;
}

INLINE bool is_in_hole(const sea_rules *basin, int2 square)
{
    return is_between(square, INT_PAIR(basin->hole_low), INT_PAIR(basin->hole_high));
}

// Diagonals run from the low corner, but for the two that would cut a corner off the basin.
INLINE bool is_crosswise(const sea_rules *basin, int2 square)
{
    return (square.x == -1 && square.y == basin->grid.size[1] - 1) ||
           (square.y == -1 && square.x == basin->grid.size[0] - 1);
}

// The columns at its ends, in xy and zw.
INLINE int4 edge_ends(const sea_rules *basin, int2 square, int edge)
{
    if (edge == EDGE_DIAGONAL && is_crosswise(basin, square))
        return square.xyxy + (int4)(1, 0, 0, 1);
    return square.xyxy + (int4)(0, 0, edge != EDGE_B, edge != EDGE_A);
}

INLINE int2 tile_counts(const sea_rules *basin)
{
    return (INT_PAIR(basin->grid.size) - 1) / SEA_TILE;
}

// Whether a square lies in a tile whose underside is one flat fan.
INLINE bool is_plain(const sea_rules *basin, global const uint *plain, int2 square)
{
    int2 counts = tile_counts(basin);
    return is_between(square, (int2)0, counts * SEA_TILE) &&
           plain[square.x / SEA_TILE * counts.y + square.y / SEA_TILE];
}

typedef struct spoke {
    int inner;  // its number on the rim
    int2 outer; // a column, which may lie outside the basin
} spoke;

// Along each side, steps on the rim and on the hole's edge take turns as evenly as they can.
INLINE spoke spoke_at(const sea_rules *basin, int number)
{
    int2 low = INT_PAIR(basin->hole_low), high = INT_PAIR(basin->hole_high),
         nodes = INT_PAIR(basin->window_high) - INT_PAIR(basin->window_low);
    int inner = 0, outer = 0, left = number % basin->spoke_count;
    for (int side = 0; side < 4; side++) {
        int fine = side & 1 ? nodes.y : nodes.x,
            coarse = side & 1 ? high.y - low.y : high.x - low.x;
        int steps = min(left, fine + coarse),
            far = (int)(((long)steps * coarse + (fine + coarse) / 2) / (fine + coarse));
        inner += steps - far;
        outer += far;
        left -= steps;
    }
    return (spoke){inner % basin->rim_count, round_rectangle(low, high, outer)};
}

#endif
