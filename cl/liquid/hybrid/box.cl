// Moves the grid over the sea, and fills the columns that it gains from the height field.
#include "liquid/hybrid/nearby.h"
#include "liquid/hybrid/sea.h"

#define HOLLOW (-1.0f) // the head in a cell under the bed that the sea has not reached

// Each of so many spans. The grid has moved by `offset` places in an array.
kernel void hybrid_shift(int items, flip_tank t, column_range kept, int offset, int spans,
                         global const float *from, global float *to)
{
    if ((int)get_global_id(0) >= items)
        return;
    bool stays = is_among(kept, column_of(t, cell_numbered(t.grid, get_global_id(0))));
    for (int k = 0, at = t.grid.first + get_global_id(0); k < spans; k++, at += t.grid.span)
        to[at] = stays ? from[at + offset] : 0.0f;
}

typedef struct scenery {
    global const shape *still, *all;
    int count; // of all
    global const float *clearance;
} scenery;

INLINE bool is_open_site(flip_tank t, scenery s, float3 at)
{
    float away = s.clearance[index_of(t.grid, convert_int3(at))];
    return away > -1.0f && is_free_site(t, s.still, away < 1.0f ? t.solid_count : 0, at);
}

// A quarter of a column. Its particles lie in layers from the level down, so the surface is as
// smooth as the height field's, and the grid has the rest.
typedef struct shaft {
    float2 at;
    float level;
    int layers;
} shaft;

INLINE shaft shaft_of(flip_tank t, sea_link link, global const float *depth,
                      global const float *bed, scenery s, int2 column, int quarter,
                      bool has_particles)
{
    float2 at = convert_float2(column) + 0.25f + 0.5f * (float2)(quarter & 1, quarter >> 1);
    shaft found = {at, min_of(level_at(t, link, depth, bed, at), top_cell(t) + 1.0f), 0};
    if (!has_particles || distance_to_seam(t, at) < THRESHOLD)
        return found;
    float sites = 0.0f;
    for (float low = 0.5f * floor(2.0f * found.level - 1e-3f); low >= 1.0f && sites < LAYERS;
         low -= 0.5f) {
        if (!is_open_site(t, s, point_in(t, at, low + 0.25f)))
            break;
        sites += min_of(2.0f * (found.level - low), 1.0f);
    }
    found.layers = min((int)(sites + 2e-3f), LAYERS);
    return found;
}

INLINE float3 layer_point(flip_tank t, shaft own, int layer)
{
    return point_in(t, own.at, own.level - 0.25f - 0.5f * layer);
}

// Where the height field is dry, `head` is the level.
INLINE float filled_under(flip_tank t, scenery s, const shaft *shafts, int height, float head)
{
    float filled = 0.0f, open = 0.0f, under = 0.0f;
    for (int site = 0; site < 8; site++) {
        shaft own = shafts[site & 3];
        own.level = own.level > 0.0f ? own.level : head;
        float low = height + 0.5f * (site >> 2),
              wet = clamp_to(2.0f * (own.level - low) - own.layers, 0.0f, 1.0f);
        float3 at = point_in(t, own.at, low + 0.25f);
        under += wet;
        if (!is_open_site(t, s, at))
            continue;
        open += 1.0f;
        filled += wet > 0.0f && is_free_site(t, s.all, s.count, at) ? wet : 0.0f;
    }
    return open > 0.0f ? filled / open : (under == 8.0f ? 1.0f : 0.0f);
}

// The height field knows nothing of what lies under the top of a solid. `heads` gets the sea's
// level in the cells that it does know, and hybrid_seep takes that into the hollows.
kernel void hybrid_mark_heads(int items, flip_tank t, sea_link link, global const float *depth,
                              global const float *bed, global float *heads)
{
    if ((int)get_global_id(0) >= items)
        return;
    int2 column = column_numbered(t, get_global_id(0));
    sounding sea = sound(t, link, depth, bed, column);
    for (int k = 1; k <= top_cell(t); k++)
        heads[index_of(t.grid, cell_in(t, column, k))] =
            k + 0.5f < sea.bed ? HOLLOW : (sea.is_wet && k < sea.level ? sea.level : 0.0f);
}

