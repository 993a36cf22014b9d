// A symmetric Laplacian on the surface points (after Mercier 2015), which are in the search's
// order.
#include "field/sample.h"
#include "particles/neighbors.h"
#include "splash/links.h"
#include "splash/paths.h"
#include "splash/rules.h"

#define ELBOW_ROOM 0.74f // of the links' reach: how far points push each other
#define NUDGE 0.25f      // the share of an overlap by which they part in a frame

INLINE lanes3 unit_or_zero(lanes3 a)
{
    a = v3_settled(a);
    lanes size = sqrt(lanes_dot(a, a));
    return v3_scale(a, size > 0.0f ? 1.0f / size : (lanes)0.0f);
}

HEAVY kernel void wave_links_sample_normals(int items, int count, frame_rules rules,
                                            SEA_FIELD_PARAMETERS, global const float *position,
                                            global float *normal)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    liquid_field field = SEA_FIELD_ARGUMENTS;
    lanes3 slope = sample_lanes(&field, tile_vectors(position, tile, count)).slope;
    tile_store3(normal, tile, unit_or_zero(v3_times(slope, -TRIPLE(rules.free_axes))));
}

// In radii; zero for a source out of reach.
INLINE lanes3 offset_to(const neighbor_grid *near, lanes3 point, float3 source, int_lanes *is_near)
{
    lanes3 offset = lanes_offset(point, source);
    *is_near = lanes_dot(offset, offset) < near->radius_squared;
    return v3_settled(
        v3_scale(v3_pick(*is_near, offset, v3_all(0.0f)), (lanes)(1.0f / near->radius)));
}

// The two sides of a sheet do not speak to each other.
INLINE lanes affinity(lanes3 offset, int_lanes is_near, lanes3 normal, float3 other_normal)
{
    lanes weight = (1.0f - lanes_dot(offset, offset)) *
                   lanes_clamp(2.0f * lanes_dot(normal, v3_all(other_normal)), 0.0f, 1.0f);
    return (is_near & (weight > 1e-4f)) ? weight : (lanes)0.0f;
}

// Smooths the normals, gives new points the waves around them, and nudges points apart for the next
// frame: on points left at random, a ring would lose a third of its energy to scattering.
HEAVY kernel void wave_links_survey(int items, NEIGHBOR_PARAMETERS, LIST_PARAMETERS,
                                    global const float *raw_normal, global const float *height,
                                    global const float *rate, global float *normal,
                                    global float *new_height, global float *new_rate,
                                    barriers bounds, global const shape *solids,
                                    global float *nudged)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    (void)cell_start;
    lanes3 point = tile_load3(sorted_position, tile), own = tile_load3(raw_normal, tile),
           mean = v3_all(0.0f), waves = mean, push = mean;
    FOR_EACH_LISTED(j, tile) {
        int_lanes is_near;
        float3 other = load3(raw_normal, j);
        lanes3 offset = offset_to(&near, point, load3(sorted_position, j), &is_near);
        lanes weight = affinity(offset, is_near, own, other);
        mean = v3_step(mean, v3_all(other), weight);
        lanes apart = sqrt(lanes_dot(offset, offset));
        push =
            v3_step(push, offset,
                    weight > 0.0f ? positive(ELBOW_ROOM - apart) / (apart + 0.01f) : (lanes)0.0f);
        if (height[j] != UNSET)
            waves = v3_step(waves, v3_all((float3)(height[j], rate[j], 1.0f)),
                            weight * weight * weight);
    }
    waves = v3_settled(v3_scale(waves, 1.0f / (waves.z + 1e-6f)));
    lanes own_height = tile_values(height, tile, near.count);
    mean = unit_or_zero(mean);
    tile_store3(normal, tile, mean);
    push = v3_settled(v3_step(push, mean, -lanes_dot(v3_settled(push), mean)));
    lane_points aims;
    spill(v3_step(point, push,
                  NUDGE * near.radius / lanes_max(sqrt(lanes_dot(push, push)) * 2.0f, (lanes)1.0f)),
          &aims);
    for (int l = 0, i = tile * LANES; l < LANES && i < near.count; l++, i++)
        store3(nudged, i, slide(&bounds, solids, load3(sorted_position, i), point_of(&aims, l)));
    store_lanes(own_height == UNSET ? waves.x : own_height, new_height + tile * LANES);
    store_lanes(own_height == UNSET ? waves.y : tile_values(rate, tile, near.count),
                new_rate + tile * LANES);
}

// Each link gets its weight, and its squared length in spacings along the surface. Both come out
// the same from either end.
HEAVY kernel void wave_links_measure(int items, NEIGHBOR_PARAMETERS, LINK_PARAMETERS, float spacing,
                                     global const float *normal, global float *degree)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    (void)cell_start;
    lanes3 point = tile_load3(sorted_position, tile), own = tile_load3(normal, tile);
    int_lanes rows = to_int_lanes(lane_numbers()) + tile * LANES;
    lanes sum = 0.0f;
    float reach = near.radius / spacing;
    FOR_EACH_LINK(at, tile)
    {
        int j = list[at];
        int_lanes is_near;
        float3 other = load3(normal, j);
        lanes3 offset = offset_to(&near, point, load3(sorted_position, j), &is_near);
        lanes weight = affinity(offset, is_near & (rows != j), own, other);
        lanes rise = settled(0.5f * lanes_dot(offset, v3_add(own, v3_all(other))));
        store_lanes(weight, link_part(links, at, 0));
        store_lanes(lanes_max(lanes_dot(offset, offset) - rise * rise, (lanes)0.05f) *
                        (reach * reach),
                    link_part(links, at, 1));
        sum += weight;
    }
    store_lanes(sum, degree + tile * LANES);
}

// Turns each link into its part of the mass and of the stiffness. The Laplacian is a weighted mean
// of 2 d (h_j - h_i) / r^2 in d dimensions. Alone, it would let short waves lag; mass shared along
// the links cancels the leading error, in space and in time. A point's weights add up to at most
// 1.2, which keeps the mass positive definite.
HEAVY kernel void wave_links_weigh(int items, wave_rules rules, LINK_PARAMETERS,
                                   global const float *degree)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes own = load_lanes(degree + tile * LANES);
    float in_space = rules.dimensions / (2.0f * rules.dimensions + 4.0f),
          in_time = rules.stride * rules.stride / 6.0f;
    FOR_EACH_LINK(at, tile)
    {
        lanes other = degree[list[at]];
        lanes total = lanes_max(0.5f * (own + other), lanes_max(own, other) * (1.0f / 1.2f));
        lanes weight = load_lanes(link_part(links, at, 0)) / lanes_max(total, (lanes)0.5f);
        lanes bending = 2.0f * rules.dimensions / load_lanes(link_part(links, at, 1));
        store_lanes(weight * lanes_min(fma(bending, (lanes)in_time, (lanes)in_space), (lanes)0.4f),
                    link_part(links, at, 0));
        store_lanes(weight * bending, link_part(links, at, 1));
    }
}
