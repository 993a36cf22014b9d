// Finds the nodes of a distance field, and reads what the inside test has left in them.
#ifndef SOLIDS_FIELD_NODES_H
#define SOLIDS_FIELD_NODES_H

#include "base/vectors.h"
#include "solids/field_layout.h"

// A node's state has a bit for each side on which the mesh passes before the next node, and above
// those the number of its six rays that find it inside.
#define WALL_BELOW(axis) (1 << 2 * (axis))
#define WALL_ABOVE(axis) (2 << 2 * (axis))
#define VOTE 64
#define IS_INSIDE(state) ((state) >= 4 * VOTE)

#define NO_KEY 0xffffffffu

INLINE int3 last_node(const field_layout *f)
{
    return (int3)(f->grid.size[0], f->grid.size[1], f->grid.size[2]) - 1;
}

INLINE int word_of(const field_layout *f, int3 node)
{
    return FIELD_LEAD + node.x + f->stride[1] * node.y + f->stride[2] * node.z;
}

// In the finished field, which has no padding.
INLINE int place_of(const field_layout *f, int3 node)
{
    return node.x + f->grid.size[0] * (node.y + f->grid.size[1] * node.z);
}

// The first of the LANES nodes along x that a work-item owns.
INLINE int3 first_of_span(const field_layout *f, int item)
{
    int spans = (f->grid.size[0] + LANES - 1) / LANES, row = item / spans;
    return (int3)(item % spans * LANES, row % f->grid.size[1], row / f->grid.size[1]);
}

#define EACH_IN_SPAN(node, f, first) \
    for (int3 node = first; node.x < min(first.x + LANES, (f)->grid.size[0]); node.x++)

// To the finished field, whose rows may end within a span.
INLINE void store_span(const field_layout *f, int3 first, lanes values, global float *to)
{
    lane_reals each = {values};
    int count = f->grid.size[0] - first.x;
    if (count >= LANES)
        store_lanes(values, to);
    for (int l = 0; count < LANES && l < count; l++)
        to[l] = each.of[l];
}

// A work-item does little for a node, so a CPU takes many in a group.
#define SPANS GROUP(64)

INLINE int part_of(int3 node, int axis)
{
    return axis == 0 ? node.x : axis == 1 ? node.y : node.z;
}

// Mesa cannot read a struct argument at a computed index, so these come as vectors.
INLINE int3 strides_of(const field_layout *f)
{
    return (int3)(1, f->stride[1], f->stride[2]);
}

INLINE float3 within_grid(const field_layout *f, float3 point)
{
    int3 last = last_node(f);
    return (float3)(clamp_to(point.x, 0.0f, last.x), clamp_to(point.y, 0.0f, last.y),
                    clamp_to(point.z, 0.0f, last.z));
}

INLINE int3 nearest_node(const field_layout *f, float3 point)
{
    return convert_int3(within_grid(f, point) + 0.5f);
}

// The first node of the cell that holds a point.
INLINE int3 cell_at(const field_layout *f, float3 point)
{
    return min(convert_int3(within_grid(f, point)), last_node(f) - 1);
}

#endif
