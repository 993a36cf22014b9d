// The vertices of the open sea's mesh.
#include "surface/ground.h"
#include "surface/sea_mesh.h"

#define FLAT 0.1f // spacings by which the bed under a plain tile may differ from a plane
#define HALVINGS 10
#define NEAR_END 0.02f // the least share of an edge on either side of its post

HEAVY kernel void surface_find_plain_tiles(int items, WATER_PARAMETERS, global uint *plain)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    water w = WATER_ARGUMENTS;
    int2 first = (int2)(i / tile_counts(&basin).y, i % tile_counts(&basin).y) * SEA_TILE;
    float base = column_at(&w, first)->bottom, allowed = FLAT * basin.spacing;
    float2 rise = (float2)(column_at(&w, first + (int2)(SEA_TILE, 0))->bottom - base,
                           column_at(&w, first + (int2)(0, SEA_TILE))->bottom - base) /
                  (float)SEA_TILE;
    bool is_flat = true;
    for (int a = 0; a <= SEA_TILE && is_flat; a++)
        for (int b = 0; b <= SEA_TILE; b++) {
            int2 at = first + (int2)(a, b);
            global const sea_column *c = column_at(&w, at);
            is_flat &=
                !is_in_hole(&basin, at) && is_wet_depth(&basin, c->depth) &&
                c->top - c->bottom > 3.0f * allowed &&
                fabs(fma(rise.x, (float)a, fma(rise.y, (float)b, base)) - c->bottom) < allowed;
        }
    plain[i] = is_flat;
}

INLINE uint marks_of_square(const water *w, global const uint *plain, int2 at)
{
    const sea_rules *basin = &w->basin;
    uint holes = 0, plains = 0, marks = 0; // a bit for each square around the corner
    for (int k = 0; k < 4; k++) {
        holes |= (uint)is_in_hole(basin, at - (int2)(k & 1, k >> 1)) << k;
        plains |= (uint)is_plain(basin, plain, at - (int2)(k & 1, k >> 1)) << k;
    }
    int2 in_tile = at & (SEA_TILE - 1);
    bool is_in_fan = in_tile.x == in_tile.y && in_tile.x % (SEA_TILE / 2) == 0;
    if (holes != 15 && is_wet_column(w, at))
        marks = HAS_TOP | (plains != 15 || is_in_fan ? HAS_BOTTOM : 0);
    for (int edge = 0; edge < 3 && !(plains & 1); edge++) {
        uint beside = edge == EDGE_A ? 5 : edge == EDGE_B ? 3 : 1;
        int4 ends = edge_ends(basin, at, edge);
        if ((holes & beside) != beside && is_wet_column(w, ends.xy) != is_wet_column(w, ends.zw))
            marks |= HAS_POST << edge;
    }
    return marks;
}

kernel void surface_count_sea_vertices(int items, WATER_PARAMETERS, global const uint *plain,
                                       global uchar *marks, global uint *counts)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    water w = WATER_ARGUMENTS;
    uint own;
    if (i < square_count(&basin)) {
        own = marks_of_square(&w, plain, square_of_item(&basin, i));
    } else {
        spoke s = spoke_at(&basin, i - square_count(&basin));
        own = (rim[s.inner].is_wet != 0) != is_wet_column(&w, s.outer) ? HAS_POST : 0;
    }
    marks[i] = own;
    counts[i] = vertices_under(own, HAS_POST << 3);
}

typedef struct vertex_writer {
    global float *position, *normal, *velocity;
    int next;
} vertex_writer;

INLINE void add_vertex(vertex_writer *out, float3 point, float3 outward, float3 moving)
{
    store3(out->position, out->next, point);
    store3(out->normal, out->next, outward);
    store3(out->velocity, out->next++, moving);
}

// One end of an edge.
typedef struct edge_end {
    float2 place;
    sea_column water;
    bool is_wet;
} edge_end;

// Ground of no end stands outside the basin.
INLINE void find_column_end(const water *w, int2 at, edge_end *end)
{
    bool is_inside = has_column(&w->basin, at);
    end->place = column_place(&w->basin, at);
    end->is_wet = is_wet_column(w, at);
    end->water = *column_at(w, is_inside ? at : (int2)0);
    if (!is_inside)
        end->water.top = end->water.bottom = FAR_AWAY, end->water.depth = 0.0f;
}

INLINE void find_rim_end(const water *w, const surface_rules *rules, int k, edge_end *end)
{
    float2 place = node_place(&w->basin, rules, convert_float2(rim_node(&w->basin, k)));
    sea_column c = sea_between(w, place);
    end->place = place;
    end->is_wet = w->rim[k].is_wet;
    if (!end->is_wet && beyond(place, PAIR(w->basin.low), PAIR(w->basin.high)) > 0.0f)
        c.top = c.bottom = FAR_AWAY, c.depth = 0.0f;
    end->water = c;
}

// The share of the way at which a level line first lies in the ground; 1 if its end does not.
INLINE float share_to_ground(const sea_rules *basin, const surface_rules *rules,
                             global const shape *solids, float2 from, float2 way, float altitude)
{
    float open = 0.0f, shut = 1.0f, share = 1.0f;
    for (int k = 0; k <= HALVINGS && open < shut; k++) {
        float3 point = sea_point(basin->grid, fma(way, (float2)share, from), altitude);
        bool is_shut = nearest_ground(basin, rules, solids, point).w < 0.0f;
        open = is_shut ? open : share;
        shut = is_shut ? share : shut;
        share = 0.5f * (open + shut);
    }
    return shut;
}

