// Where the sea takes over from the liquid layer, it changes which particles and blocks matter.
#include "surface/sea.h"

#define MARGIN 2.0f // cells around a block on which its crossed cells can depend

// The box's liquid ends at its sides, but has no surface there. And where spray is cut off above
// the sea, it has a surface however deep it is.
kernel void surface_flag_sea_shell(int items, surface_rules rules, WATER_PARAMETERS,
                                   global const float *position, global uint *flags)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    water w = WATER_ARGUMENTS;
    float3 point = load3(position, i);
    float2 place = sea_place(basin.grid, point);
    float within = sea_within_box(basin.grid, place), support = rules.support * rules.cell;
    sea_column c = sea_between(&w, place);
    if (within >= 1.0f && c.shallows == 0.0f)
        return;
    float under = c.top - sea_altitude(basin.grid, point);
    if (under < support)
        flags[i] = 1;
    else if (under > 2.0f * support && within <= 0.5f)
        flags[i] = 0;
}

// Over the footprint of a block and its margin.
typedef struct sea_ranges {
    float2 top, bottom; // the least and the greatest, in cells
    float2 within;      // likewise, in bands from the box's rim
    bool has_wet, has_dry, has_shallows;
} sea_ranges;

INLINE float2 widened(float2 range, float value)
{
    return (float2)(min_of(range.x, value), max_of(range.y, value));
}

INLINE sea_ranges ranges_over(const water *w, const surface_rules *rules, float2 corner)
{
    const sea_rules *basin = &w->basin;
    const sea_grid grid = basin->grid;
    float2 low = node_place(basin, rules, corner - MARGIN),
           high = node_place(basin, rules, corner + (SURFACE_SIDE - 1 + MARGIN));
    float2 middle = 0.5f * (PAIR(grid.box_min) + PAIR(grid.box_max)),
           none = (float2)(FAR_AWAY, -FAR_AWAY);
    float2 innermost =
        (float2)(clamp_to(middle.x, low.x, high.x), clamp_to(middle.y, low.y, high.y));
    sea_ranges r = {none,
                    none,
                    (float2)(min_of(sea_within_box(grid, low), sea_within_box(grid, high)),
                             sea_within_box(grid, innermost)),
                    false,
                    max_of(beyond(low, PAIR(basin->low), PAIR(basin->high)),
                           beyond(high, PAIR(basin->low), PAIR(basin->high))) > 0.0f,
                    false};
    int2 first = convert_int2(among_columns(basin, low)),
         last = min(convert_int2(among_columns(basin, high)) + 1, INT_PAIR(grid.size) - 1);
    for (int i = first.x; i <= last.x; i++)
        for (int j = first.y; j <= last.y; j++) {
            global const sea_column *c = column_at(w, (int2)(i, j));
            r.top = widened(r.top, altitude_in_cells(basin, rules, c->top));
            r.bottom = widened(r.bottom, altitude_in_cells(basin, rules, c->bottom));
            r.has_wet |= is_wet_depth(basin, c->depth);
            r.has_shallows |= c->shallows > 0.0f;
            r.has_dry |= !is_wet_depth(basin, c->depth);
        }
    return r;
}

// Takes blocks off the list, from `first` on, in which the liquid layer has no say.
kernel void surface_unlist_drowned(int items, surface_rules rules, WATER_PARAMETERS, ulong first,
                                   global ulong *listed)
{
    int i = get_global_id(0);
    if (i >= items || listed[first + i] == NO_KEY)
        return;
    water w = WATER_ARGUMENTS;
    float3 corner = convert_float3(block_of_key(listed[first + i]) * SURFACE_SIDE);
    sea_ranges r = ranges_over(&w, &rules, sea_place(basin.grid, corner));
    if (r.within.y <= 0.5f && sea_altitude(basin.grid, corner) + SURFACE_SIDE < r.top.x)
        listed[first + i] = NO_KEY;
}

// Blocks in which the coarse field passes DEEP are listed already, so its middle speaks for a
// block.
INLINE bool may_be_crossed(const water *w, const surface_rules *rules, global const shape *solids,
                           const liquid_field *field, const sea_ranges *r, float3 corner)
{
    float base = sea_altitude(w->basin.grid, corner), low = base - MARGIN,
          high = base + (SURFACE_SIDE - 1 + MARGIN);
    if ((r->within.x >= 1.0f && !r->has_shallows) ||
        low > fma(2.0f * rules->per_cell, spray_height(&w->basin, rules), r->top.y))
        return false;
    bool is_full = !r->has_dry && high < r->top.x && low > r->bottom.y,
         is_empty = !r->has_wet || high < r->bottom.x - BURIED;
    if (!is_full && !is_empty)
        return true;
    float3 middle = in_metres(rules, corner + 3.5f);
    float felt = rules->probe > 0.0f ? fma(field->grid.cell, rules->per_cell, 1.0f) : 0.0f;
    if (is_full && room_at(rules, solids, middle) * rules->per_cell < 7.9f + felt)
        return true;
    bool is_deep = sample_point(field, middle).w > DEEP;
    return r->within.y > 0.5f && is_deep != is_full;
}

// An item for each stack of blocks in the window, from block `first` on. `across` stacks lie along
// the second level axis.
HEAVY kernel void surface_list_near_sea(int items, surface_rules rules, global const shape *solids,
                                        FIELD_PARAMETERS, WATER_PARAMETERS, int first_a,
                                        int first_b, int across, int layers, ulong first_place,
                                        global ulong *listed)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    water w = WATER_ARGUMENTS;
    liquid_field field = FIELD_ARGUMENTS;
    float2 foot = (float2)(first_a + i / across, first_b + i % across) * (float)SURFACE_SIDE;
    sea_ranges r = ranges_over(&w, &rules, foot);
    listed += first_place + (size_t)i * layers;
    for (int layer = 0; layer < layers; layer++) {
        float3 corner = sea_point(basin.grid, foot, (float)(layer * SURFACE_SIDE));
        listed[layer] = may_be_crossed(&w, &rules, solids, &field, &r, corner)
                            ? key_of_block(convert_int3(corner) >> 3)
                            : NO_KEY;
    }
}
