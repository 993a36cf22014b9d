// Builds the hierarchy over a mesh: leaves are runs of triangles in Morton order, and each inner
// node finds its own range of leaves (Karras 2012). Boxes come from a pyramid, with no atomics.
#include "render/triangles.h"

#define SLACK 2e-3f // voxels around a leaf, for the rounding of a ray's span

typedef struct box {
    float3 min, max;
} box;

INLINE box joined(box a, box b)
{
    return (box){a.min < b.min ? a.min : b.min, a.max > b.max ? a.max : b.max};
}

INLINE box empty_box(void)
{
    return (box){(float3)INFINITY, (float3)-INFINITY};
}

INLINE box load_box(global const float *boxes, int i)
{
    return (box){load3(boxes, 2 * i), load3(boxes, 2 * i + 1)};
}

INLINE void store_box(global float *boxes, int i, box b)
{
    store3(boxes, 2 * i, b.min);
    store3(boxes, 2 * i + 1, b.max);
}

// Puts two zeros before each of ten bits.
INLINE uint spread_bits(uint x)
{
    x = (x | x << 16) & 0x030000ffu;
    x = (x | x << 8) & 0x0300f00fu;
    x = (x | x << 4) & 0x030c30c3u;
    return (x | x << 2) & 0x09249249u;
}

INLINE float3 corner_of(const view *v, global const float *position, global const int *triangles,
                        int triangle, int k)
{
    return view_point(v, load3(position, triangles[3 * triangle + k]));
}

// A triangle beyond the grid takes the nearest cell, which costs time alone.
kernel void render_key_triangles(int items, view v, block_grid grid, float per_cell,
                                 float last_cell, global const float *position,
                                 global const int *triangles, global uint *keys)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 sum = corner_of(&v, position, triangles, i, 0) +
                 corner_of(&v, position, triangles, i, 1) +
                 corner_of(&v, position, triangles, i, 2);
    float3 at = (sum * (1.0f / 3.0f) - VECTOR(grid.min)) * per_cell;
    keys[i] = spread_bits((uint)clamp_to(at.x, 0.0f, last_cell)) |
              spread_bits((uint)clamp_to(at.y, 0.0f, last_cell)) << 1 |
              spread_bits((uint)clamp_to(at.z, 0.0f, last_cell)) << 2;
}

kernel void render_flag_leaves(int items, global const uint *keys, global uint *flags)
{
    int i = get_global_id(0);
    if (i < items)
        flags[i] = i % (1 << LEAF_BITS) == 0 || keys[i] != keys[i - 1];
}

kernel void render_list_leaves(int items, global const uint *keys, global const uint *leaves_before,
                               global int *starts, global uint *leaf_keys)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    uint leaf = leaves_before[i];
    if (i == items - 1)
        starts[leaves_before[items]] = items;
    if (leaves_before[i + 1] == leaf)
        return;
    starts[leaf] = i;
    leaf_keys[leaf] = keys[i];
}

INLINE float3 without_dust(float3 a)
{
    return fabs(a) > 1e-9f ? a : (float3)0.0f;
}

INLINE void store_facet(global facet *f, float3 a, float3 b, float3 c)
{
    b = without_dust(b - a), c = without_dust(c - a);
    float3 normal = without_dust(cross_of(b, c));
    float twice_area = length_of(normal), inverse = twice_area > 1e-8f ? 1.0f / twice_area : 0.0f;
    normal = without_dust(normal * inverse);
    store3(f->corner, 0, a);
    store3(f->normal, 0, normal);
    store3(f->u, 0, without_dust(cross_of(c, normal) * inverse));
    store3(f->v, 0, without_dust(cross_of(normal, b) * inverse));
}

kernel void render_fill_leaves(int items, view v, global const float *position,
                               global const int *triangles, global const int *order,
                               global const int *starts, global facet *facets,
                               global float *pyramid)
{
    int leaf = get_global_id(0);
    if (leaf >= items)
        return;
    box all = empty_box();
    for (int i = starts[leaf]; i < starts[leaf + 1]; i++) {
        float3 a = corner_of(&v, position, triangles, order[i], 0),
               b = corner_of(&v, position, triangles, order[i], 1),
               c = corner_of(&v, position, triangles, order[i], 2);
        store_facet(facets + i, a, b, c);
        all = joined(joined(all, (box){a, a}), joined((box){b, b}, (box){c, c}));
    }
    store_box(pyramid, leaf, (box){all.min - SLACK, all.max + SLACK});
}

