// Smooths the mesh, and gives it normals, velocities and its contact with walls and solids.
#include "particles/neighbors.h"
#include "surface/sheets.h"

#define FLOW 0.7f       // the share of its way to its neighbours' mean that a vertex goes in a pass
#define LEAST_AREA 0.4f // square cells: slivers repay slowly
#define STAND_OFF 0.1f  // of a shell's thickness, from its middle: its distances are no more exact

#define CREASE 0.45f // neighbours' normals that differ by this much do not mix

typedef struct rings_of_four {
    lanes4 own, around[4];
    lanes3 normal;
    lanes area; // of the vertex's part of the surface
} rings_of_four;

INLINE rings_of_four gather_rings(int first, int count, global const int *rings,
                                  global const float4 *vertices)
{
    lane_rows own, around[4];
#pragma unroll
    for (int l = 0; l < LANES; l++) {
        int i = first + l < count ? first + l : first;
        own.of[l] = vertices[i];
#pragma unroll
        for (int k = 0; k < 4; k++)
            around[k].of[l] = vertices[rings[4 * (size_t)i + k]];
    }
    rings_of_four r;
    r.own = transposed(&own);
#pragma unroll
    for (int k = 0; k < 4; k++) {
        r.around[k] = transposed(around + k);
        r.around[k].xyz = v3_settled(v3_sub(r.around[k].xyz, r.own.xyz));
    }
    lanes3 a = v3_sub(r.around[2].xyz, r.around[0].xyz),
           b = v3_sub(r.around[3].xyz, r.around[1].xyz);
    r.normal =
        v3_settled((lanes3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x});
    lanes size = sqrt(lanes_dot(r.normal, r.normal));
    r.normal = v3_pick(size > 0.0f, v3_scale(r.normal, 1.0f / size), v3_all((float3)(0, 1, 0)));
    r.area = 0.25f * size;
    return r;
}

// One pass of volume-preserving mean curvature flow (Etikala 2022, 4.5). The volume that a vertex
// sweeps is a debt, which spreads over the mesh and is repaid along the normals. So each drop keeps
// its own volume, and no sum over the mesh is needed. Without `flow`, the pass only repays.
// Pinned vertices are already in `smoothed`.
HEAVY kernel void surface_smooth(int items, int count, float flow, float repaid,
                                 global const int *rings, global const uchar *pins,
                                 global const float4 *vertices, global float4 *smoothed)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    int_lanes is_free = (to_int_lanes(load_lanes(pins + first)) == 0) &
                        (to_int_lanes(lane_numbers()) + first < count);
    if (!any_lane(is_free))
        return;
    rings_of_four r = gather_rings(first, count, rings, vertices);
    lanes3 move = v3_scale(
        v3_add(v3_add(r.around[0].xyz, r.around[1].xyz), v3_add(r.around[2].xyz, r.around[3].xyz)),
        (lanes)(0.25f * FLOW * flow));
    lanes debt = r.own.w;
#pragma unroll
    for (int k = 0; k < 4; k++)
        debt += r.around[k].w == PINNED ? (lanes)0.0f : 0.2f * (r.around[k].w - r.own.w);
    lanes sweep = lanes_dot(move, r.normal);
    lanes rise = lanes_clamp(
        repaid * (debt - sweep * r.area) / lanes_max(r.area, (lanes)LEAST_AREA), -0.5f, 0.5f);
    lane_points places;
    lane_reals debts = {settled(debt - (sweep + rise) * r.area)};
    spill(v3_add(r.own.xyz, v3_step(move, r.normal, rise)), &places);
    for (int l = 0; l < LANES && first + l < count; l++)
        if (!pins[first + l])
            smoothed[first + l] = (float4)(point_of(&places, l), debts.of[l]);
}

// A normal's fourth number is PINNED where its vertex is.
INLINE void store_normals(global float4 *rows, int first, int count, lanes3 directions,
                          lanes pinned)
{
    lane_points spilled;
    lane_reals marks = {pinned};
    spill(directions, &spilled);
    for (int l = 0; l < LANES && first + l < count; l++)
        rows[first + l] = (float4)(point_of(&spilled, l), marks.of[l]);
}

HEAVY kernel void surface_find_normals(int items, int count, global const int *rings,
                                       global const float4 *vertices, global float4 *normals)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    rings_of_four r = gather_rings(first, count, rings, vertices);
    store_normals(normals, first, count, r.normal, r.own.w == PINNED ? r.own.w : (lanes)0.0f);
}

// Reflections magnify what ripples the flow has left, so normals are evened out further. Those on
// the waterline follow the open surface, which then runs level up to the wall.
HEAVY kernel void surface_smooth_normals(int items, int count, global const int *rings,
                                         global const float4 *normals, global float4 *smoothed)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    rings_of_four r = gather_rings(first, count, rings, normals);
    lanes3 sum = v3_all(0.0f);
    lanes total = 0.0f;
