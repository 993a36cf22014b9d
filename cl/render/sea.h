// Samples the sea's map. Beyond the domain the outermost columns repeat, and calm down.
#ifndef RENDER_SEA_H
#define RENDER_SEA_H

#include "render/blocks.h"
#include "render/sea_map.h"
#include "render/vectors.h"

typedef struct sea_sheet {
    const sea_map *map;
    global const int *heights, *slopes, *beds, *shallows; // all but the slopes are floats
    global const int *limits;
    global const ripple *ripples;
} sea_sheet;

// As SEA_MAP in host/render/sea.h passes them.
#define SEA_MAP_PARAMETERS                                                                    \
    sea_map map, global const int *heights, global const int *slopes, global const int *beds, \
        global const int *shallows, global const int *limits, global const ripple *ripples
#define SEA_MAP_ARGUMENTS                                      \
    {                                                          \
        &map, heights, slopes, beds, shallows, limits, ripples \
    }

// The four columns around a point.
typedef struct spot {
    int_lanes first, next_x, next_z, tile;
    lanes u, w;
    lanes beyond; // the distance from the outermost columns, or 0 among them
    lanes waves;  // the share of their height that is left there
} spot;

INLINE spot spot_of(const sea_map *map, lanes3 p)
{
    lanes x = (p.x - map->first[0]) / map->cell, z = (p.z - map->first[1]) / map->cell;
    lanes a = lanes_clamp(x, 0.0f, (float)(map->size[0] - 1)),
          b = lanes_clamp(z, 0.0f, (float)(map->size[1] - 1));
    int_lanes i = to_int_lanes(a), j = to_int_lanes(b);
    spot s;
    s.first = i * map->size[1] + j;
    s.next_x = i < map->size[0] - 1 ? (int_lanes)map->size[1] : (int_lanes)0;
    s.next_z = j < map->size[1] - 1 ? (int_lanes)1 : (int_lanes)0;
    s.tile = i / SEA_TILE * map->tiles[1] + j / SEA_TILE;
    s.u = a - to_lanes(i), s.w = b - to_lanes(j);
    s.beyond = lanes_max(fabs(x - a), fabs(z - b)) * map->cell;
    s.waves = 1.0f - ramp(s.beyond, 0.0f, map->calming);
    return s;
}

INLINE int_lanes column_word(global const int *words, spot s, int k)
{
    return gather(words, s.first + (k & 1 ? s.next_x : 0) + (k & 2 ? s.next_z : 0));
}

INLINE lanes between_columns(global const int *floats, spot s)
{
    return blend(
        blend(as_lanes(column_word(floats, s, 0)), as_lanes(column_word(floats, s, 1)), s.u),
        blend(as_lanes(column_word(floats, s, 2)), as_lanes(column_word(floats, s, 3)), s.u), s.w);
}

INLINE lanes sea_height_at(const sea_sheet *sea, spot s)
{
    return blend((lanes)sea->map->level, between_columns(sea->heights, s), s.waves);
}

INLINE lanes3 sea_normal_at(const sea_sheet *sea, spot s)
{
    lanes x = 0.0f, z = 0.0f;
    for (int k = 0; k < 4; k++) {
        int_lanes word = column_word(sea->slopes, s, k);
        lanes share = (k & 1 ? s.u : 1.0f - s.u) * (k & 2 ? s.w : 1.0f - s.w);
        x = fma(share, to_lanes(word >> 16), x);
        z = fma(share, to_lanes(((word & 65535) ^ 32768) - 32768), z);
    }
    lanes scale = s.waves * (-1.0f / SLOPE_ONE);
    return unit(triple(x * scale, (lanes)1.0f, z * scale));
}

INLINE float sea_limit(const sea_sheet *sea, int which)
{
    return (float)sea->limits[which] * (1.0f / SEA_STEPS);
}

// The distance from the core's edge; negative outside.
INLINE lanes within_core(const sea_map *map, lanes3 p)
{
    return lanes_min(lanes_min(p.x - map->core_min[0], map->core_max[0] - p.x),
                     lanes_min(p.z - map->core_min[1], map->core_max[1] - p.z));
}

// Where a ray is over the domain, less `inset` columns at each side; nowhere if enter > leave.
INLINE span over_columns(const sea_map *map, ray r, lanes3 inverse, float inset)
{
    float x = min_of(inset - 0.5f, 0.25f * (float)(map->size[0] - 1)),
          z = min_of(inset - 0.5f, 0.25f * (float)(map->size[1] - 1));
    return box_span(
        r.from, inverse,
        uniform3(fma(x, map->cell, map->first[0]), -NEVER, fma(z, map->cell, map->first[1])),
        uniform3(fma((float)(map->size[0] - 1) - x, map->cell, map->first[0]), NEVER,
                 fma((float)(map->size[1] - 1) - z, map->cell, map->first[1])));
}

#endif