// Water runs level until it meets the ground itself, so shores do not follow the columns. A front,
// or a film that thins out, ends where its depth falls to FILM.
static __attribute__((noinline)) void add_post(const sea_rules *basin, const surface_rules *rules,
                                               global const shape *solids, const edge_end *wet,
                                               const edge_end *dry, vertex_writer *out)
{
    sea_column near = wet->water, far = dry->water;
    float2 way = dry->place - wet->place;
    float film = FILM * basin->spacing;
    float thins = far.top < near.top ? 1.0f : clamp_to(2.0f * far.depth / film - 0.5f, 0.0f, 1.0f);
    float shares[2];
    for (int k = 0; k < 2; k++)
        shares[k] = share_to_ground(
            basin, rules, solids, wet->place, way,
            k ? near.top - near.depth + min_of(0.25f * near.depth, basin->grid.cell) : near.top);
    float share =
              clamp_to(lerp_of(shares[0], (near.depth - film) / (near.depth - far.depth), thins),
                       NEAR_END, 1.0f - NEAR_END),
          foot_share = clamp_to(shares[1], NEAR_END, share);
    float3 top = sea_point(basin->grid, into_basin(basin, fma(way, (float2)share, wet->place)),
                           lerp_of(near.top, far.top, thins * share));
    float3 foot =
        sea_point(basin->grid, into_basin(basin, fma(way, (float2)foot_share, wet->place)),
                  lerp_of(near.bottom, min_of(far.bottom, near.bottom), foot_share));
    float3 down = foot - top,
           lip =
               fma(down, (float3)(0.25f * basin->spacing / max_of(length_of(down), basin->spacing)),
                   top);
    float3 outward = -nearest_ground(basin, rules, solids, 0.5f * (top + foot)).xyz;
    add_vertex(out, top, sea_normal(basin, near), sea_velocity(basin, near));
    add_vertex(out, lip, outward, sea_velocity(basin, near));
    near.rise = 0.0f;
    add_vertex(out, foot, outward, sea_velocity(basin, near));
}

// The top drops to the bottom of a hull. Vertices around it move into the hull's side, so that the
// sea keeps its level up to there.
INLINE float2 place_of_top(const water *w, const surface_rules *rules, global const shape *solids,
                           int2 at)
{
    const sea_rules *basin = &w->basin;
    float2 place = column_place(basin, at), way = 0.0f, best = place;
    if (rules->probe == 0.0f || column_at(w, at)->is_in_hull)
        return place;
    for (int k = 0; k < 9; k++) {
        int2 step = (int2)(k % 3 - 1, k / 3 - 1);
        if (has_column(basin, at + step) && column_at(w, at + step)->is_in_hull)
            way += convert_float2(step);
    }
    float size = max_of(fabs(way.x), fabs(way.y)), least = 0.0f;
    for (int k = -4; k < 10 && size > 0.0f; k++) {
        float2 tried = fma(way, (float2)(0.1f * (float)k * basin->grid.cell / size), place);
        float distance = shapes_surface(solids, rules->solid_count,
                                        sea_point(basin->grid, tried, column_at(w, at)->top))
                             .w;
        best = distance < least ? tried : best;
        least = min_of(distance, least);
    }
    return best;
}

INLINE float3 underside_normal(const water *w, int2 at)
{
    int2 last = INT_PAIR(w->basin.grid.size) - 1, low = max(at - 1, (int2)0),
         high = min(at + 1, last);
    float2 rise = (float2)(column_at(w, (int2)(high.x, at.y))->bottom -
                               column_at(w, (int2)(low.x, at.y))->bottom,
                           column_at(w, (int2)(at.x, high.y))->bottom -
                               column_at(w, (int2)(at.x, low.y))->bottom);
    float2 run = convert_float2(max(high - low, (int2)1)) * w->basin.grid.cell;
    float3 normal = settled3(sea_point(w->basin.grid, rise / run, -1.0f));
    return normal / length_of(normal);
}

kernel void surface_place_sea_vertices(int items, surface_rules rules, global const shape *solids,
                                       WATER_PARAMETERS, global const uchar *marks,
                                       global const uint *before, int first_vertex,
                                       global float *position, global float *normal,
                                       global float *velocity)
{
    int i = get_global_id(0);
    if (i >= items || !marks[i])
        return;
    water w = WATER_ARGUMENTS;
    vertex_writer out = {position, normal, velocity, first_vertex + before[i]};
    int2 at = square_of_item(&basin, i);
    if (marks[i] & HAS_TOP) {
        sea_column c = *column_at(&w, at);
        add_vertex(&out, sea_point(basin.grid, place_of_top(&w, &rules, solids, at), c.top),
                   sea_normal(&basin, c), sea_velocity(&basin, c));
        c.rise = 0.0f;
        if (marks[i] & HAS_BOTTOM)
            add_vertex(&out, sea_point(basin.grid, column_place(&basin, at), c.bottom),
                       underside_normal(&w, at), sea_velocity(&basin, c));
    }
    for (int edge = 0; edge < 3; edge++) {
        if (!(marks[i] & HAS_POST << edge))
            continue;
        edge_end from, to;
        if (i < square_count(&basin)) {
            int4 ends = edge_ends(&basin, at, edge);
            find_column_end(&w, ends.xy, &from);
            find_column_end(&w, ends.zw, &to);
        } else {
            spoke s = spoke_at(&basin, i - square_count(&basin));
            find_rim_end(&w, &rules, s.inner, &from);
            find_column_end(&w, s.outer, &to);
        }
        add_post(&basin, &rules, solids, from.is_wet ? &from : &to, from.is_wet ? &to : &from,
                 &out);
    }
}
