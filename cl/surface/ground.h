// What holds the sea in.
#ifndef SURFACE_GROUND_H
#define SURFACE_GROUND_H

#include "surface/sea.h"

// Of the basin's sides, the floor and the solids that stand still: the nearest one's outward normal
// in xyz, and its distance in metres.
static __attribute__((noinline)) float4 nearest_ground(const sea_rules *basin,
                                                       const surface_rules *rules,
                                                       global const shape *solids, float3 point)
{
    float2 place = sea_place(basin->grid, point), low = place - PAIR(basin->low),
           high = PAIR(basin->high) - place;
    float4 nearest = (float4)(sea_point(basin->grid, (float2)0.0f, 1.0f),
                              sea_altitude(basin->grid, point - TRIPLE(rules->low)));
    if (min_of(low.x, high.x) < nearest.w)
        nearest = (float4)(sign_of(high.x - low.x), 0.0f, 0.0f, min_of(low.x, high.x));
    if (min_of(low.y, high.y) < nearest.w)
        nearest = (float4)(sea_point(basin->grid, (float2)(0.0f, sign_of(high.y - low.y)), 0.0f),
                           min_of(low.y, high.y));
    for (int s = 0; s < rules->solid_count; s++) {
        if (solids[s].kind == SHAPE_POSED && solids[s].moves)
            continue;
        float4 surface = shape_surface(solids + s, point);
        if (surface.w < nearest.w)
            nearest = surface;
    }
    return nearest;
}

#endif