#pragma unroll
    for (int k = 0; k < 4; k++) {
        lanes3 step = r.around[k].xyz;
        lanes likeness = positive(1.0f - lanes_dot(step, step) * (1.0f / (CREASE * CREASE)));
        lanes weight =
            r.around[k].w == PINNED ? (lanes)0.0f : (r.own.w == PINNED ? (lanes)1.0f : likeness);
        sum = v3_step(sum, step, weight);
        total += weight;
    }
    sum = v3_step(r.own.xyz, sum,
                  r.own.w == PINNED ? 0.97f / lanes_max(total, (lanes)1.0f) : (lanes)0.22f);
    lanes size = sqrt(lanes_dot(sum, sum));
    store_normals(smoothed, first, count,
                  v3_pick(size > 0.01f, v3_settled(v3_scale(sum, 1.0f / size)), r.own.xyz),
                  r.own.w);
}

// The coarse field may not reach around a drop, whose own particles then tell its velocity.
INLINE float3 velocity_nearby(NEIGHBOR_PARAMETERS, global const float4 *loads, float3 point,
                              float3 otherwise)
{
    float4 sum = 0.0f;
    FOR_EACH_NEAR(j, point) {
        float3 offset = settled3((load3(sorted_position, j) - point) / near.radius);
        float rest = max_of(1.0f - dot_of(offset, offset), 0.01f), squared = rest * rest;
        sum = fma((float4)(settled3(loads[j].xyz), 1.0f), (float4)(squared * squared * loads[j].w),
                  sum);
    }
    return sum.w > 0.0f ? sum.xyz / sum.w : otherwise;
}

// The mesh was cut off short of a sheet, and now closes in on it.
INLINE float3 press_on_sheet(const surface_rules *rules, global const shape *solids, float3 point)
{
    sheet s = find_sheet(rules, solids, point, 2.0f * rules->cell);
    if (!is_on_sheet(rules, s) && s.away > fma(0.25f, rules->cell, s.half_way))
        return point;
    float wanted = s.is_fattened ? STAND_OFF * rules->thinnest : s.half_way;
    point = fma(s.normal, (float3)(wanted - s.away), point);
    point = point > TRIPLE(rules->low) ? point : TRIPLE(rules->low);
    return point < TRIPLE(rules->high) ? point : TRIPLE(rules->high);
}

// In a wedge between two obstacles, each pushes into the other, so they take turns. Walls go last.
INLINE float3 press_flat(const surface_rules *rules, global const shape *solids, float3 point)
{
    float3 pressed = point;
    bool is_buried = true;
    for (int turn = 0; turn < 6 && is_buried; turn++) {
        is_buried = false;
        for (int s = 0; s < rules->solid_count; s++) {
            float4 surface = shape_surface(solids + s, pressed);
            if (surface.w < -1e-3f * rules->cell) {
                pressed = fma(surface.xyz, (float3)-surface.w, pressed);
                is_buried = true;
            }
        }
        pressed = pressed > TRIPLE(rules->low) ? pressed : TRIPLE(rules->low);
        pressed = pressed < TRIPLE(rules->high) ? pressed : TRIPLE(rules->high);
    }
    if (rules->probe > 0.0f)
        pressed = press_on_sheet(rules, solids, pressed);
    return fma(point - pressed, (float3)PRESSED, pressed);
}

HEAVY kernel void surface_finish(int items, int count, surface_rules rules,
                                 global const shape *solids, FIELD_PARAMETERS, NEIGHBOR_PARAMETERS,
                                 global const float4 *loads, global const float4 *vertices,
                                 global const float4 *normals, global float *position,
                                 global float *normal, global float *velocity)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    liquid_field field = FIELD_ARGUMENTS;
    lane_rows places, directions;
    for (int l = 0; l < LANES; l++) {
        places.of[l] = vertices[first + l < count ? first + l : first];
        directions.of[l] = normals[first + l < count ? first + l : first];
    }
    lanes3 outward = transposed(&directions).xyz;
    store_lanes3(normal, first, outward);
    lane_points points, velocities;
    spill(v3_step(v3_all(TRIPLE(rules.origin)), transposed(&places).xyz, (lanes)rules.cell),
          &points);
    for (int l = 0; l < LANES; l++)
        set_point(&points, l, press_flat(&rules, solids, point_of(&points, l)));
    store_lanes3(position, first, refill(&points));
    // A mean about the surface is of liquid that lies deeper, and less so from a little way out.
    liquid_sample liquid =
        sample_lanes(&field, v3_step(refill(&points), outward, (lanes)(0.2f * grid.cell)));
    lane_reals fraction = {liquid.fraction};
    spill(liquid.velocity, &velocities);
    for (int l = 0; l < LANES && first + l < count; l++) {
        if (fraction.of[l] < 0.12f)
            set_point(&velocities, l,
                      velocity_nearby(near, sorted_position, cell_start, loads,
                                      point_of(&points, l), point_of(&velocities, l)));
    }
    store_lanes3(velocity, first, v3_settled(refill(&velocities)));
}
