// The `ocean` layer, for any stage. Its `samples` have a row for each line of columns along the
// second level axis, so that they are stored as [A, B].
#pragma once

#include "device/launch.h"
#include "stage/layer.h"

#define SEA_HEIGHT "height" // m: the water's level, which is the bed's where it is dry
#define SEA_BED "bed"       // m
#define SEA_FLOW_A "flow_a" // m/s along x, at the columns' centres
#define SEA_FLOW_B "flow_b" // and along the other level axis

typedef struct sea_view {
    sea_grid grid;
    const buffer *height, *bed, *flow_a, *flow_b;
} sea_view;

// The arguments that a kernel's SEA_PARAMETERS (cl/stage/sea.h) stand for.
#define SEA(view) \
    BY_VALUE((view)->grid), (view)->height, (view)->bed, (view)->flow_a, (view)->flow_b

// All zeros for NULL.
static inline sea_view sea_of(const layer *ocean)
{
    if (!ocean)
        return (sea_view){0};
    const particles *table = &ocean->samples;
    return (sea_view){ocean->sea, particles_column(table, SEA_HEIGHT),
                      particles_column(table, SEA_BED), particles_column(table, SEA_FLOW_A),
                      particles_column(table, SEA_FLOW_B)};
}
