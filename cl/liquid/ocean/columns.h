// What the height field's kernels share.
#ifndef LIQUID_OCEAN_COLUMNS_H
#define LIQUID_OCEAN_COLUMNS_H

#include "base/lanes.h"
#include "liquid/ocean/layout.h"
#include "stage/sea.h"

#define SLOWEST 1e-10f // m/s: less would lead to denormals
#define WALL 1e12f     // m: the ledge at a wall

#define AT(values, offset) load_lanes((values) + (offset))

// The nearest whole number of quanta to a length that is not negative.
INLINE lanes in_quanta_lanes(ocean_rules rules, lanes length)
{
    float shift = 0x1p23f * rules.quantum;
    return (length + shift) - shift;
}

INLINE float in_quanta(ocean_rules rules, float length)
{
    return floor(length / rules.quantum + 0.5f) * rules.quantum;
}

INLINE lanes noticeable(lanes speed)
{
    return fabs(speed) > SLOWEST ? speed : (lanes)0.0f;
}

// Van Leer's monotonised central slope, from the differences on either side.
INLINE lanes limited(lanes low, lanes high)
{
    lanes least = lanes_min(2.0f * lanes_max(low, high), 0.0f);
    return lanes_min(lanes_max(0.5f * (low + high), least), positive(2.0f * lanes_min(low, high)));
}

INLINE lanes slope_at(global const float *values, int stride)
{
    return limited(AT(values, 0) - AT(values, -stride), AT(values, stride) - AT(values, 0));
}

// The column that is so many past `layout.begin`. In a margin it is below 0, or past the size.
INLINE int2 column_at(ocean_layout layout, int number)
{
    return (int2)(number / layout.row - layout.margin[0], number % layout.row - layout.margin[2]);
}

INLINE int index_of(ocean_layout layout, int2 column)
{
    return layout.first + column.x * layout.row + column.y;
}

// Whether it is in the basin or a margin, and not a spare one.
INLINE bool holds_water(ocean_layout layout, int2 column)
{
    return column.x >= -layout.margin[0] && column.x < layout.size[0] + layout.margin[1] &&
           column.y >= -layout.margin[2] && column.y < layout.size[1] + layout.margin[3];
}

INLINE float2 centre_of(sea_grid sea, int2 column)
{
    return (float2)(fma(column.x + 0.5f, sea.cell, sea.origin[0]),
                    fma(column.y + 0.5f, sea.cell, sea.origin[1]));
}

INLINE bool is_in_box(sea_grid sea, int2 column)
{
    return sea_within_box(sea, centre_of(sea, column)) > 0.0f;
}

#endif