// A work-item goes there and back along one line of cells. Only a cell whose middle is clear passes
// the level on, so none gets through a shell.
kernel void hybrid_seep(int items, flip_tank t, int axis, global const float *open,
                        global const float *clearance, global float *heads)
{
    int item = get_global_id(0), across = ON_AXIS(t.grid.size, axis == 0 ? 1 : 0) - 2;
    if (item >= items)
        return;
    int count = ON_AXIS(t.grid.size, axis) - 2, stride = axis_stride(t.grid, axis);
    int a = item % across + 1, b = item / across + 1;
    for (int k = 0; k < 2 * count; k++) {
        bool is_back = k >= count;
        int own = is_back ? 2 * count - k : k + 1;
        int3 cell =
            axis == 0 ? (int3)(own, a, b) : (axis == 1 ? (int3)(a, own, b) : (int3)(a, b, own));
        int at = index_of(t.grid, cell), from = is_back ? at + stride : at - stride;
        if (heads[at] == HOLLOW && heads[from] > (t.up == 1 ? cell.y : cell.z) &&
            clearance[from] > 0.0f && open[axis * t.grid.span + max(at, from)] > 0.0f)
            heads[at] = heads[from];
    }
}

// `shapes` is null where none moves. `births` gets the particles of each column.
kernel void hybrid_flood(int items, flip_tank t, sea_link link, column_range kept,
                         int has_particles, global const float *depth, global const float *bed,
                         global const float *flow, global const shape *still,
                         global const shape *shapes, int shape_count, global const float *clearance,
                         global const float *room, global const float *heads, global float *density,
                         global float *velocity, global uint *births)
{
    if ((int)get_global_id(0) >= items)
        return;
    int2 column = column_numbered(t, get_global_id(0));
    births[get_global_id(0)] = 0;
    if (is_among(kept, column))
        return;
    scenery s = {still, shapes, shape_count, clearance};
    shaft shafts[4];
    float highest = 0.0f;
    for (int quarter = 0; quarter < 4; quarter++) {
        shaft own = shafts[quarter] =
            shaft_of(t, link, depth, bed, s, column, quarter, has_particles);
        highest = max_of(own.level, highest);
        for (int layer = 0; layer < own.layers; layer++)
            births[get_global_id(0)] +=
                is_free_site(t, shapes, shape_count, layer_point(t, own, layer));
    }
    float lowest = sound(t, link, depth, bed, column).bed - 1.0f;
    for (int k = 1; k <= top_cell(t); k++) {
        int index = index_of(t.grid, cell_in(t, column, k));
        if ((heads[index] > 0.0f || (k < highest && k > lowest)) && room[index] > 0.0f)
            density[index] += one_in_grains(
                fma(room[index], filled_under(t, s, shafts, k, heads[index]), 0.5f / GRAINS));
        velocity[t.up * t.grid.span + index] = 0.0f;
        for (int along = 0; along < 2; along++)
            velocity[grid_axis(t, along) * t.grid.span + index] =
                mean_at_side(link, flow, column, along);
    }
}

kernel void hybrid_lay_surface(int items, flip_tank t, sea_link link, global const float *depth,
                               global const float *bed, global const float *flow,
                               global const shape *still, global const shape *shapes,
                               int shape_count, global const float *clearance,
                               global const uint *before, int first_row, ulong first_id,
                               global float *position, global float *velocity, global ulong *id)
{
    int item = get_global_id(0);
    if (item >= items || before[item] == before[item + 1])
        return;
    int2 column = column_numbered(t, item);
    uint born = before[item];
    for (int quarter = 0; quarter < 4; quarter++) {
        shaft own = shaft_of(t, link, depth, bed, (scenery){still, shapes, shape_count, clearance},
                             column, quarter, true);
        float2 part = own.at - convert_float2(column);
        float2 current =
            (float2)(lerp_of(mean_at_side(link, flow, column, 0),
                             mean_at_side(link, flow, column + level_unit(0), 0), part.x),
                     lerp_of(mean_at_side(link, flow, column, 1),
                             mean_at_side(link, flow, column + level_unit(1), 1), part.y));
        for (int layer = 0; layer < own.layers; layer++) {
            float3 at = layer_point(t, own, layer);
            if (!is_free_site(t, shapes, shape_count, at))
                continue;
            store3(position, first_row + born, jittered(t, at, first_id + born));
            store3(velocity, first_row + born, point_in(t, current, 0.0f));
            id[first_row + born] = first_id + born;
            born++;
        }
    }
}
