// Trilinear samples of the field that field.cl makes.
#ifndef WHITEWATER_SAMPLE_H
#define WHITEWATER_SAMPLE_H

#include "whitewater/blocks.h"

#define FIELD_PARAMETERS \
    lattice grid, global const uint *table, global const ulong *keys, global const float4 *corners
#define FIELD_ARGUMENTS            \
    {                              \
        grid, table, keys, corners \
    }

typedef struct liquid_field {
    lattice grid;
    global const uint *table;
    global const ulong *keys;
    global const float4 *corners;
} liquid_field;

INLINE global const float *corners_of(const liquid_field *field, ulong key, int corner)
{
    uint block = find_block(field->table, field->keys, field->grid.hash_bits, key);
    return (global const float *)(field->corners + (size_t)block * BLOCK_CORNERS + corner);
}

// The value within a cell. `slope` gets the gradient of its w, per cell.
INLINE float4 interpolate(global const float *first, float x, float y, float z, float4 *slope)
{
    float8 low = vload8(0, first), high = vload8(0, first + 4 * corner_index(0, 1, 0));
    float8 low_rise = vload8(0, first + 4 * corner_index(0, 0, 1)) - low;
    float8 high_rise = vload8(0, first + 4 * corner_index(0, 1, 1)) - high;
    low = fma((float8)z, low_rise, low);
    float8 along_y = fma((float8)z, high_rise, high) - low;
    float8 along_z = fma((float8)y, high_rise - low_rise, low_rise);
    float8 ends = fma((float8)y, along_y, low);
    float4 along_x = ends.hi - ends.lo;
    *slope = (float4)(along_x.w, lerp_of(along_y.s3, along_y.s7, x),
                      lerp_of(along_z.s3, along_z.s7, x), 0.0f);
    return fma((float4)x, along_x, ends.lo);
}

#define DRY 1e-6f // a fraction under which the liquid has no velocity

// The liquid's velocity in xyz, and its fraction.
INLINE float4 sample_point(const liquid_field *field, float3 point)
{
    float3 at = in_cells(&field->grid, point), whole = floor(at), part = at - whole;
    int3 cell = convert_int3(whole);
    int corner = corner_index(cell.x & 3, cell.y & 3, cell.z & 3);
    float4 slope, value = interpolate(corners_of(field, key_of_cell(cell), corner), part.x, part.y,
                                      part.z, &slope);
    return value.w > DRY ? (float4)(value.xyz * (1.0f / value.w), value.w) : (float4)0.0f;
}

typedef struct liquid_sample {
    lanes fraction;
    lanes3 velocity;
    lanes3 slope; // of the fraction, per cell; it points into the liquid
} liquid_sample;

INLINE int_lanes split_axis(const lattice *grid, int axis, lanes point, float *part)
{
    lanes at = lanes_clamp((point - grid->origin[axis]) * grid->per_cell, -REACH, REACH);
    lanes whole = floor(at);
    store_lanes(at - whole, part);
    return to_int_lanes(whole);
}

// All the blocks are found before any is read, so that the lanes' cache misses overlap.
INLINE liquid_sample sample_lanes(const liquid_field *field, lanes3 point)
{
    lane_points part;
    int_lanes x = split_axis(&field->grid, 0, point.x, part.x);
    int_lanes y = split_axis(&field->grid, 1, point.y, part.y);
    int_lanes z = split_axis(&field->grid, 2, point.z, part.z);
    int block_x[LANES], block_y[LANES], block_z[LANES], corner[LANES];
    store_lanes(x >> 2, block_x);
    store_lanes(y >> 2, block_y);
    store_lanes(z >> 2, block_z);
    store_lanes((x & 3) + 5 * (y & 3) + 25 * (z & 3), corner);

    global const float *firsts[LANES];
    for (int l = 0; l < LANES; l++)
        firsts[l] = corners_of(field, block_key(block_x[l], block_y[l], block_z[l]), corner[l]);
    float4 values[LANES], slopes[LANES];
    for (int l = 0; l < LANES; l++)
        values[l] = interpolate(firsts[l], part.x[l], part.y[l], part.z[l], slopes + l);

    lanes4 value = transposed(values);
    lanes per_fraction = value.w > DRY ? 1.0f / value.w : (lanes)0.0f;
    return (liquid_sample){value.w, v3_settled(v3_scale(value.xyz, per_fraction)),
                           v3_settled(transposed(slopes).xyz)};
}

#endif
