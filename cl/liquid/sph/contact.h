// How particles touch boundary samples (Akinci 2014, 3.2 and 5.2.2).
#ifndef LIQUID_SPH_CONTACT_H
#define LIQUID_SPH_CONTACT_H

#include "base/wide_sum.h"
#include "liquid/sph/sums.h"

// The two sets of samples: each one's search, and its samples in the order that they were laid in.
#define STILL_SAMPLE_PARAMETERS                                                             \
    neighbor_grid still, global const float *still_places, global const uint *still_starts, \
        global const uint *still_order, global const sph_sample *still_samples
#define MOVING_SAMPLE_PARAMETERS                                                               \
    neighbor_grid moving, global const float *moving_places, global const uint *moving_starts, \
        global const uint *moving_order, global const sph_sample *moving_samples

typedef struct contact {
    lanes density, stick, rub; // the others are weighted by the first
    lanes3 slope, pull;
} contact;

INLINE contact no_contact(void)
{
    return (contact){0.0f, 0.0f, 0.0f, v3_all(0.0f), v3_all(0.0f)};
}

INLINE pair closer(pair p)
{
    lanes distance = p.distance * (1.0f / SAMPLE_REACH);
    return (pair){p.offset, distance, positive(1.0f - distance)};
}

// Gives the sample's share of the density, and in `steepness` its slope over the offset.
INLINE lanes touch_sample(pair p, float own_share, sph_grip grip, int_lanes wanted, bool clings,
                          contact *c, lanes *steepness)
{
    pair close = closer(p);
    lanes volume = wanted ? (lanes)(SAMPLE_GAIN * own_share) : (lanes)0.0f,
          share = settled(volume * weight_of(close));
    c->density += share;
    c->stick = fma(share, (lanes)grip.stick, c->stick);
    c->rub = fma(share, (lanes)grip.rub, c->rub);
    *steepness = settled(volume * slope_of(close) * (-20.0f / (SAMPLE_REACH * SAMPLE_REACH)));
    c->slope = v3_step(c->slope, p.offset, *steepness);
    if (!clings)
        return share;
    lanes r = p.distance * (1.0f / ADHESION_REACH);
    lanes spline = sqrt(sqrt(positive((1.0f - r) * fma(r, (lanes)4.0f, (lanes)-2.0f))));
    float scale = -PLANE_WEIGHT / (SAMPLE_GAIN * ADHESION_REACH * ADHESION_REACH) * grip.adhesion;
    c->pull =
        v3_step(c->pull, p.offset, volume * spline * scale / lanes_max(p.distance, (lanes)0.5f));
    return share;
}

// The tile was sorted for another table, so lanes whose keys are close go round together.
typedef struct touch_walk {
    lane_integers keys;
    int_lanes wanted;
    row_walk rows;
} touch_walk;

INLINE touch_walk walk_from_lanes(const neighbor_grid *grid, lanes3 targets, int_lanes pending)
{
    touch_walk walk;
    lane_points points;
    spill(targets, &points);
    for (int l = 0; l < LANES; l++)
        walk.keys.of[l] = cell_key(grid, point_of(&points, l));
    walk.keys.all = pending ? walk.keys.all : (int_lanes)INT_MAX;
    return walk;
}

INLINE bool next_lanes(touch_walk *walk)
{
    int low = INT_MAX, high = 0;
    for (int l = 0; l < LANES; l++)
        low = min(low, walk->keys.of[l]);
    for (int l = 0; l < LANES; l++)
        high = walk->keys.of[l] - low < 8 ? max(high, walk->keys.of[l]) : high;
    if (low == INT_MAX)
        return false;
    walk->wanted = walk->keys.all <= high;
    walk->keys.all = walk->wanted ? (int_lanes)INT_MAX : walk->keys.all;
    walk->rows = walk_from_keys(low, high);
    return true;
}

INLINE int_lanes are_within(const neighbor_grid *grid, lanes3 offset)
{
    return lanes_dot(offset, offset) < grid->radius_squared;
}

// The points of a set within reach of any pending lane. The body adds to the lanes of `walk.wanted`
// alone.
#define FOR_EACH_TOUCHED(j, walk, set, targets, pending)                                \
    for (touch_walk walk = walk_from_lanes(&set, targets, pending); next_lanes(&walk);) \
        while (next_row(&walk.rows, &set, set##_starts))                                \
            for (int j = walk.rows.begin; j < walk.rows.end; j++)                       \
                if (any_lane(walk.wanted &                                              \
                             are_within(&set, lanes_offset(targets, load3(set##_places, j)))))

// `box` is a vector_summary.
INLINE int_lanes are_by_box(global const float *box, lanes3 p, float margin)
{
    return (p.x > box[0] - margin) & (p.y > box[1] - margin) & (p.z > box[2] - margin) &
           (p.x < box[3] + margin) & (p.y < box[4] + margin) & (p.z < box[5] + margin);
}

// A tile's places, with the first in lanes past the last row.
INLINE lanes3 own_places(global const float *places, int tile, int count)
{
    return v3_pick(are_rows(tile, count), tile_load3(places, tile),
                   v3_all(load3(places, tile * LANES)));
}

// Rounds each lane, so that the total does not depend on how particles fall into tiles.
INLINE int whole_total(lanes values, float most)
{
    lanes limited = lanes_clamp(values, -most, most);
    lane_integers parts = {to_int_lanes(limited + (limited < 0.0f ? (lanes)-0.5f : (lanes)0.5f))};
    uint total = 0;
#pragma unroll
    for (int l = 0; l < LANES; l++)
        total += (uint)parts.of[l];
    return as_int(total);
}

INLINE long whole_of(float value)
{
    return (long)(clamp_to(value, -0x1p56f, 0x1p56f) + (value < 0.0f ? -0.5f : 0.5f));
}

INLINE float sum_of(global const uint *sums, int solid, int which)
{
    global const uint *sum = sums + 2 * (solid * SUMS_PER_SOLID + which);
    return (float)as_long(sum[0] | (ulong)sum[1] << 32);
}

// The pressure that its rim's head gives about a body: the rise for a support in xyz, and in w that
// at its origin. `fall` is gravity x step, and like these in the units of a load.
INLINE float4 rim_pressure(global const uint *sums, int solid, float3 fall)
{
    return (float4)(fall * sum_of(sums, solid, SUM_RIM_MASS),
                    ADDED_ONE * sum_of(sums, solid, SUM_RIM_HEAD)) /
           sum_of(sums, solid, SUM_RIM);
}

// To a solid's impulse and twist. `arm` is from its origin.
INLINE void add_load(long *total, global const sph_solid *solid, float3 up, float3 arm, float3 load)
{
    load = fma(up, (float3)(-solid->lift_lost * dot_of(load, up)), load);
    float3 twist = cross_of(arm, load);
    const float parts[6] = {load.x, load.y, load.z, twist.x, twist.y, twist.z};
    for (int k = 0; k < 6; k++)
        total[k] += whole_of(parts[k]);
}

#endif
