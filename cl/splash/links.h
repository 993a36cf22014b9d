// The links between surface points. Each source in a tile's list has two numbers for each lane,
// side by side: its part of the mass, and of the stiffness. Both are zero where there is no link.
#ifndef SPLASH_LINKS_H
#define SPLASH_LINKS_H

#include "base/vectors.h"

#define LINK_PARAMETERS global const uint *list_start, global const uint *list, global float *links

#define FOR_EACH_LINK(at, tile) \
    for (uint at = list_start[tile], at##_end = list_start[(tile) + 1]; at < at##_end; at++)

INLINE global float *link_part(global float *links, uint at, int part)
{
    return links + (2 * (size_t)at + part) * LANES;
}

// A tile's values of a column, with zeros in the lanes past its end.
INLINE lanes tile_values(global const float *column, int tile, int count)
{
    return to_int_lanes(lane_numbers()) + tile * LANES < count ? load_lanes(column + tile * LANES)
                                                               : (lanes)0.0f;
}

INLINE lanes3 tile_vectors(global const float *column, int tile, int count)
{
    return v3_pick(to_int_lanes(lane_numbers()) + tile * LANES < count,
                   load_lanes3(column, tile * LANES), v3_all(0.0f));
}

#endif
