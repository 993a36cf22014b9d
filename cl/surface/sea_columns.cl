// Works out what the mesh needs of each of the ocean's columns, and of those on the window's rim.
#include "surface/sea.h"

#define MOST_STEPS 64 // of a ray through a hull

INLINE float layer_value(const sea_rules *basin, global const float *values, int2 at)
{
    at = min(max(at, (int2)0), INT_PAIR(basin->grid.size) - 1);
    return values[at.x * basin->stride + at.y];
}

// A straight underside would leave air at the foot of a step, or in a hollow. So it drops to where
// the bed on any side leads, which changes nothing on a plane.
INLINE float underside_at(const sea_rules *basin, global const float *bed, int2 at)
{
    float lowest = layer_value(basin, bed, at);
    for (int k = 0; k < 9; k++) {
        int2 way = (int2)(k % 3 - 1, k / 3 - 1);
        float near = layer_value(basin, bed, at + way);
        if (near < lowest && has_column(basin, at + 2 * way))
            lowest =
                min_of(lowest, near + max_of(near - layer_value(basin, bed, at + 2 * way), 0.0f));
    }
    return lowest - SUNK * basin->spacing;
}

// Along `way`, from wet columns alone: the slopes of the level, of the bed, and of `flow`.
INLINE float3 slopes_along(const sea_rules *basin, global const float *height,
                           global const float *bed, global const float *flow, int2 at, int2 way)
{
    float3 ends[2];
    int span = 0;
#pragma unroll
    for (int k = 0; k < 2; k++) {
        int2 other = k ? at + way : at - way;
        bool counts =
            has_column(basin, other) &&
            is_wet_depth(basin, layer_value(basin, height, other) - layer_value(basin, bed, other));
        other = counts ? other : at;
        span += counts;
        ends[k] = (float3)(layer_value(basin, height, other), layer_value(basin, bed, other),
                           layer_value(basin, flow, other));
    }
    return span ? settled3(settled3(ends[1] - ends[0]) / ((float)span * basin->grid.cell))
                : (float3)0.0f;
}

INLINE bool is_in_bounds(global const shape *solid, float3 point)
{
    float3 gap = fabs(point - TRIPLE(solid->center)) - TRIPLE(solid->reach);
    return gap.x < 0.0f && gap.y < 0.0f && gap.z < 0.0f;
}

// Metres to the solid along `way`; FAR_AWAY if the ray leaves its bounds first.
INLINE float way_to(global const shape *solid, float3 point, float3 way, float least_step)
{
    float gone = 0.0f;
    for (int step = 0; step < MOST_STEPS; step++) {
        float3 at = fma(way, (float3)gone, point);
        float distance = shape_surface(solid, at).w;
        if (distance < 0.0f)
            return gone + distance;
        if (!is_in_bounds(solid, at))
            break;
        gone += max_of(distance, least_step);
    }
    return FAR_AWAY;
}

// A point in the open lies in a hull if one moving solid is under it and on all four sides. Gives
// the metres down to just under the middle of that shell, or 0.
INLINE float depth_of_hull(const sea_rules *basin, const surface_rules *rules,
                           global const shape *solids, float3 point)
{
    for (int s = 0; s < rules->solid_count; s++) {
        global const shape *solid = solids + s;
        if (solid->kind != SHAPE_POSED || solid->form != SHAPE_FIELD || !solid->moves ||
            !is_in_bounds(solid, point) || shape_surface(solid, point).w < 0.0f)
            continue;
        float found = 0.0f;
        for (int k = 0; k < 5 && found < FAR_AWAY; k++) {
            float2 level = (float2)((k == 0) - (k == 1), (k == 2) - (k == 3));
            found = way_to(solid, point, sea_point(basin->grid, level, k == 4 ? -1.0f : 0.0f),
                           0.5f * rules->thinnest);
        }
        if (found < FAR_AWAY)
            return fma(0.75f, rules->thinnest, found);
    }
    return 0.0f;
}