// The level of `count` boxes from `first` on is followed by this one.
kernel void render_raise_pyramid(int items, int first, int count, global float *pyramid)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    box all = empty_box();
    for (int k = i << PYRAMID_BITS; k < min((i + 1) << PYRAMID_BITS, count); k++)
        all = joined(all, load_box(pyramid, first + k));
    store_box(pyramid, first + count + i, all);
}

// Around the leaves from `low` up to `high`, of `count`.
INLINE box box_of_leaves(global const float *pyramid, int count, int low, int high)
{
    const int mask = (1 << PYRAMID_BITS) - 1;
    box all = empty_box();
    for (int first = 0; low < high; low >>= PYRAMID_BITS, high >>= PYRAMID_BITS) {
        while (low < high && low & mask)
            all = joined(all, load_box(pyramid, first + low++));
        while (low < high && high & mask)
            all = joined(all, load_box(pyramid, first + --high));
        first += count;
        count = (count + mask) >> PYRAMID_BITS;
    }
    return all;
}

// How far two leaves are apart in the tree: the bits in which key and then number differ.
INLINE ulong gap_between(global const uint *keys, int count, int a, int b)
{
    return b < 0 || b >= count ? ULONG_MAX : (ulong)(keys[a] ^ keys[b]) << 32 | (uint)(a ^ b);
}

// Whether a's highest bit is under b's.
INLINE bool is_closer(ulong a, ulong b)
{
    return a < b && a < (a ^ b);
}

// The branch over the leaves `low` to `high`, which is inner node `number` if there are several.
INLINE void store_branch(global branch *b, int number, int low, int high, int count,
                         global const uint *keys, global const int *starts,
                         global const float *pyramid)
{
    box all = box_of_leaves(pyramid, count, low, high + 1);
    store3(b->min, 0, all.min);
    store3(b->max, 0, all.max);
    b->link = low < high ? FIRST_PAIR + 2 * number
                         : ~(starts[low] << LEAF_BITS | (starts[low + 1] - starts[low] - 1));
    b->axis = (31 - (int)clz((keys[low] ^ keys[high]) | 1u)) % 3;
}

// An item is an inner node, but for the last, which writes the root.
kernel void render_join_leaves(int items, global const uint *keys, global const int *starts,
                               global const float *pyramid, global branch *branches)
{
    int i = get_global_id(0);
    if (i == items - 1)
        store_branch(branches + ROOT_BRANCH, 0, 0, i, items, keys, starts, pyramid);
    if (i >= items - 1)
        return;
    int way = gap_between(keys, items, i, i + 1) < gap_between(keys, items, i, i - 1) ? 1 : -1;
    ulong behind = gap_between(keys, items, i, i - way);
    int bound = 2, length = 0, split = 0;
    while (is_closer(gap_between(keys, items, i, i + bound * way), behind))
        bound *= 2;
    for (int step = bound / 2; step > 0; step /= 2)
        if (is_closer(gap_between(keys, items, i, i + (length + step) * way), behind))
            length += step;
    int other = i + length * way, low = min(i, other), high = max(i, other);
    ulong whole = gap_between(keys, items, low, high);
    for (int step = bound / 2; step > 0; step /= 2)
        if (is_closer(gap_between(keys, items, low, low + split + step), whole))
            split += step;
    split += low;
    branches += FIRST_PAIR + 2 * i;
    store_branch(branches, split, low, split, items, keys, starts, pyramid);
    store_branch(branches + 1, split + 1, split + 1, high, items, keys, starts, pyramid);
}

// The eye is in the liquid if a ray from it first meets the mesh from behind.
kernel HEAVY void render_place_eye(int items, view v, global const facet *facets,
                                   global branch *branches)
{
    if ((int)get_global_id(0) >= items)
        return;
    liquid_mesh mesh = {branches, facets, 0, 0, 0};
    ray r = {SPREAD(v.eye), uniform3(0.36f, 0.8f, 0.48f)};
    branches[EYE_BRANCH].link = any_lane(nearest_facet(&mesh, r, NEVER, ALL_LANES).climb > 0.0f);
}
