// Impacts start waves on the surface points, and waves move the liquid (Roy 2020, 6.2 and 6.3).
#include "particles/neighbors.h"
#include "splash/facts.h"
#include "splash/links.h"
#include "splash/paths.h"

// Eq. 9 and 10. A crater is as deep as the drop's energy can make it. Gives that depth and the
// radius, in spacings.
kernel void wave_list_impacts(int items, frame_rules frame, wave_rules rules,
                              global const uint *impacts_before, global const float *position,
                              global const float *slip, global const int *share,
                              global float *places, global float2 *craters)
{
    int i = get_global_id(0);
    if (i >= items || impacts_before[i] == impacts_before[i + 1])
        return;
    float speed = length_of(settled3(load3(slip, i) * (frame.per_speed / IMPACT_BLEND)));
    float radius = rules.radius * min_of(fma(speed, 0.05f, 0.8f), WIDEST_CRATER);
    float area = rules.dimensions > 1.0f ? 0.2f * radius * radius : 0.75f * radius;
    float depth = rules.strength * speed * sqrt((float)share[i] / (WHOLE_SHARE * area));
    store3(places, impacts_before[i], load3(position, i));
    craters[impacts_before[i]] = (float2)(depth > 1e-6f ? depth : 0.0f, radius);
}

// The bump (1 - u)^3 (1 - m u), with u the squared distance in radii, has no net volume: its rim
// holds what its crater lacks. It starts as a rate, so that the surface does not jump.
kernel void wave_seed(int items, float spacing, wave_rules rules, NEIGHBOR_PARAMETERS,
                      global const uint *order, global const float2 *craters,
                      global const float *position, global float *rate)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 point = load3(position, i);
    float sum = 0.0f, crowding = 0.0f, rim = rules.dimensions > 1.0f ? 5.0f : 9.0f;
    FOR_EACH_NEAR(j, point) {
        float2 crater = craters[order[j]];
        float3 offset = settled3((load3(sorted_position, j) - point) / (spacing * crater.y));
        float u = min_of(dot_of(offset, offset), 0.99f),
              swell = crater.x * (1.0f - u) * (1.0f - u) * (1.0f - u);
        sum = fma(swell, fma(rim, u, -1.0f), sum);
        crowding += swell;
    }
    // Drops that land in foaming water do not dig ever deeper.
    float gain = rules.frequency * sum / sqrt(1.0f + crowding * crowding / rules.most);
    rate[i] += fabs(gain) > 1e-8f ? gain : 0.0f;
}

// In a linear wave, liquid moves along the normal by the height, and along the surface by its
// gradient over the wave number. The second is the tangential velocity of eq. 12.
HEAVY kernel void wave_find_motions(int items, int count, frame_rules frame, wave_rules rules,
                                    LINK_PARAMETERS, global const float *position,
                                    global const float *normal, global const float *height,
                                    global const float *rate, global float *shift,
                                    global float *stir)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes3 point = tile_vectors(position, tile, count), n = tile_load3(normal, tile),
           slope = v3_all(0.0f), rate_slope = slope;
    lanes h = tile_values(height, tile, count), r = tile_values(rate, tile, count);
    float scale = -0.5f * rules.depth / frame.spacing;
    FOR_EACH_LINK(at, tile)
    {
        int j = list[at];
        lanes3 lever = v3_settled(v3_scale(lanes_offset(point, load3(position, j)),
                                           scale * load_lanes(link_part(links, at, 1))));
        slope = v3_step(slope, lever, height[j] - h);
        rate_slope = v3_step(rate_slope, lever, rate[j] - r);
    }
    slope = v3_settled(slope);
    rate_slope = v3_settled(rate_slope);
    tile_store3(shift, tile, v3_settled(v3_step(slope, n, h - lanes_dot(slope, n))));
    tile_store3(stir, tile, v3_settled(v3_step(rate_slope, n, r - lanes_dot(rate_slope, n))));
}

kernel void wave_flag_liquid(int items, int coarse_count, global const uint *noted,
                             global const uchar *state, global uint *flags)
{
    int i = get_global_id(0);
    if (i < items)
        flags[i] = state[i] != STATE_BALLISTIC && (i >= coarse_count || (noted[i] & 255) < 250);
}

kernel void wave_list_liquid(int items, global const uint *flags_before,
                             global const float *position, global int *rows, global float *points)
{
    int i = get_global_id(0);
    if (i >= items || flags_before[i] == flags_before[i + 1])
        return;
    rows[flags_before[i]] = i;
    store3(points, flags_before[i], load3(position, i));
}

// Particles take the motion of the points around them, and none from 2.5 spacings down.
HEAVY kernel void wave_move_liquid(int items, frame_rules frame, barriers bounds,
                                   global const shape *solids, NEIGHBOR_PARAMETERS,
                                   global const float *normal, global const float *shift,
                                   global const float *stir, int count, global const float *targets,
                                   global const uint *order, global const int *rows,
                                   global float *position, global float *velocity)
{
    int tile = get_global_id(0), first = tile * LANES;
    if (tile >= items)
        return;
    lanes3 point = tile_load3(targets, tile), moved = v3_all(0.0f), stirred = moved;
    lanes total = 0.0f, depths = 0.0f;
    float per_radius = 1.0f / near.radius, per_square = 1.0f / near.radius_squared;
    FOR_EACH_SOURCE_OF(j, targets, count, tile)
    {
        lanes3 offset = lanes_offset(point, load3(sorted_position, j));
        lanes squared = lanes_dot(offset, offset),
              weight = fma(squared, (lanes)(-0.99f * per_square), (lanes)1.0f);
        weight = squared < near.radius_squared ? weight * weight * weight : (lanes)0.0f;
        moved = v3_step(moved, v3_all(load3(shift, j)), weight);
        stirred = v3_step(stirred, v3_all(load3(stir, j)), weight);
        depths =
            fma(settled(lanes_dot(offset, v3_all(load3(normal, j))) * -per_radius), weight, depths);
        total += weight;
    }
    lanes per_total = 1.0f / lanes_max(total, (lanes)1e-7f), depth = settled(depths * per_total);
    lanes scale =
        per_total * lanes_clamp(lanes_min(1.4f - 1.75f * depth, 2.0f + 5.0f * depth), 0.0f, 1.0f);
    lanes3 aim = v3_step(point, v3_settled(v3_scale(moved, scale)), (lanes)frame.spacing);
    lane_points aims, gains;
    spill(aim, &aims);
    spill(v3_scale(v3_settled(v3_scale(stirred, scale)), (lanes)(1.0f / frame.per_speed)), &gains);
    for (int l = 0; l < LANES && first + l < count; l++) {
        int row = rows[order[first + l]];
        store3(position, row,
               slide(&bounds, solids, load3(targets, first + l), point_of(&aims, l)));
        store3(velocity, row, load3(velocity, row) + point_of(&gains, l));
    }
}
