// The layout of the liquid's field: a table of blocks, and 8 x 8 x 8 nodes for those that need
// them.
#ifndef RENDER_BLOCKS_H
#define RENDER_BLOCKS_H

#include "base/maths.h"
#include "render/view.h"

// A finished table entry: the slot, whether the block lies within the liquid, and the distance in
// blocks to the nearest one that holds surface.
enum { ENTRY_SLOT_SHIFT = 8, ENTRY_INSIDE = 128, ENTRY_CLEARANCE = 15 };

// The level is positive within the liquid, and near the surface about the distance to it. A cell
// keeps the levels at its corners as bytes, in two words: its faces at low and high z.
#define LEVEL_RANGE 4.0f
#define BYTES_PER_LEVEL (127.5f / LEVEL_RANGE)
#define INSIDE_BITS as_int(0x80808080u)

#define VECTOR(array) ((float3)((array)[0], (array)[1], (array)[2]))

INLINE float3 view_axes(const view *v, float3 a)
{
    return v->z_up ? (float3)(a.x, a.z, -a.y) : a;
}

INLINE float3 view_point(const view *v, float3 metres)
{
    return view_axes(v, (metres - VECTOR(v->origin)) * v->per_metre);
}

INLINE float3 scene_point(const view *v, float3 p)
{
    return (v->z_up ? (float3)(p.x, -p.z, p.y) : p) / v->per_metre + VECTOR(v->origin);
}

// In cubic voxels. The limit keeps a particle's splat within the grid.
INLINE float particle_volume(const view *v, global const float *volume, int i)
{
    if (!volume)
        return v->spacing * v->spacing * v->spacing;
    float scaled = volume[i] * v->per_metre * v->per_metre * v->per_metre;
    return clamp_to(scaled, 0.0f, 4096.0f);
}

// The side of a cube of that volume, by Newton's method.
INLINE float particle_width(const view *v, global const float *volume, int i)
{
    float size = particle_volume(v, volume, i), width = volume ? 2.0f : v->spacing;
    for (int k = 0; volume && k < 16; k++)
        width = (2.0f * width + size / (width * width)) * (1.0f / 3.0f);
    return width;
}

INLINE float strongest_absorption(const view *v)
{
    return max_of(max_of(v->absorption[0], v->absorption[1]), max_of(v->absorption[2], 1e-9f));
}

INLINE bool grid_holds(const block_grid *grid, float3 p)
{
    return p.x >= grid->min[0] && p.y >= grid->min[1] && p.z >= grid->min[2] &&
           p.x <= grid->max[0] && p.y <= grid->max[1] && p.z <= grid->max[2];
}

// These two serve single numbers and lanes alike. Nodes count from the grid's corner.
#define BLOCK_OF(grid, x, y, z) \
    (((x) >> 3) + (grid)->count[0] * (((y) >> 3) + (grid)->count[1] * ((z) >> 3)))
#define NODE_OF(slot, x, y, z) (((slot) << 9) | (((z)&7) << 6) | (((y)&7) << 3) | ((x)&7))

INLINE int3 block_place(const block_grid *grid, int block)
{
    int row = block / grid->count[0];
    return (int3)(block % grid->count[0], row % grid->count[1], row / grid->count[1]);
}

// Tallies stop growing here. Readers limit them to the same value, so order cannot matter.
#define TALLY_LIMIT (1 << 24)

INLINE void add_to_tally(global int *tally, int amount)
{
    if (amount > 0 && atomic_add(tally, amount) >= TALLY_LIMIT)
        atomic_sub(tally, amount);
}

#endif
