// The ocean as the surface's kernels sample it, and the window in which it is marched.
#ifndef SURFACE_SEA_H
#define SURFACE_SEA_H

#include "stage/sea.h"
#include "surface/room.h"
#include "surface/sea_rules.h"

#define FILM 0.02f  // spacings: a column with less water is drawn dry
#define SUNK 0.01f  // spacings by which the underside lies in the bed
#define BURIED 1.5f // cells that the sea's level set reaches under the bed: more than OVERLAP

// The buffers are null where the shot has no ocean.
#define WATER_PARAMETERS \
    sea_rules basin, global const sea_column *columns, global const rim_column *rim
#define WATER_ARGUMENTS     \
    {                       \
        basin, columns, rim \
    }

typedef struct water {
    sea_rules basin;
    global const sea_column *columns;
    global const rim_column *rim;
} water;

#define PAIR(array) ((float2)((array)[0], (array)[1]))
#define INT_PAIR(array) ((int2)((array)[0], (array)[1]))

INLINE bool is_between(int2 at, int2 first, int2 end)
{
    return at.x >= first.x && at.y >= first.y && at.x < end.x && at.y < end.y;
}

INLINE bool has_column(const sea_rules *basin, int2 at)
{
    return is_between(at, (int2)0, INT_PAIR(basin->grid.size));
}

INLINE global const sea_column *column_at(const water *w, int2 at)
{
    return w->columns + at.x * w->basin.grid.size[1] + at.y;
}

INLINE bool is_wet_depth(const sea_rules *basin, float depth)
{
    return depth > FILM * basin->spacing;
}

INLINE bool is_wet_column(const water *w, int2 at)
{
    return has_column(&w->basin, at) && is_wet_depth(&w->basin, column_at(w, at)->depth);
}

INLINE float2 column_place(const sea_rules *basin, int2 at)
{
    return fma(convert_float2(at) + 0.5f, (float2)basin->grid.cell, PAIR(basin->grid.origin));
}

// In columns from the first one's centre, and no further out than the last.
INLINE float2 among_columns(const sea_rules *basin, float2 place)
{
    float2 at = (place - PAIR(basin->grid.origin)) / basin->grid.cell - 0.5f;
    return (float2)(clamp_to(at.x, 0.0f, basin->grid.size[0] - 1),
                    clamp_to(at.y, 0.0f, basin->grid.size[1] - 1));
}

INLINE float2 into_basin(const sea_rules *basin, float2 place)
{
    return (float2)(clamp_to(place.x, basin->low[0], basin->high[0]),
                    clamp_to(place.y, basin->low[1], basin->high[1]));
}

// Negative within the rectangle.
INLINE float beyond(float2 place, float2 low, float2 high)
{
    return max_of(max_of(low.x - place.x, place.x - high.x),
                  max_of(low.y - place.y, place.y - high.y));
}

// Bilinear, but water runs level into dry ground that stands above it. Among dry columns alone, the
// top is the ground and the depth is 0.
INLINE sea_column sea_between(const water *w, float2 place)
{
    float2 at = among_columns(&w->basin, place);
    int2 first = convert_int2(at), last = INT_PAIR(w->basin.grid.size) - 1;
    float2 part = at - convert_float2(first), slope = 0.0f;
    float3 velocity = 0.0f;
    float weights[4], tops[4], wet = 0.0f, level = 0.0f, top = 0.0f, bottom = 0.0f, shallows = 0.0f,
                               bed = 0.0f;
    bool is_wet[4];
#pragma unroll
    for (int k = 0; k < 4; k++) {
        global const sea_column *c = column_at(w, min(first + (int2)(k & 1, k >> 1), last));
        weights[k] = (k & 1 ? part.x : 1.0f - part.x) * (k & 2 ? part.y : 1.0f - part.y);
        tops[k] = c->top;
        is_wet[k] = is_wet_depth(&w->basin, c->depth);
        float weight = is_wet[k] ? weights[k] : 0.0f;
        wet += weight;
        level = fma(weight, c->top, level);
        bottom = fma(weights[k], c->bottom, bottom);
        shallows = fma(weights[k], c->shallows, shallows);
        bed = fma(weights[k], c->bed, bed);
        slope = fma((float2)weight, PAIR(c->slope), slope);
        velocity = fma((float3)weight, (float3)(PAIR(c->flow), c->rise), velocity);
    }
    bool has_water = wet > 1e-4f;
    float per_wet = has_water ? 1.0f / wet : 0.0f;
    level = has_water ? level * per_wet : FAR_AWAY;
#pragma unroll
    for (int k = 0; k < 4; k++)
        top = fma(weights[k], is_wet[k] ? tops[k] : min_of(tops[k], level), top);
    slope *= per_wet;
    velocity *= per_wet;
    return (sea_column){top,
                        bottom,
                        has_water ? max_of(top - bottom, 1e-6f * w->basin.spacing) : 0.0f,
                        {slope.x, slope.y},
                        {velocity.x, velocity.y},
                        velocity.z,
                        min_of(shallows, 1.0f),
                        bed,
                        0};
}

