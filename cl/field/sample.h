// Trilinear samples of the field that nodes.cl makes.
#ifndef FIELD_SAMPLE_H
#define FIELD_SAMPLE_H

#include "field/blocks.h"
#include "field/sea.h"

#define FIELD_PARAMETERS \
    lattice grid, global const uint *table, global const ulong *keys, global const float4 *corners
#define FIELD_ARGUMENTS                  \
    {                                    \
        grid, table, keys, corners, 0, 0 \
    }

// With the ocean's height field, whose columns are null where the shot has none.
#define SEA_FIELD_PARAMETERS                                          \
    lattice grid, global const uint *table, global const ulong *keys, \
        global const float4 *corners, sea_grid sea, global const float4 *sea_columns
#define SEA_FIELD_ARGUMENTS                           \
    {                                                 \
        grid, table, keys, corners, &sea, sea_columns \
    }

typedef struct liquid_field {
    lattice grid;
    global const uint *table;
    global const ulong *keys;
    global const float4 *corners;
    const sea_grid *sea;
    global const float4 *sea_columns;
} liquid_field;

// A cell, interpolated along y and z.
typedef struct cell_ends {
    float4 low, high; // along x
    float4 slopes;    // of the fraction: along y at both ends, and then along z
} cell_ends;

INLINE global const float *first_corner(const liquid_field *field, ulong key, int corner)
{
    uint block = find_block(field->table, field->keys, field->grid.hash_bits, key);
    return (global const float *)(field->corners + ((size_t)block * BLOCK_CORNERS + corner));
}

INLINE cell_ends ends_of_cell(global const float *first, float y, float z)
{
    float8 low = vload8(0, first), high = vload8(0, first + 4 * corner_index(0, 1, 0));
    float8 low_rise = vload8(0, first + 4 * corner_index(0, 0, 1)) - low;
    float8 high_rise = vload8(0, first + 4 * corner_index(0, 1, 1)) - high;
    low = fma((float8)z, low_rise, low);
    float8 along_y = fma((float8)z, high_rise, high) - low;
    float8 along_z = fma((float8)y, high_rise - low_rise, low_rise);
    float8 ends = fma((float8)y, along_y, low);
    return (cell_ends){ends.lo, ends.hi, (float4)(along_y.s37, along_z.s37)};
}

#define DRY 1e-6f // a fraction under which the liquid has no velocity

typedef struct point_sample {
    float3 velocity, slope; // the slope is the fraction's, per cell; it points into the liquid
    float fraction;
} point_sample;

INLINE point_sample sample_layer(const liquid_field *field, float3 point)
{
    float3 at = in_cells(&field->grid, point);
    int3 cell = cell_of(at);
    float3 part = at - convert_float4(cell.xyzz).xyz;
    int corner = corner_index(cell.x & 3, cell.y & 3, cell.z & 3);
    cell_ends ends = ends_of_cell(first_corner(field, key_of_cell(cell), corner), part.y, part.z);
    float4 value = fma((float4)part.x, ends.high - ends.low, ends.low);
    float2 across = fma((float2)part.x, ends.slopes.odd - ends.slopes.even, ends.slopes.even);
    if (!(value.w > DRY))
        return (point_sample){(float3)0.0f, (float3)0.0f, 0.0f};
    return (point_sample){value.xyz * (1.0f / value.w), (float3)(ends.high.w - ends.low.w, across),
                          value.w};
}

INLINE point_sample sample_with_slope(const liquid_field *field, float3 point)
{
    point_sample own = sample_layer(field, point);
    if (!field->sea_columns)
        return own;
    float4 at = point.xyzz, flow = (float4)(own.velocity, own.fraction), slope = own.slope.xyzz;
    join_sea(field->sea, field->sea_columns, field->grid.per_cell, &at, &flow, &slope);
    return (point_sample){flow.xyz, slope.xyz, flow.w};
}

// The liquid's velocity in xyz, and its fraction.
INLINE float4 sample_point(const liquid_field *field, float3 point)
{
    point_sample liquid = sample_with_slope(field, point);
    return (float4)(liquid.velocity, liquid.fraction);
}

typedef struct liquid_sample {
    lanes fraction;
    lanes3 velocity;
    lanes3 slope; // of the fraction, per cell; it points into the liquid
} liquid_sample;

