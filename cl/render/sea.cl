// Turns the `ocean` layer into the map that rays read, and joins it to the particles' field.
#include "render/sea.h"
#include "stage/sea.h"

#define FILM 0.02f // spacings: a column with less water is dry

INLINE int layer_column(const view *v, sea_grid sea, int i, int j)
{
    return i * sea.size[1] + (v->z_up ? sea.size[1] - 1 - j : j);
}

INLINE float view_height(const view *v, float metres)
{
    return (metres - (v->z_up ? v->origin[2] : v->origin[1])) * v->per_metre;
}

// NEVER where the column is dry, or outside the domain.
INLINE float wet_height(const view *v, sea_grid sea, global const float *height,
                        global const float *bed, int i, int j)
{
    if (i < 0 || j < 0 || i >= sea.size[0] || j >= sea.size[1])
        return NEVER;
    int at = layer_column(v, sea, i, j);
    return (height[at] - bed[at]) * v->per_metre > FILM * v->spacing ? view_height(v, height[at])
                                                                     : NEVER;
}

INLINE int slope_bits(float before, float own, float after, float cell)
{
    float rise = (after < NEVER ? after : own) - (before < NEVER ? before : own);
    float run = before < NEVER && after < NEVER ? 2.0f * cell : cell;
    return (int)floor(clamp_to(rise / run, -3.9f, 3.9f) * SLOPE_ONE + 0.5f);
}

// Under dry land the surface runs on level for one column, so that it meets the solids along their
// own shoreline. Further inland it lies out of sight.
kernel void render_lay_sea(int items, view v, sea_map map, sea_grid sea,
                           global const float *sea_height, global const float *sea_bed,
                           global float *heights, global int *slopes, global float *beds,
                           global float *shallows)
{
    int at = get_global_id(0), i = at / map.size[1], j = at % map.size[1];
    if (at >= items)
        return;
    float near[9], sum = 0.0f, wet = 0.0f;
    for (int k = 0; k < 9; k++) {
        near[k] = wet_height(&v, sea, sea_height, sea_bed, i + k / 3 - 1, j + k % 3 - 1);
        sum += near[k] < NEVER ? near[k] : 0.0f;
        wet += near[k] < NEVER ? 1.0f : 0.0f;
    }
    int own = layer_column(&v, sea, i, j);
    float bed = beds[at] = view_height(&v, sea_bed[own]);
    shallows[at] = sea_shallows(sea, sea_height, sea_bed, sea.size[1], (int2)(i, own % sea.size[1]),
                                v.spacing / v.per_metre);
    if (near[4] < NEVER) {
        heights[at] = near[4];
        slopes[at] = slope_bits(near[1], near[4], near[7], map.cell) * 65536 +
                     (slope_bits(near[3], near[4], near[5], map.cell) & 65535);
        return;
    }
    heights[at] = wet > 0.0f ? min_of(sum / wet, bed - 0.1f * v.spacing)
                             : min_of(bed, map.level) - 0.5f * map.cell;
    slopes[at] = 0;
}

INLINE int steps_over(float value)
{
    return (int)clamp_to(value * SEA_STEPS + 1.0f, 0.0f, 1e9f);
}

INLINE float steepness_at(const sea_map *map, global const float *values, int i, int j)
{
    values += i * map->size[1] + j;
    return (fabs(values[i + 1 < map->size[0] ? map->size[1] : 0] - *values) +
            fabs(values[j + 1 < map->size[1]] - *values)) /
           map->cell;
}

// An item is a tile, and raises the limits of those around it too. All start as zeros.
kernel void render_limit_sea(int items, sea_map map, global const float *heights,
                             global const float *beds, global int *limits)
{
    int tile = get_global_id(0), a = tile / map.tiles[1], b = tile % map.tiles[1];
    if (tile >= items)
        return;
    float rise = 0.0f, fall = 0.0f, slope = 0.0f, coast = -NEVER, coast_slope = 0.0f;
    for (int i = a * SEA_TILE; i < min((a + 1) * SEA_TILE, map.size[0]); i++)
        for (int j = b * SEA_TILE; j < min((b + 1) * SEA_TILE, map.size[1]); j++) {
            float height = heights[i * map.size[1] + j] - map.level;
            rise = max_of(rise, height);
            fall = max_of(fall, -height);
            slope = max_of(slope, steepness_at(&map, heights, i, j));
            if (i > 0 && j > 0 && i < map.size[0] - 1 && j < map.size[1] - 1)
                continue;
            coast = max_of(coast, beds[i * map.size[1] + j]);
            coast_slope = max_of(coast_slope, steepness_at(&map, beds, i, j));
        }
    atomic_max(limits + LIMIT_RISE, steps_over(rise));
    atomic_max(limits + LIMIT_FALL, steps_over(fall));
    atomic_max(limits + LIMIT_COAST_RISE, steps_over(coast));
    atomic_max(limits + LIMIT_COAST_SLOPE, steps_over(min_of(coast_slope, 1.0f)));
    for (int i = max(a - 1, 0); i <= min(a + 1, map.tiles[0] - 1); i++)
        for (int j = max(b - 1, 0); j <= min(b + 1, map.tiles[1] - 1); j++)
            atomic_max(limits + LIMIT_TILES + i * map.tiles[1] + j,
                       steps_over(min_of(slope, 1.5f)));
}

// Fills the field's nodes outside the core up to the sea's surface, so that its filters find no
// edge at the box's rim. An item is LANES nodes of the blocks that have their own.
kernel HEAVY void render_pour_sea(int items, block_grid grid, SEA_MAP_PARAMETERS,
                                  global const int *blocks, global float *filled)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    sea_sheet sheet = SEA_MAP_ARGUMENTS;
    int3 n = block_place(&grid, blocks[first / BLOCK_NODES]) * BLOCK_SIDE;
    int_lanes node = first % BLOCK_NODES + to_int_lanes(lane_numbers());
    lanes3 p = plus(triple(to_lanes(n.x + (node & 7)), to_lanes(n.y + (node >> 3 & 7)),
                           to_lanes(n.z + (node >> 6))),
                    SPREAD(grid.corner));
    int_lanes is_outside = within_core(&map, p) < 0.0f;
    if (!any_lane(is_outside))
        return;
    filled += SLOT_FIRST_OWN * BLOCK_NODES + first;
    lanes poured = saturated(sea_height_at(&sheet, spot_of(&map, p)) - p.y + 0.5f);
    store_lanes(lanes_max(load_lanes(filled), is_outside ? poured : (lanes)0.0f), filled);
}

// For plain views: a ball for each wet column that the box does not draw, with its top a little
// above the surface, as a particle's is. Other columns get no radius.
kernel void render_list_columns(int items, SEA_PARAMETERS, float spacing, global float *position,
                                global float *velocity, global float *radius)
{
    int at = get_global_id(0);
    if (at >= items)
        return;
    float2 place = (float2)(fma((float)(at / sea.size[1]) + 0.5f, sea.cell, sea.origin[0]),
                            fma((float)(at % sea.size[1]) + 0.5f, sea.cell, sea.origin[1]));
    float size = 1.25f * sea.cell;
    bool shows = sea_height[at] - sea_bed[at] > FILM * spacing && sea_box_share(sea, place) == 0.0f;
    store3(position, at, sea_point(sea, place, sea_height[at] - 0.55f * size));
    store3(velocity, at, sea_point(sea, (float2)(sea_flow_a[at], sea_flow_b[at]), 0.0f));
    radius[at] = shows ? size : 0.0f;
}
