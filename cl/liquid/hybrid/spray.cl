// Particles that have left the box fall freely, until they come back or land on the height field
// (Chentanez 2014, algorithm 3).
#include "liquid/hybrid/sea.h"

INLINE bool is_in_box(flip_tank t, float3 p)
{
    return p.x >= t.min[0] && p.y >= t.min[1] && p.z >= t.min[2] && p.x <= t.max[0] &&
           p.y <= t.max[1] && p.z <= t.max[2];
}

INLINE int2 column_at(flip_tank t, sea_link link, float3 p)
{
    int2 column = column_of(t, convert_int3(floor((p - triple(t.min)) * t.per_cell))) + 1;
    return (int2)(clamp(column.x, 1 - link.corner[0],
                        link.layout.size[0] / link.refine - link.corner[0]),
                  clamp(column.y, 1 - link.corner[1],
                        link.layout.size[1] / link.refine - link.corner[1]));
}

// In cells.
INLINE float above_sea(flip_tank t, sea_link link, global const float *depth,
                       global const float *bed, float3 p)
{
    return grid_height(t, t.up == 1 ? p.y : p.z) -
           sound(t, link, depth, bed, column_at(t, link, p)).level;
}

// `flies` gets 1 for the particles outside the box. Outside the columns that are `kept`, the sea
// already has those under `margin` cells above it.
kernel void hybrid_find_leavers(int items, flip_tank t, sea_link link, column_range kept,
                                float margin, global const float *depth, global const float *bed,
                                global const float *position, global uchar *ages,
                                global uint *flies)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 p = load3(position, i);
    bool is_sea =
        !is_among(kept, column_at(t, link, p)) && above_sea(t, link, depth, bed, p) <= margin;
    flies[i] = ages[i] != SPENT && !is_sea && !is_in_box(t, p);
    if (is_sea || flies[i])
        ages[i] = SPENT;
}

// Of what the sources have filled, the sea has the part that lies in it.
kernel void hybrid_drop_sunken(int items, flip_tank t, sea_link link, global const float *depth,
                               global const float *bed, global const float *position,
                               global uchar *ages)
{
    int i = get_global_id(0);
    if (i < items)
        ages[i] = above_sea(t, link, depth, bed, load3(position, i)) < 0.0f ? SPENT : 0;
}

// Appends the rows that a scan has counted to another table.
kernel void hybrid_hand_over(int items, global const uint *before, int first_row,
                             global const float *position, global const float *velocity,
                             global const ulong *id, global float *to_position,
                             global float *to_velocity, global ulong *to_id)
{
    int i = get_global_id(0);
    if (i >= items || before[i] == before[i + 1])
        return;
    int row = first_row + before[i];
    store3(to_position, row, load3(position, i));
    store3(to_velocity, row, load3(velocity, i));
    to_id[row] = id[i];
}

// `low` and `high` are the domain, and `open` its sides. `landed` gets each one's place in `rain`,
// which counts them by column, or -1.
kernel void hybrid_fly(int items, flip_tank t, sea_link link, float dt, float4 gravity, float4 low,
                       float4 high, int open, global const float *depth, global const float *bed,
                       global float *position, global float *velocity, global uint *returns,
                       global uint *stays, global int *landed, global uint *rain,
                       global uint *tally)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 fallen = fma(gravity.xyz, (float3)dt, load3(velocity, i)),
           free = fma(fallen, (float3)dt, load3(position, i));
    float p[3] = {free.x, free.y, free.z}, v[3] = {fallen.x, fallen.y, fallen.z},
          lows[3] = {low.x, low.y, low.z}, highs[3] = {high.x, high.y, high.z};
    bool is_lost = false;
    for (int axis = 0; axis < 3; axis++) {
        float within = clamp_to(p[axis], lows[axis] + WALL_MARGIN * t.cell,
                                highs[axis] - WALL_MARGIN * t.cell);
        if (within == p[axis])
            continue;
        if (open >> (2 * axis + (within < p[axis])) & 1) {
            is_lost |= axis != t.up;
            continue;
        }
        p[axis] = within;
        v[axis] = 0.0f;
    }
    float3 end = triple(p);
    store3(position, i, end);
    store3(velocity, i, triple(v));
    int2 column = column_at(t, link, end);
    bool is_back = is_in_box(t, end), is_over_box = is_inner(t.grid, cell_in(t, column, 1));
    bool lands = !is_lost && !is_over_box && above_sea(t, link, depth, bed, end) < 0.25f;
    returns[i] = is_back && !lands && !is_lost;
    stays[i] = !is_back && !lands && !is_lost;
    landed[i] = lands ? first_under(link, column) : -1;
    if (lands)
        atomic_inc(rain + landed[i]);
    if (is_lost)
        atomic_inc(tally + TALLY_LOST);
}

// One of those that landed in a column adds them all.
kernel void hybrid_rain(int items, sea_link link, float depth_each, global const int *landed,
                        global uint *rain, global float *depth)
{
    int i = get_global_id(0);
    if (i >= items || landed[i] < 0)
        return;
    uint count = atomic_xchg(rain + landed[i], 0);
    for (int k = 0; k < link.refine * link.refine && count; k++)
        depth[landed[i] + k / link.refine * link.layout.row + k % link.refine] +=
            count * depth_each;
}
