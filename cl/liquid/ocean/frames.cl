// What each frame shows of the sea.
#include "base/wide_sum.h"
#include "liquid/ocean/columns.h"

#define VOLUME_SPAN 64 // columns for each work-item

kernel void ocean_show(int items, ocean_layout layout, ocean_rules rules, global const float *depth,
                       global const float *bed, global const float *displaced,
                       global const float *flow, global float *height, global float *shown_bed,
                       global float *flow_a, global float *flow_b)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int at = index_of(layout, (int2)(i / layout.size[1], i % layout.size[1]));
    global const float *a = flow + at, *b = a + layout.span;
    bool is_wet = depth[at] > rules.dry;
    height[i] = is_wet ? bed[at] + (depth[at] + (displaced ? displaced[at] : 0.0f)) : bed[at];
    shown_bed[i] = bed[at];
    flow_a[i] = is_wet ? 0.5f * (a[0] + a[layout.row]) : 0.0f;
    flow_b[i] = is_wet ? 0.5f * (b[0] + b[1]) : 0.0f;
}

// In quanta, of the basin's columns outside the box.
kernel void ocean_sum_depths(int items, sea_grid sea, ocean_layout layout, ocean_rules rules,
                             global const float *depth, global uint *sum)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    long own = 0;
    for (int k = 0; k < VOLUME_SPAN; k++) {
        int i = LANES == 1 ? k * items + item : item * VOLUME_SPAN + k;
        int2 column = (int2)(i / layout.size[1], i % layout.size[1]);
        if (column.x < layout.size[0] && !is_in_box(sea, column))
            own += (long)floor(depth[index_of(layout, column)] / rules.quantum + 0.5f);
    }
    add_whole(sum, own);
}
