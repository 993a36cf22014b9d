// The inside test. A node counts the mesh's winding number along each of its six rays, and is
// inside if at least four are not zero. For an open mesh that takes in the hollow of a cup too, so
// the nodes are joined into regions, and a region that is wide open is put outside again.
#include "solids/field_nodes.h"

#define WIDE_OPEN \
    32 // a region is, if the mesh leaves over one part in this many of its border open

INLINE int winding_of(int crossings)
{
    return crossings >> 16;
}

// A work-item walks one line of the grid.
kernel void field_cast_rays(int items, field_layout f, int axis, global const int *crossings,
                            global ushort *state)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int across = part_of(last_node(&f), axis == 0) + 1, u = i % across, v = i / across;
    int first = word_of(&f, axis == 0   ? (int3)(0, u, v)
                            : axis == 1 ? (int3)(u, 0, v)
                                        : (int3)(u, v, 0));
    int last = part_of(last_node(&f), axis), step = part_of(strides_of(&f), axis);
    int behind = 0, total = 0, any = 0;
    for (int k = 0; k <= last + 1; k++) {
        total += winding_of(crossings[first + k * step]);
        any |= crossings[first + k * step];
    }
    for (int k = 0, at = first; any && k <= last; k++, at += step) {
        behind += winding_of(crossings[at]);
        // Beyond the grid, only the whole ray tells whether the mesh closes the region.
        bool is_shut_below = k > 0 ? crossings[at] != 0 : behind != 0,
             is_shut_above = k < last ? crossings[at + step] != 0 : behind != total;
        state[at] += (ushort)(VOTE * ((behind != 0) + (behind != total)) +
                              is_shut_below * WALL_BELOW(axis) + is_shut_above * WALL_ABOVE(axis));
    }
}

// The sides of a node inside that lead outside past no triangle.
INLINE int openings_of(const field_layout *f, global const ushort *state, int3 node)
{
    int at = word_of(f, node), own = state[at], count = 0;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int k = part_of(node, axis), step = part_of(strides_of(f), axis);
        count += !(own & WALL_BELOW(axis)) && (k == 0 || !IS_INSIDE(state[at - step]));
        count += !(own & WALL_ABOVE(axis)) &&
                 (k == part_of(last_node(f), axis) || !IS_INSIDE(state[at + step]));
    }
    return count;
}

kernel SPANS void field_find_openings(int items, field_layout f, global const ushort *state,
                                      global uint *tally)
{
    if ((int)get_global_id(0) >= items)
        return;
    int3 first = first_of_span(&f, get_global_id(0));
    int count = 0;
    EACH_IN_SPAN(node, &f, first)
    {
        if (IS_INSIDE(state[word_of(&f, node)]))
            count += openings_of(&f, state, node);
    }
    if (count > 0)
        atomic_or(tally + TALLY_OPENINGS, 1u);
}

// Whether two nodes are in one region, given the side of the first on which the second lies.
INLINE bool are_joined(int state, int other, int wall)
{
    return IS_INSIDE(state) && IS_INSIDE(other) && !(state & wall);
}

INLINE int row_start(const field_layout *f, int row)
{
    return word_of(f, (int3)(0, row % f->grid.size[1], row / f->grid.size[1]));
}

// Regions are trees, whose root is their first node. Each starts as a run along x.
kernel void field_start_regions(int items, field_layout f, global const ushort *state,
                                global int *parent, global uint *walls, global uint *openings)
{
    if ((int)get_global_id(0) >= items)
        return;
    for (int x = 0, at = row_start(&f, get_global_id(0)), run = 0; x < f.grid.size[0]; x++, at++) {
        if (!IS_INSIDE(state[at]))
            continue;
        if (x == 0 || !are_joined(state[at], state[at - 1], WALL_BELOW(0))) {
            run = at;
            walls[at] = openings[at] = 0;
        }
        parent[at] = run;
    }
}

// Halves the path on its way. Adding 0 reads a word that others are writing.
INLINE int root_while_joining(global int *parent, int at)
{
    for (int up = atomic_add(parent + at, 0); up != at; up = atomic_add(parent + at, 0)) {
        int above = atomic_add(parent + up, 0);
        atomic_min(parent + at, above);
        at = above;
    }
    return at;
}

INLINE void join_regions(global int *parent, int a, int b)
{
    do {
        a = root_while_joining(parent, a);
        b = root_while_joining(parent, b);
    } while (a != b && atomic_cmpxchg(parent + max(a, b), max(a, b), min(a, b)) != max(a, b));
}

kernel SPANS void field_join_regions(int items, field_layout f, global const ushort *state,
                                     global int *parent)
{
    if ((int)get_global_id(0) >= items)
        return;
    int3 first = first_of_span(&f, get_global_id(0));
    EACH_IN_SPAN(node, &f, first)
    {
        int at = word_of(&f, node);
        for (int axis = 1; axis < 3 && IS_INSIDE(state[at]); axis++) {
            int other = at - part_of(strides_of(&f), axis);
            if (part_of(node, axis) == 0 || !are_joined(state[at], state[other], WALL_BELOW(axis)))
                continue;
            bool is_done = node.x > 0 && are_joined(state[at], state[at - 1], WALL_BELOW(0)) &&
                           are_joined(state[other], state[other - 1], WALL_BELOW(0)) &&
                           !(state[at - 1] & WALL_BELOW(axis));
            if (!is_done)
                join_regions(parent, at, other);
        }
    }
}

INLINE int root_of(global const int *parent, int at)
{
    while (parent[at] != at)
        at = parent[at];
    return at;
}

kernel SPANS void field_measure_regions(int items, field_layout f, global const ushort *state,
                                        global const int *parent, global uint *walls,
                                        global uint *openings)
{
    if ((int)get_global_id(0) >= items)
        return;
    int3 first = first_of_span(&f, get_global_id(0));
    EACH_IN_SPAN(node, &f, first)
    {
        int at = word_of(&f, node);
        if (!IS_INSIDE(state[at]))
            continue;
        uint shut = popcount((uint)state[at] % VOTE), open = (uint)openings_of(&f, state, node);
        if (shut > 0)
            atomic_add(walls + root_of(parent, at), shut);
        if (open > 0)
            atomic_add(openings + root_of(parent, at), open);
    }
}

kernel SPANS void field_empty_open_regions(int items, field_layout f, global const int *parent,
                                           global const uint *walls, global const uint *openings,
                                           global ushort *state)
{
    if ((int)get_global_id(0) >= items)
        return;
    int3 first = first_of_span(&f, get_global_id(0));
    EACH_IN_SPAN(node, &f, first)
    {
        int at = word_of(&f, node);
        if (!IS_INSIDE(state[at]))
            continue;
        int root = root_of(parent, at);
        if (openings[root] > (walls[root] + openings[root]) / WIDE_OPEN)
            state[at] = 0;
    }
}
