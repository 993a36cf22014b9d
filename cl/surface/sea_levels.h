// Blends the liquid's level set into the sea's.
#ifndef SURFACE_SEA_LEVELS_H
#define SURFACE_SEA_LEVELS_H

#include "surface/sea.h"

#define AIR -0.5f
#define KERNELS_SLOPE 1.466f // per support: that of the kernels' sum across a level surface

// As steep as the liquid's, so that a blend of the two moves the surface evenly from one to the
// other, but straight for at least a cell.
INLINE float level_under(const surface_rules *rules, float metres)
{
    float slope = min_of(KERNELS_SLOPE / rules->support, -AIR);
    return clamp_to(metres * rules->per_cell * slope, AIR, -AIR);
}

INLINE float blended_level(const water *w, const surface_rules *rules, float3 point,
                           bool is_in_window, float liquid)
{
    const sea_rules *basin = &w->basin;
    float2 place = sea_place(basin->grid, point);
    if (sea_within_box(basin->grid, place) >= 1.0f)
        return liquid;
    sea_column c = sea_between(w, place);
    float altitude = sea_altitude(basin->grid, point), sea = AIR;
    if (is_in_window && c.depth > 0.0f &&
        beyond(place, PAIR(basin->low), PAIR(basin->high)) < BURIED * rules->cell)
        sea = min_of(level_under(rules, c.top - altitude),
                     fma(altitude - c.bottom, rules->per_cell, BURIED));
    return lerp_of(max_of(sea, AIR), min_of(liquid, -AIR),
                   liquid_share(basin, rules, place, altitude - c.top));
}

// `bound` is what walls and solids allow. The rim ignores it, so as to match the columns outside.
INLINE float level_with_sea(const water *w, const surface_rules *rules, float3 node, float liquid,
                            float bound)
{
    const sea_rules *basin = &w->basin;
    float3 point = in_metres(rules, node);
    float2 across = sea_place(basin->grid, node);
    float out = beyond_window(basin, across);
    if (out == 0.0f || out == 1.0f) {
        rim_column r = rim_beside(w, convert_int2(across));
        int up = (int)sea_altitude(basin->grid, node);
        float level = level_under(rules, r.top - sea_altitude(basin->grid, point));
        if (up <= r.ceiling)
            return out > 0.0f || !r.is_wet || up < r.lowest ? AIR
                   : up <= r.highest                        ? max_of(level, 1e-4f)
                                                            : min_of(level, -1e-4f);
    }
    return min_of(blended_level(w, rules, point, out < 0.0f, liquid), bound);
}

// For a row of nodes along x. Not inlined, to keep it out of the way where there is no sea.
static __attribute__((noinline)) void add_sea_to_row(const water *w, const surface_rules *rules,
                                                     float3 start, const float *bounds,
                                                     float *levels)
{
    for (int i = 0; i < 8; i++)
        levels[i] = level_with_sea(w, rules, start + (float3)(i, 0.0f, 0.0f), levels[i], bounds[i]);
}

INLINE float8 row_with_sea(const water *w, const surface_rules *rules, float3 start, float8 level,
                           float8 bound)
{
    float levels[8], bounds[8];
    vstore8(level, 0, levels);
    vstore8(bound, 0, bounds);
    add_sea_to_row(w, rules, start, bounds, levels);
    return vload8(0, levels);
}

#endif
