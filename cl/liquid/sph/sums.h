// SPH sums over the lists of locate.cl, in the manner of particles/neighbors.h.
#ifndef LIQUID_SPH_SUMS_H
#define LIQUID_SPH_SUMS_H

#include "base/vectors.h"
#include "liquid/sph/sample.h"
#include "particles/neighbors.h"

// A bundle of tiles shares `room` entries. On a GPU each particle has that many, interleaved with
// those of 31 others so that a group reads whole lines.
#define BUNDLE (LANES == 1 ? 1 : 16)
#define LIST_STRIDE (LANES == 1 ? 32 : 1)

#define PAIR_PARAMETERS                                                           \
    int count, int room, global const float *places, global const int *list_ends, \
        global const int *lists
#define PAIR_ARGUMENTS count, room, places, list_ends, lists

INLINE size_t bundle_start(int tile, int room)
{
    return LANES == 1 ? (size_t)(tile / 32) * 32 * room + tile % 32
                      : (size_t)(tile / BUNDLE) * room;
}

#define FOR_EACH_PAIR(j, tile)                                                                     \
    for (global const int *j##_list = lists + bundle_start(tile, room); j##_list; j##_list = 0)    \
        for (int j, j##_at = (tile) % BUNDLE ? list_ends[(tile)-1] : 0, j##_end = list_ends[tile]; \
             j##_at < j##_end && (j = j##_list[j##_at * LIST_STRIDE], true); j##_at++)

typedef struct pair {
    lanes3 offset;        // from the source to the targets
    lanes distance, rest; // the second is 1 less the first, or 0 beyond the support
} pair;

INLINE pair pair_at(lanes3 offset)
{
    lanes distance = sqrt(lanes_dot(offset, offset));
    return (pair){offset, distance, positive(1.0f - distance)};
}

INLINE pair pair_of(lanes3 targets, global const float *places, int j)
{
    return pair_at(lanes_offset(targets, load3(places, j)));
}

// Wendland's C2 kernel is OWN_WEIGHT times the first, and its gradient -SLOPE_SCALE times the
// second times the offset.
INLINE lanes weight_of(pair p)
{
    return p.rest * p.rest * p.rest * p.rest * fma(p.distance, (lanes)4.0f, (lanes)1.0f);
}

INLINE lanes slope_of(pair p)
{
    return p.rest * p.rest * p.rest;
}

// A mirror image thins out when the liquid along a wall does, and samples do not; that layer would
// lack an eighth of its lift, and sink. So the boundary's share of the density is spread over the
// pairs near it, which count for this much. A `closeness` is the root of the share over
// LAYER_WEIGHT.
INLINE lanes with_image(lanes value, lanes own, global const float *closeness, int j)
{
    return closeness ? value * fma(own, (lanes)closeness[j], (lanes)1.0f) : value;
}

// Calls a function whose last argument is the column of closeness, with none for a tile far from
// walls.
#define WITH_CLOSENESS(own, function, ...) \
    (any_lane((own) > 0.0f) ? function(__VA_ARGS__, own, closeness) : function(__VA_ARGS__, own, 0))

INLINE lanes3 v3_cross(lanes3 a, lanes3 b)
{
    return (lanes3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

INLINE int_lanes are_rows(int tile, int count)
{
    return to_int_lanes(lane_numbers()) + tile * LANES < count;
}

// A tile's rows of a column, with zeros past the last.
INLINE lanes own_rows(global const float *column, int tile, int count)
{
    return are_rows(tile, count) ? load_lanes(column + tile * LANES) : (lanes)0.0f;
}

INLINE lanes3 own_rows3(global const float *column, int tile, int count)
{
    return v3_pick(are_rows(tile, count), tile_load3(column, tile), v3_all(0.0f));
}

// Over that of the scene's own liquid. Where all weigh the same there is no column.
INLINE lanes own_mass(global const float *mass, int tile, int count)
{
    return mass ? (are_rows(tile, count) ? load_lanes(mass + tile * LANES) : (lanes)1.0f)
                : (lanes)1.0f;
}

INLINE float3 in_supports(const sph_tank *tank, float3 point)
{
    return (point - TRIPLE(tank->origin)) * tank->per_support;
}

// How much a sample counts. As it comes out of a wall's own layer, it gains what that loses.
INLINE float exposure(const sph_tank *tank, float3 place)
{
    float3 low = TRIPLE(tank->low) - place, high = place - TRIPLE(tank->high),
           behind = low > high ? low : high;
    float hidden =
        clamp_to(max_of(behind.x, max_of(behind.y, behind.z)) * (1.0f / SAMPLE_DEPTH), 0.0f, 1.0f);
    return hidden < 0.99f ? 1.0f - hidden * hidden * hidden : 0.0f;
}

INLINE lanes motion_row(global const float *own, int row)
{
    return load_lanes(own + row * LANES);
}

INLINE lanes3 motion_rows3(global const float *own, int row)
{
    return (lanes3){motion_row(own, row), motion_row(own, row + 1), motion_row(own, row + 2)};
}

INLINE void set_motion_row(global float *own, int row, lanes value)
{
    store_lanes(settled(value), own + row * LANES);
}

INLINE void set_motion_rows3(global float *own, int row, lanes3 value)
{
    set_motion_row(own, row, value.x);
    set_motion_row(own, row + 1, value.y);
    set_motion_row(own, row + 2, value.z);
}

// A tile's rows of `motion`, or NULL where it touches no moving solid.
INLINE global float *motion_of(global float *motion, int tile)
{
    global float *own = motion ? motion + (size_t)tile * MOTION_ROWS * LANES : 0;
    return own && any_lane(motion_row(own, MOTION_TOUCHED) > 0.0f) ? own : 0;
}

// By which the boundary's own motion lowers the rise of the density.
INLINE lanes motion_rate(global float *motion, int tile)
{
    global const float *own = motion_of(motion, tile);
    return own ? motion_row(own, MOTION_RATE) : (lanes)0.0f;
}

INLINE global uint *tally_slot(global uint *tallies, int tile)
{
    return tallies + (tile >> 7) % TALLY_SLOTS * TALLY_WORDS;
}

// Adds values from 0 to 16 to a sum of two words, and gives the greatest.
INLINE uint add_to_sum(global uint *sum, lanes values)
{
    lane_integers parts = {
        to_int_lanes(fma(lanes_clamp(values, 0.0f, 16.0f), (lanes)TALLY_ONE, (lanes)0.5f))};
    uint added = 0, greatest = 0;
#pragma unroll
    for (int l = 0; l < LANES; l++) {
        added += parts.of[l];
        greatest = max(greatest, (uint)parts.of[l]);
    }
    if (added && atomic_add(sum, added) > ~added)
        atomic_inc(sum + 1);
    return greatest;
}

// The total of such a sum over the slots, which it clears.
INLINE ulong collect_sum(global uint *tallies)
{
    ulong total = 0;
    for (int i = 0; i < TALLY_SLOTS; i++, tallies += TALLY_WORDS) {
        total += tallies[0] + ((ulong)tallies[1] << 32);
        tallies[0] = tallies[1] = 0;
    }
    return total;
}

#endif
