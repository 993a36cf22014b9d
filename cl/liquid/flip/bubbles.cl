// Trapped bubbles (Etikala 2022, 4.8). They move as the liquid's particles do, and rise.
#include "liquid/flip/parcels.h"
#include "liquid/flip/surface.h"

INLINE uint chance_of(uint seed, ulong id)
{
    return random_key(random_key(seed ^ 0xb0bb1eu, (uint)id), (uint)(id >> 32));
}

// Of the liquid's new rows, from `first` on.
kernel void flip_choose_bubbles(int items, int first, uint seed, float odds, global const ulong *id,
                                global uint *chosen)
{
    int i = get_global_id(0);
    if (i < items)
        chosen[i] = random_unit(chance_of(seed, id[first + i]), 0) < odds;
}

// Radii run from 0.3 of the largest, and small ones are more common.
kernel void flip_add_bubbles(int items, int first, uint seed, float largest,
                             global const uint *before, int first_row, global const float *position,
                             global const float *velocity, global const ulong *id,
                             global float *places, global float *velocities, global ulong *ids,
                             global float *radii)
{
    int i = get_global_id(0);
    if (i >= items || before[i] == before[i + 1])
        return;
    int row = first_row + before[i];
    float size = random_unit(chance_of(seed, id[first + i]), 1);
    store3(places, row, load3(position, first + i));
    store3(velocities, row, load3(velocity, first + i));
    ids[row] = id[first + i];
    radii[row] = largest * fma(0.7f * size, size, 0.3f);
}

// One bursts when its cell is no longer liquid, or it leaves.
kernel void flip_burst_bubbles(int items, flip_tank t, global const float *fullness,
                               global const float *places, global uint *keep)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 at = fma(load3(places, i) - triple(t.min), (float3)t.per_cell, (float3)1.0f);
    int3 is_out = (at < 1.0f) | (at >= (float3)(LAST_FACE(t, 0), LAST_FACE(t, 1), LAST_FACE(t, 2)));
    int3 cell = convert_int3(is_out ? (float3)0.0f : at);
    keep[i] =
        fullness[t.grid.first + cell.x + cell.y * t.grid.row + cell.z * t.grid.plane] >= HALF_FULL;
}

// At Hadamard's speed, g r^2 / 3 nu, but under that of a spherical cap, about sqrt(g r). `rise` is
// minus gravity times the substep.
kernel void flip_raise_bubbles(int items, flip_tank t, float4 rise, float gravity, float kinematic,
                               global const shape *shapes, int shape_count,
                               global const float *radii, global float *places)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float r = radii[i], time = 1.0f / (3.0f * kinematic / (r * r) + sqrt(gravity / r));
    float3 step = settled3(rise.xyz * time), p = load3(places, i);
    int parts = (int)min_of(2.0f * length_of(step) * t.per_cell, 30.0f) + 1;
    for (int k = 0; k < parts; k++) {
        float3 next = p + step / (float)parts;
        int3 is_out = (next < triple(t.low)) | (next > triple(t.high));
        p = is_out.x | is_out.y | is_out.z || leeway(t, shapes, shape_count, next) < 0.0f ? p
                                                                                          : next;
    }
    store3(places, i, p);
}
