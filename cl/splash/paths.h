// One particle's path against the walls and the solids.
#ifndef SPLASH_PATHS_H
#define SPLASH_PATHS_H

#include "solids/collide.h"

// Where a path ends that slides along what it meets. The walls of a cache come and go with the
// liquid that shows them, so one that is already behind the start does not count.
INLINE float3 slide(const barriers *bounds, global const shape *solids, float3 from, float3 to)
{
    float3 low = TRIPLE(bounds->low), high = TRIPLE(bounds->high);
    low = from < low ? from : low;
    high = from > high ? from : high;
    to = to > low ? to : low;
    to = to < high ? to : high;
    return bounds->solid_count ? past_solids(bounds, solids, from, to, 0.0f).xyz : to;
}

INLINE bool has_left(const barriers *bounds, float3 point)
{
    int3 is_out = (point < TRIPLE(bounds->exit_low)) | (point > TRIPLE(bounds->exit_high));
    return is_out.x | is_out.y | is_out.z;
}

#endif
