// The bed: the still solids as they are seen from above.
#include "liquid/ocean/columns.h"
#include "solids/distance.h"

#define MOST_STRIDES 2048
#define HALVINGS 24

// The altitude of a solid's top, or `low` where it has none above that.
INLINE float top_of(sea_grid sea, global const shape *s, float2 place, float low, float high,
                    float least_stride)
{
    float outside = high, inside = high;
    for (int k = 0; k <= MOST_STRIDES; k++) {
        float distance = shape_surface(s, sea_point(sea, place, inside)).w;
        if (distance <= 0.0f)
            break;
        if (inside <= low)
            return low;
        outside = inside;
        inside = max_of(inside - max_of(distance, least_stride), low);
    }
    for (int k = 0; k < HALVINGS; k++) {
        float middle = 0.5f * (outside + inside);
        bool is_within = shape_surface(s, sea_point(sea, place, middle)).w <= 0.0f;
        inside = is_within ? middle : inside;
        outside = is_within ? outside : middle;
    }
    return inside;
}

// Adds a solid that reaches from `bottom` to `top`, unless it hangs over both the sea and the bed
// so far. Margins take the bed of the nearest column of the basin, which ends at `far`.
kernel void ocean_raise_bed(int items, sea_grid sea, ocean_layout layout, ocean_rules rules,
                            float4 far, global const shape *solids, int which, float bottom,
                            float top, float thinnest, global float *bed)
{
    int number = get_global_id(0);
    if (number >= items)
        return;
    int at = layout.begin + number;
    int2 column = column_at(layout, number);
    if (!holds_water(layout, column) || bottom > max_of(rules.level, bed[at] + 0.5f * sea.cell) ||
        top <= bed[at])
        return;
    float2 place = centre_of(sea, (int2)(min(max(column.x, 0), layout.size[0] - 1),
                                         min(max(column.y, 0), layout.size[1] - 1)));
    float2 last = sea_place(sea, far.xyz) - 0.125f * sea.cell;
    place = (float2)(min_of(place.x, last.x), min_of(place.y, last.y));
    global const shape *s = solids + which;
    float2 gap = fabs(place - sea_place(sea, ROW3(s->center))) - sea_place(sea, ROW3(s->reach));
    if (gap.x > 0.0f || gap.y > 0.0f)
        return;
    float low = max_of(bed[at], bottom);
    float found =
        top_of(sea, s, place, low, top, max_of(0.25f * thinnest, (top - low) / (MOST_STRIDES - 1)));
    if (found > low)
        bed[at] = in_quanta(rules, found);
}

INLINE float lesser_slope(float a, float b)
{
    return clamp_to(0.0f, min_of(a, b), max_of(a, b));
}

// What is left of the rise across a face when the slopes on either side are taken away: all of it
// at a step, and none on a ramp.
INLINE float ledge_of(ocean_layout layout, global const float *bed, int2 column, int2 along)
{
    bool has_low = holds_water(layout, column - along), has_high = holds_water(layout, column);
    if (!has_low || !has_high)
        return has_low ? WALL : -WALL;
    int at = index_of(layout, column), stride = along.x * layout.row + along.y;
    float rise = bed[at] - bed[at - stride];
    float before =
        holds_water(layout, column - 2 * along) ? bed[at - stride] - bed[at - 2 * stride] : 0.0f;
    float after = holds_water(layout, column + along) ? bed[at + stride] - bed[at] : 0.0f;
    return rise - 0.5f * (lesser_slope(before, rise) + lesser_slope(rise, after));
}

kernel void ocean_find_ledges(int items, ocean_layout layout, global const float *bed,
                              global float *ledge)
{
    int number = get_global_id(0);
    if (number >= items)
        return;
    int2 column = column_at(layout, number);
    ledge[layout.begin + number] = ledge_of(layout, bed, column, (int2)(1, 0));
    ledge[layout.span + layout.begin + number] = ledge_of(layout, bed, column, (int2)(0, 1));
}