INLINE liquid_sample with_sea(const liquid_field *field, liquid_sample own, lanes3 point)
{
    lane_points points, velocities, slopes;
    lane_reals fractions = {own.fraction};
    lane_rows flows, joined_slopes;
    spill(point, &points);
    spill(own.velocity, &velocities);
    spill(own.slope, &slopes);
    for (int l = 0; l < LANES; l++) {
        float4 at = point_of(&points, l).xyzz, slope = point_of(&slopes, l).xyzz,
               flow = (float4)(point_of(&velocities, l), fractions.of[l]);
        join_sea(field->sea, field->sea_columns, field->grid.per_cell, &at, &flow, &slope);
        flows.of[l] = flow;
        joined_slopes.of[l] = slope;
    }
    lanes4 flow = transposed(&flows);
    return (liquid_sample){flow.w, flow.xyz, transposed(&joined_slopes).xyz};
}

// Samples the first `count` lanes that `chosen` lists, or else the first `count`. Others get zeros,
// or the sea alone.
INLINE liquid_sample sample_some(const liquid_field *field, lanes3 point, const int *chosen,
                                 int count)
{
    places p = places_of(&field->grid, point);
    lane_integers key_low = {p.key_low}, key_high = {p.key_high}, corner = {p.corner};
    lane_reals y = {p.part.y}, z = {p.part.z};
    lane_rows lows, highs, slopes;
    for (int i = 0; chosen && i < 4; i++)
        lows.quarters[i] = highs.quarters[i] = slopes.quarters[i] = 0.0f;
    global const float *firsts[LANES];
    ulong last_key = NO_KEY;
    global const float *block = 0;
    for (int i = 0; i < count; i++) {
        int l = chosen ? chosen[i] : i;
        ulong key = whole_key(key_low.of[l], key_high.of[l]);
        if (key != last_key)
            block = first_corner(field, key, 0);
        last_key = key;
        firsts[i] = block + 4 * corner.of[l];
        WILL_NEED(firsts[i] + 4 * corner_index(1, 0, 0));
        WILL_NEED(firsts[i] + 4 * corner_index(1, 1, 0));
        WILL_NEED(firsts[i] + 4 * corner_index(0, 0, 1));
        WILL_NEED(firsts[i] + 4 * corner_index(1, 1, 1));
    }
    for (int i = 0; i < count; i++) {
        int l = chosen ? chosen[i] : i;
        cell_ends ends = ends_of_cell(firsts[i], y.of[l], z.of[l]);
        lows.of[l] = ends.low;
        highs.of[l] = ends.high;
        slopes.of[l] = ends.slopes;
    }

    lanes4 low = transposed(&lows), high = transposed(&highs), slope = transposed(&slopes);
    lanes x = p.part.x, fraction = fma(x, high.w - low.w, low.w);
    lanes3 momentum = v3_step(low.xyz, v3_sub(high.xyz, low.xyz), x);
    lanes3 gradient = {high.w - low.w, fma(x, slope.xyz.y - slope.xyz.x, slope.xyz.x),
                       fma(x, slope.w - slope.xyz.z, slope.xyz.z)};
    lanes per_fraction = fraction > DRY ? 1.0f / fraction : (lanes)0.0f;
    liquid_sample own = {fraction, v3_settled(v3_scale(momentum, per_fraction)),
                         v3_settled(gradient)};
    return field->sea_columns ? with_sea(field, own, point) : own;
}

INLINE liquid_sample sample_lanes(const liquid_field *field, lanes3 point)
{
    return sample_some(field, point, 0, LANES);
}

// A step in cells over which the fraction is as good as linear.
#define SHORT_STEP 0.4f

// The sample at `point`, for the `wanted` lanes, given that at `near`.
INLINE liquid_sample sample_again(const liquid_field *field, liquid_sample known, lanes3 near,
                                  lanes3 point, int_lanes wanted)
{
    lanes3 step = v3_settled(v3_scale(v3_sub(point, near), field->grid.per_cell));
    known.fraction += lanes_dot(known.slope, step);
    lane_integers is_far = {(wanted & (lanes_dot(step, step) > SHORT_STEP * SHORT_STEP)) & 1};
    if (!any_lane(is_far.all != 0))
        return known;
    int chosen[LANES], count = 0;
#pragma unroll
    for (int l = 0; l < LANES; l++) {
        chosen[count] = l;
        count += is_far.of[l];
    }
    liquid_sample fresh = sample_some(field, point, chosen, count);
    int_lanes far = is_far.all != 0;
    return (liquid_sample){far ? fresh.fraction : known.fraction,
                           v3_pick(far, fresh.velocity, known.velocity),
                           v3_pick(far, fresh.slope, known.slope)};
}

#endif
