// Opens the marched mesh at the window's rim, and makes it agree with the sea there.
#include "surface/ground.h"

// The rim's columns at the two ends of a vertex's edge. A dry one gives way to the other.
typedef struct rim_edge {
    rim_column from, to;
    float part;
} rim_edge;

INLINE rim_edge rim_edge_at(const water *w, float2 node)
{
    float2 first = floor(node), part = node - first;
    rim_column from = rim_beside(w, convert_int2(first)),
               to = rim_beside(w, convert_int2(-floor(-node)));
    return (rim_edge){from.is_wet ? from : to, to.is_wet ? to : from, max_of(part.x, part.y)};
}

// Marching closes the sea off just outside the window, where it has the blocks to. Those vertices
// are to go, and the ones on the rim are to stay where they are.
kernel void surface_mark_seam(int items, WATER_PARAMETERS, global float4 *vertices,
                              global uchar *pins, global int4 *rings)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    water w = WATER_ARGUMENTS;
    float2 node = sea_place(basin.grid, vertices[i].xyz);
    float out = beyond_window(&basin, node);
    if (out < 0.0f || out >= 1.0f)
        return;
    rim_edge e = rim_edge_at(&w, node);
    if (!e.from.is_wet ||
        sea_altitude(basin.grid, vertices[i].xyz) > (float)(max(e.from.highest, e.to.highest) + 1))
        return;
    pins[i] = out == 0.0f ? PIN_RIM : PIN_SPARE;
    vertices[i].w = PINNED;
    rings[i] = (int4)i;
}

// Within the basin and over the sea's underside, whatever solids are there.
INLINE float3 press_in_basin(const sea_rules *basin, float3 point, float bottom)
{
    float3 pressed = sea_point(basin->grid, into_basin(basin, sea_place(basin->grid, point)),
                               max_of(sea_altitude(basin->grid, point), bottom));
    return fma(point - pressed, (float3)PRESSED, pressed);
}

// Places the vertices on the rim and next to it, and blends normals and velocities into the sea's.
kernel void surface_settle_seam(int items, surface_rules rules, global const shape *solids,
                                WATER_PARAMETERS, global const float4 *vertices,
                                global const uchar *pins, global float *position,
                                global float *normal, global float *velocity)
{
    int i = get_global_id(0);
    if (i >= items || pins[i] == PIN_SPARE)
        return;
    water w = WATER_ARGUMENTS;
    float3 at = vertices[i].xyz, point = in_metres(&rules, at), outward = load3(normal, i);
    float2 node = sea_place(basin.grid, at), place = sea_place(basin.grid, point);
    float out = beyond_window(&basin, node);
    if (out > 0.0f)
        return;
    sea_column c = sea_between(&w, place);
    if (sea_within_box(basin.grid, place) >= 1.0f && c.shallows == 0.0f)
        return;
    float altitude = sea_altitude(basin.grid, point), over = altitude - c.top,
          share = 1.0f - liquid_share(&basin, &rules, place, c, altitude);
    // Only the open surface takes the sea's normal.
    float on_top =
        c.depth > 0.0f ? clamp_to(fma(2.0f * over, rules.per_cell, 2.0f), 0.0f, 1.0f) : 0.0f;
    if (pins[i] && out > -1.0f) {
        rim_edge e = rim_edge_at(&w, node);
        float top = lerp_of(e.from.top, e.to.top, e.part),
              bottom = lerp_of(e.from.bottom, e.to.bottom, e.part);
        if (pins[i] == PIN_RIM) {
            bool is_top = sea_altitude(basin.grid, at) >= (float)min(e.from.highest, e.to.highest);
            point = is_top ? sea_point(basin.grid, place, top) : point;
            outward = -nearest_ground(&basin, &rules, solids, point).xyz;
            on_top = is_top;
            share = 1.0f;
        }
        if (e.from.is_wet && sea_altitude(basin.grid, point) < top + rules.cell)
            store3(position, i, press_in_basin(&basin, point, bottom));
    }
    float3 mixed =
        settled3(fma(sea_normal(&basin, c) - outward, (float3)(share * on_top), outward));
    float size = length_of(mixed);
    store3(normal, i, size > 0.01f ? mixed / size : outward);
    float3 own = load3(velocity, i);
    store3(velocity, i, settled3(fma(sea_velocity(&basin, c) - own, (float3)share, own)));
}