INLINE float3 sea_normal(const sea_rules *basin, sea_column c)
{
    float3 normal = settled3(sea_point(basin->grid, -PAIR(c.slope), 1.0f));
    return normal / length_of(normal);
}

INLINE float3 sea_velocity(const sea_rules *basin, sea_column c)
{
    return settled3(sea_point(basin->grid, PAIR(c.flow), c.rise));
}

// Metres over the sea at which the liquid layer starts to show outside the box. It is whole at
// twice that. Lower down, its surface would be a second copy of the sea's.
INLINE float spray_height(const sea_rules *basin, const surface_rules *rules)
{
    return max_of(basin->spacing, 1.05f * rules->cell);
}

// How far the liquid layer, and not the sea, says what lies at `altitude` in column `c`. The sea
// keeps the shallows, but knows nothing of water under what it takes for its bed.
INLINE float liquid_share(const sea_rules *basin, const surface_rules *rules, float2 place,
                          sea_column c, float altitude)
{
    float reach = spray_height(basin, rules);
    float t = clamp_to((altitude - c.top) / reach - 1.0f, 0.0f, 1.0f),
          kept = c.shallows * clamp_to((altitude - c.bed) / reach + 2.0f, 0.0f, 1.0f);
    return max_of(sea_box_share(basin->grid, place) * (1.0f - kept), t * t * (3.0f - 2.0f * t));
}

// Of the surface's grid.
INLINE float2 node_place(const sea_rules *basin, const surface_rules *rules, float2 node)
{
    return fma(node, (float2)rules->cell, sea_place(basin->grid, TRIPLE(rules->origin)));
}

INLINE float altitude_in_cells(const sea_rules *basin, const surface_rules *rules, float altitude)
{
    return (altitude - sea_altitude(basin->grid, TRIPLE(rules->origin))) * rules->per_cell;
}

// In cells; 0 on the rim.
INLINE float beyond_window(const sea_rules *basin, float2 node)
{
    return basin->rim_count ? beyond(node, convert_float2(INT_PAIR(basin->window_low)),
                                     convert_float2(INT_PAIR(basin->window_high)))
                            : FAR_AWAY;
}

// Step k of the way round a rectangle, counter-clockwise from its low corner.
INLINE int2 round_rectangle(int2 low, int2 high, int k)
{
    int2 size = high - low;
    if (k < size.x + size.y)
        return low + (int2)(min(k, size.x), max(k - size.x, 0));
    k -= size.x + size.y;
    return high - (int2)(min(k, size.x), max(k - size.x, 0));
}

INLINE int2 rim_node(const sea_rules *basin, int k)
{
    return round_rectangle(INT_PAIR(basin->window_low), INT_PAIR(basin->window_high), k);
}

// The column of the rim that is nearest to a node.
INLINE rim_column rim_beside(const water *w, int2 node)
{
    int2 low = INT_PAIR(w->basin.window_low), size = INT_PAIR(w->basin.window_high) - low;
    int2 at = min(max(node - low, (int2)0), size), rest = size - at;
    int least = min(min(at.x, at.y), min(rest.x, rest.y));
    int k = at.y == least     ? at.x
            : rest.x == least ? size.x + at.y
            : rest.y == least ? size.x + size.y + rest.x
                              : 2 * size.x + size.y + rest.y;
    return w->rim[k % w->basin.rim_count];
}

#endif
