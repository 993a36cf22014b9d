// Whitewater as a density on a sparse grid (Kohl 2017, section 4.7): each particle adds to the
// voxels around it. The sums are integers, so their order does not matter.
#include "field/blocks.h"

#define LEAF_BITS 3
#define LEAF_VOXELS 512

// A particle reaches FOOTPRINT voxels along each axis, and so into two leaves at most.
#define FOOTPRINT 3
#define FOG_RADIUS 1.5f

INLINE float3 in_voxels(global const float *position, int i, float per_voxel)
{
    return load3(position, i) * per_voxel;
}

// Voxels are centred on whole numbers.
INLINE int3 first_voxel(float3 at)
{
    return cell_of(at + (1.0f - FOG_RADIUS));
}

// The key of the leaf that holds each chosen particle's first voxel. `kinds` has a bit for each.
kernel void fog_find_homes(int items, global const float *position, global const uchar *kind,
                           uint kinds, float per_voxel, global ulong *keys)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int3 first = first_voxel(in_voxels(position, i, per_voxel));
    ulong key = block_key(first.x >> LEAF_BITS, first.y >> LEAF_BITS, first.z >> LEAF_BITS);
    keys[i] = kinds >> (kind[i] & 31) & 1 ? key : NO_KEY;
}

// Marks which of the eight leaves at a home its particles reach. Bit a of a corner is a step along
// axis a.
kernel void fog_mark_leaves(int items, global const float *position, float per_voxel,
                            global const ulong *keys, global const uint *homes,
                            global uint *reached)
{
    int i = get_global_id(0);
    if (i >= items || keys[i] == NO_KEY)
        return;
    int3 first = first_voxel(in_voxels(position, i, per_voxel));
    int spills = ((first.x & 7) + FOOTPRINT - 1) >> LEAF_BITS |
                 ((first.y & 7) + FOOTPRINT - 1) >> LEAF_BITS << 1 |
                 ((first.z & 7) + FOOTPRINT - 1) >> LEAF_BITS << 2;
    uint corners = 0;
    for (int corner = 0; corner < 8; corner++)
        corners |= (corner & ~spills) == 0 ? 1u << corner : 0;
    atomic_or(reached + homes[i] - 1, corners);
}

kernel void fog_name_leaves(int items, global const ulong *home_keys, global const uint *reached,
                            global ulong *keys)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int home = i >> 3, corner = i & 7;
    ulong step = block_key(corner & 1, corner >> 1 & 1, corner >> 2) - block_key(0, 0, 0);
    keys[i] = reached[home] >> corner & 1 ? home_keys[home + 1] + step : NO_KEY;
}

// The quadratic B-spline. Its weights add up to 1 and are centred on the particle, so the fog has
// the particles' total and centroid wherever they lie among the voxels.
INLINE void spline_weights(float at, int first, float *weights)
{
    float offset = at - (float)(first + 1);
    weights[0] = 0.5f * (0.5f - offset) * (0.5f - offset);
    weights[1] = 0.75f - offset * offset;
    weights[2] = 0.5f * (0.5f + offset) * (0.5f + offset);
}

// OpenCL 1.2 has no atomics of 64 bits, so the carry goes into a second word.
INLINE void add_wide(global uint *low, global uint *high, ulong amount)
{
    uint part = (uint)amount, carry = (uint)(amount >> 32);
    if (part != 0 && atomic_add(low, part) + part < part)
        carry++;
    if (carry != 0)
        atomic_add(high, carry);
}

// A particle adds the square of its radius times `per_radius`. In a leaf, z runs fastest.
kernel void fog_splat(int items, global const float *position, global const float *radius,
                      float per_voxel, float per_radius, global const ulong *keys,
                      global const uint *homes, global const uint *leaves, global uint *low,
                      global uint *high)
{
    int i = get_global_id(0);
    if (i >= items || keys[i] == NO_KEY)
        return;
    float3 at = in_voxels(position, i, per_voxel);
    int3 first = first_voxel(at);
    float along_x[FOOTPRINT], along_y[FOOTPRINT], along_z[FOOTPRINT];
    spline_weights(at.x, first.x, along_x);
    spline_weights(at.y, first.y, along_y);
    spline_weights(at.z, first.z, along_z);
    float size = radius[i] * per_radius, amount = size * size;
    global const uint *corners = leaves + 8 * (size_t)(homes[i] - 1);
    for (int a = 0; a < FOOTPRINT; a++)
        for (int b = 0; b < FOOTPRINT; b++)
            for (int c = 0; c < FOOTPRINT; c++) {
                int x = (first.x & 7) + a, y = (first.y & 7) + b, z = (first.z & 7) + c;
                uint leaf = corners[x >> LEAF_BITS | y >> LEAF_BITS << 1 | z >> LEAF_BITS << 2] - 1;
                size_t voxel = (size_t)leaf * LEAF_VOXELS + ((x & 7) << 6 | (y & 7) << 3 | (z & 7));
                float share = amount * along_x[a] * along_y[b] * along_z[c];
                add_wide(low + voxel, high + voxel, (ulong)(share + 0.5f));
            }
}

// Leaves each voxel's density in `low`, as a float.
kernel void fog_finish(int items, float scale, global uint *low, global const uint *high)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    low[i] = as_uint(fma((float)high[i], 0x1p32f, (float)low[i]) * scale);
}

kernel void fog_origins(int items, global const ulong *leaf_keys, global int *origins)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    for (int axis = 0; axis < 3; axis++) {
        int biased = (int)(leaf_keys[i + 1] >> axis * KEY_BITS) & (2 * KEY_BIAS - 1);
        origins[3 * i + axis] = (biased - KEY_BIAS) * (1 << LEAF_BITS);
    }
}
