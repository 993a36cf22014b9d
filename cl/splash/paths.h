// One particle's path against the walls and the solids.
#ifndef SPLASH_PATHS_H
#define SPLASH_PATHS_H

#include "solids/sweep.h"

// The walls of a cache come and go with the liquid that shows them, so one that is already behind
// the start does not count.
INLINE float3 up_to_walls(const barriers *bounds, float3 from, float3 to)
{
    float3 low = TRIPLE(bounds->low), high = TRIPLE(bounds->high);
    low = from < low ? from : low;
    high = from > high ? from : high;
    to = to > low ? to : low;
    return to < high ? to : high;
}

// Where a path ends that takes no time, and slides along what it meets.
INLINE float3 slide(const barriers *bounds, global const shape *solids, float3 from, float3 to)
{
    to = up_to_walls(bounds, from, to);
    return bounds->solid_count ? past_solids(bounds, solids, from, to, 0.0f).xyz : to;
}

// The same for one that takes the frame. Away from moving solids, the outcome is PATH_CLEAR
// whatever it meets.
INLINE passage slide_in_time(const barriers *bounds, global const shape *solids,
                             const time_slices *slices, float3 from, float3 to)
{
    float3 end = slide(bounds, solids, from, to), pace = to - from;
    to = up_to_walls(bounds, from, to);
    if (!meets_motion(solids, slices, from, to, bounds->skin) &&
        !meets_motion(solids, slices, from, end, bounds->skin))
        return (passage){end, pace, PATH_CLEAR};
    barriers ahead = *bounds;
    vstore3(from < TRIPLE(bounds->low) ? from : TRIPLE(bounds->low), 0, ahead.low);
    vstore3(from > TRIPLE(bounds->high) ? from : TRIPLE(bounds->high), 0, ahead.high);
    // Oclgrind cannot run a function that passes on the address of its own result.
    passage p;
    sweep_path(&ahead, solids, slices, from, to, 0.0f, &p);
    return (passage){p.outcome == PATH_CLEAR ? to : p.end, p.pace, p.outcome};
}

INLINE bool is_in_posed(const barriers *bounds, global const shape *solids, float3 point)
{
    bool is_in = false;
    for (int s = 0; s < bounds->solid_count; s++)
        is_in |= solids[s].kind == SHAPE_POSED && boxes_meet(solids + s, point, point, 0.0f) &&
                 posed_surface(solids + s, point).w < 0.0f;
    return is_in;
}

INLINE bool has_left(const barriers *bounds, float3 point)
{
    int3 is_out = (point < TRIPLE(bounds->exit_low)) | (point > TRIPLE(bounds->exit_high));
    return is_out.x | is_out.y | is_out.z;
}

#endif