// The surface rises as the flow climbs the bed and converges, by continuity.
kernel void surface_read_columns(int items, sea_rules basin, surface_rules rules,
                                 global const shape *solids, global const float *height,
                                 global const float *bed, global const float *flow_a,
                                 global const float *flow_b, global sea_column *columns)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int2 at = (int2)(i / basin.grid.size[1], i % basin.grid.size[1]);
    float top = layer_value(&basin, height, at), depth = top - layer_value(&basin, bed, at);
    float3 flow =
        settled3((float3)(layer_value(&basin, flow_a, at), layer_value(&basin, flow_b, at), 0.0f));
    float3 a = slopes_along(&basin, height, bed, flow_a, at, (int2)(1, 0)),
           b = slopes_along(&basin, height, bed, flow_b, at, (int2)(0, 1));
    bool is_wet = is_wet_depth(&basin, depth);
    float hull = is_wet ? depth_of_hull(&basin, &rules, solids,
                                        sea_point(basin.grid, column_place(&basin, at), top))
                        : 0.0f;
    columns[i] =
        (sea_column){top - min_of(hull, depth - FILM * basin.spacing) * (hull > 0.0f),
                     underside_at(&basin, bed, at),
                     depth,
                     {a.x, b.x},
                     {flow.x, flow.y},
                     is_wet ? flow.x * a.y + flow.y * b.y - depth * (a.z + b.z) : 0.0f,
                     sea_shallows(basin.grid, height, bed, basin.stride, at, basin.spacing),
                     top - depth,
                     hull > 0.0f};
}

INLINE rim_column lone_rim_column(const water *w, const surface_rules *rules, int k)
{
    const sea_rules *basin = &w->basin;
    float2 place = node_place(basin, rules, convert_float2(rim_node(basin, k % basin->rim_count)));
    sea_column c = sea_between(w, place);
    int lowest = (int)floor(altitude_in_cells(basin, rules, c.bottom)),
        highest = max((int)floor(altitude_in_cells(basin, rules, c.top)), lowest);
    bool is_wet = is_wet_depth(basin, c.depth) &&
                  beyond(place, PAIR(basin->low), PAIR(basin->high)) < OVERLAP * rules->cell;
    return (rim_column){c.top, c.bottom, is_wet, lowest, highest, is_wet ? highest + 1 : INT_MIN};
}

// Wet neighbours share at least one level of nodes, and spray keeps a node clear of them. So the
// marched mesh leaves the window along one line on top and one below, which the ring can take up.
kernel void surface_find_rim(int items, sea_rules basin, surface_rules rules,
                             global const sea_column *columns, global rim_column *rim)
{
    int k = get_global_id(0);
    if (k >= items)
        return;
    water w = {basin, columns, 0};
    rim_column own = lone_rim_column(&w, &rules, k);
    for (int side = -1; side <= 1; side += 2) {
        rim_column other = lone_rim_column(&w, &rules, k + side + items);
        own.lowest = other.is_wet ? min(own.lowest, other.highest) : own.lowest;
        own.ceiling = max(own.ceiling, other.ceiling);
    }
    rim[k] = own;
}

// The layers of blocks that the sea can change in the window. An item for each line of columns.
kernel void surface_count_layers(int items, surface_rules rules, WATER_PARAMETERS,
                                 global int *layers)
{
    int i = get_global_id(0);
    if (i >= items || i < basin.hole_low[0] || i > basin.hole_high[0])
        return;
    water w = WATER_ARGUMENTS;
    float top = -FAR_AWAY;
    for (int j = max(basin.hole_low[1], 0); j <= min(basin.hole_high[1], basin.grid.size[1] - 1);
         j++)
        top = max_of(top, column_at(&w, (int2)(i, j))->top);
    float cells = altitude_in_cells(&basin, &rules, fma(2.0f, spray_height(&basin, &rules), top));
    atomic_max(layers, (int)clamp_to(cells, 0.0f, REACH) / SURFACE_SIDE + 2);
}
