// Blends the liquid's level set into the sea's, a row of nodes along x at a time.
#ifndef SURFACE_SEA_LEVELS_H
#define SURFACE_SEA_LEVELS_H

#include "surface/sea.h"

#define AIR -0.5f
#define KERNELS_SLOPE 1.466f // per support: that of the kernels' sum across a level surface

// What the rows above one another have in common.
typedef struct sea_line {
    float top[8], bottom[8];   // m; the bottom is FAR_AWAY where the level set has no sea
    float share[8];            // the box's
    float shallows[8], bed[8]; // as in sea_column
    bool is_inner, is_at_rim;
} sea_line;

// Not inlined, like the next, to keep it out of the way where there is no sea.
static __attribute__((noinline)) void read_sea_line(const water *w, const surface_rules *rules,
                                                    float3 start, sea_line *line)
{
    const sea_rules *basin = &w->basin;
    line->is_inner = true;
    line->is_at_rim = false;
    for (int i = 0; i < 8; i++) {
        float2 node = sea_place(basin->grid, start) + (float2)(i, 0.0f),
               place = node_place(basin, rules, node);
        float out = beyond_window(basin, node);
        sea_column c = sea_between(w, place);
        bool has_sea = out < 0.0f && c.depth > 0.0f &&
                       beyond(place, PAIR(basin->low), PAIR(basin->high)) < BURIED * rules->cell;
        line->top[i] = c.top;
        line->bottom[i] = has_sea ? c.bottom : FAR_AWAY;
        line->share[i] = sea_box_share(basin->grid, place);
        line->shallows[i] = c.shallows;
        line->bed[i] = c.bed;
        line->is_inner &= line->share[i] == 1.0f && c.shallows == 0.0f;
        line->is_at_rim |= out == 0.0f || out == 1.0f;
    }
}

// Of the sea's level, per metre. It is as steep as the liquid's, so that a blend of the two moves
// the surface evenly from one to the other, but straight for at least a cell.
INLINE float level_slope(const surface_rules *rules)
{
    return rules->per_cell * min_of(KERNELS_SLOPE / rules->support, -AIR);
}

// The rim takes no notice of walls and solids, so as to match the columns outside.
static __attribute__((noinline)) void set_rim_levels(const water *w, const surface_rules *rules,
                                                     float3 start, float *levels)
{
    const sea_rules *basin = &w->basin;
    int up = (int)sea_altitude(basin->grid, start);
    float altitude = sea_altitude(basin->grid, in_metres(rules, start));
    for (int i = 0; i < 8; i++) {
        float2 node = sea_place(basin->grid, start) + (float2)(i, 0.0f);
        float out = beyond_window(basin, node);
        if (out != 0.0f && out != 1.0f)
            continue;
        rim_column r = rim_beside(w, convert_int2(node));
        float level = (r.top - altitude) * level_slope(rules);
        if (up <= r.ceiling)
            levels[i] = out > 0.0f || !r.is_wet || up < r.lowest ? AIR
                        : up <= r.highest                        ? clamp_to(level, 1e-4f, -AIR)
                                                                 : clamp_to(level, AIR, -1e-4f);
    }
}

INLINE float8 held_between(float8 value, float low, float high)
{
    value = value > low ? value : (float8)low;
    return value < high ? value : (float8)high;
}

// `bound` is the level that walls and solids allow. The share is that of liquid_share.
INLINE float8 row_with_sea(const water *w, const surface_rules *rules, const sea_line *line,
                           float3 start, float8 level, float8 bound)
{
    if (!line->is_inner) {
        float altitude = sea_altitude(w->basin.grid, in_metres(rules, start));
        float8 over = altitude - vload8(0, line->top), share = vload8(0, line->share);
        float8 sea = -over * level_slope(rules),
               under = (altitude - vload8(0, line->bottom)) * rules->per_cell + BURIED;
        float reach = spray_height(&w->basin, rules);
        share *=
            1.0f - vload8(0, line->shallows) *
                       held_between((altitude - vload8(0, line->bed)) / reach + 2.0f, 0.0f, 1.0f);
        float8 t = held_between(over / reach - 1.0f, 0.0f, 1.0f), spray = t * t * (3.0f - 2.0f * t);
        sea = held_between(under < sea ? under : sea, AIR, -AIR);
        share = spray > share ? spray : share;
        level = share < 1.0f ? fma(share, held_between(level, AIR, -AIR) - sea, sea) : level;
    }
    level = bound < level ? bound : level;
    if (!line->is_at_rim)
        return level;
    float levels[8];
    vstore8(level, 0, levels);
    set_rim_levels(w, rules, start, levels);
    return vload8(0, levels);
}

#endif
