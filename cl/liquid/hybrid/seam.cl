// Couples the grid and the height field. The height field takes the grid's mean flow and its level
// (Chentanez 2014, eq. 18), and across the band the grid's flow loses its shear and is drawn to the
// height field's (eq. 21). In place of eq. 20, what the height field passes through a seam goes
// into the grid, which keeps the volume.
#include "liquid/hybrid/sea.h"

#define AIR_GAP 3         // cells of air above which liquid is no part of the sea
#define FASTEST_FEED 3.0f // cells a substep
#define FURTHEST_DEBT 8   // cells from a seam

// The share of the grid's level that the height field takes at the rim. More passes on the
// particles' noise, and less lets the two drift apart.
#define RIM_SAY 0.2f

typedef struct liquid_cells {
    global const float *fullness, *clearance, *still_clearance, *open, *weight;
} liquid_cells;

// The sea's highest cell of liquid, or 0, and the lowest of air.
INLINE int2 find_surface(flip_tank t, liquid_cells c, int2 column, float bed)
{
    int last = 0, first_air = 0, gap = 0;
    for (int k = max((int)bed, 1); k <= top_cell(t) && gap < AIR_GAP; k++) {
        int index = index_of(t.grid, cell_in(t, column, k));
        if (c.fullness[index] >= HALF_FULL) {
            last = k;
            gap = 0;
        } else if (c.clearance[index] > 0.0f) {
            first_air = first_air ? first_air : k;
            gap++;
        }
    }
    return (int2)(last, first_air);
}

// Where a moving solid is at the surface, or the water is too thin for the grid to see, the height
// field knows better.
INLINE float grid_level(flip_tank t, liquid_cells c, int2 column, int2 surface, sounding sea)
{
    if (!surface.x)
        return surface.y ? min_of(sea.level, max_of(surface.y + 0.5f, sea.bed)) : sea.level;
    int index = index_of(t.grid, cell_in(t, column, surface.x)),
        above = index + axis_stride(t.grid, t.up);
    if (c.clearance[above] < 1.0f &&
        (c.clearance[above] < 0.0f ||
         (c.still_clearance && c.clearance[above] < c.still_clearance[above])))
        return sea.level;
    return surface.x + min_of(c.fullness[index], 1.0f) + c.fullness[above];
}

// Gives the mean velocity through a column's low side. Each face then goes `share` of the way to
// halfway between that and the height field's. Damping the upward flow as well would feed waves in
// deep water.
INLINE float draw_side(flip_tank t, liquid_cells c, global float *velocity, int2 column, int along,
                       int top, float seas, float share)
{
    int axis = grid_axis(t, along), before = axis_stride(t.grid, axis),
        above = axis_stride(t.grid, t.up);
    int first = index_of(t.grid, cell_in(t, column, 1)), end = first + top * above,
        faces = axis * t.grid.span;
    float sum = 0.0f, area = 0.0f;
    for (int at = first; at < end; at += above) {
        float wet = c.weight[faces + at] > 0.0f
                        ? c.open[faces + at] * (c.fullness[at] + c.fullness[at - before])
                        : 0.0f;
        sum = fma(wet, velocity[faces + at], sum);
        area += wet;
    }
    float mean = area > 0.1f ? sum / area : seas;
    for (int face = faces + first; face < faces + end && share > 0.0f; face += above)
        if (c.weight[face] > 0.0f)
            velocity[face] = lerp_of(velocity[face], 0.5f * (mean + seas), share);
    return mean;
}

// `changes` gets, for each column, what the height field's two velocities and its level should
// gain, and the level, in m/s and m. `damping` is the share of the way that the rim's flow is
// drawn.
kernel void hybrid_meet_sea(int items, flip_tank t, sea_link link, float to_cells, float damping,
                            global const float *depth, global const float *bed,
                            global const float *flow, global const float *fullness,
                            global const float *clearance, global const float *still_clearance,
                            global const float *open, global const float *weight,
                            global float *velocity, global float4 *changes)
{
    if ((int)get_global_id(0) >= items)
        return;
    liquid_cells c = {fullness, clearance, still_clearance, open, weight};
    int2 column = column_numbered(t, get_global_id(0));
    sounding sea = sound(t, link, depth, bed, column);
    int2 surface = find_surface(t, c, column, sea.bed);
    float level = grid_level(t, c, column, surface, sea);
    float inward = min_of((columns_to_seam(t, column) + 0.5f) / SEAM_BAND, 1.0f), gains[2];
    float share = damping * (1.0f - inward) * (1.0f - inward);
    for (int along = 0; along < 2; along++) {
        float own = mean_at_side(link, flow, column, along) * to_cells;
        float mean = draw_side(t, c, velocity, column, along,
                               surface.x ? min(surface.x + 1, top_cell(t)) : 0, own, share);
        gains[along] = (mean - own) / to_cells;
    }
    float4 change = (float4)(gains[0], gains[1],
                             lerp_of(RIM_SAY, 1.0f, inward) * (level - sea.level) * t.cell, 0.0f);
    change = fabs(change) > 1e-9f * t.cell ? change : (float4)0.0f;
    change.w = surface.x ? fma(level - 1.0f, t.cell, ON_AXIS(t.min, t.up)) : -FAR_AWAY;
    changes[get_global_id(0)] = change;
}

// A quarter from either side, along both axes. Particles are too few for a column's own level to be
// smooth, and a box that moves would leave their noise behind.
kernel void hybrid_smooth_changes(int items, flip_tank t, global const float4 *changes,
                                  global float4 *smooth)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int2 count = column_counts(t), own = column_numbered(t, item) - 1;
    float sum = 0.0f;
    for (int k = 0; k < 9; k++) {
        int i = clamp(own.x + k % 3 - 1, 0, count.x - 1),
            j = clamp(own.y + k / 3 - 1, 0, count.y - 1);
        sum = fma(changes[j * count.x + i].z,
                  ((k % 3 == 1 ? 0.5f : 0.25f) * (k / 3 == 1 ? 0.5f : 0.25f)), sum);
    }
    smooth[item] = (float4)(changes[item].xy, sum, changes[item].w);
}

// Bilinear, where the columns' centres are at whole numbers from 0.
INLINE float3 change_at(flip_tank t, global const float4 *changes, float a, float b)
{
    int2 count = column_counts(t);
    a = clamp_to(a, 0.0f, count.x - 1);
    b = clamp_to(b, 0.0f, count.y - 1);
    int i = (int)a, j = (int)b, next = i + 1 < count.x;
    global const float4 *near = changes + j * count.x + i,
                        *far = near + (j + 1 < count.y ? count.x : 0);
    float3 low = fma(near[next].xyz - near[0].xyz, (float3)(a - i), near[0].xyz),
           high = fma(far[next].xyz - far[0].xyz, (float3)(a - i), far[0].xyz);
    return fma(high - low, (float3)(b - j), low);
}

// A work-item takes one of the height field's columns, which keep their own finer waves.
kernel void hybrid_change_sea(int items, flip_tank t, sea_link link, global const float4 *changes,
                              global const float *bed, global float *depth, global float *flow)
{
    if ((int)get_global_id(0) >= items)
        return;
    int within = get_global_id(0) % (link.refine * link.refine),
        number = get_global_id(0) / (link.refine * link.refine);
    int2 column = column_numbered(t, number);
    int at = column_under(link, column, within);
    float2 face = convert_float2(column - 1) +
                  (float2)(within / link.refine, within % link.refine) / (float)link.refine;
    float2 middle = face + (0.5f / link.refine - 0.5f);
    float deeper = depth[at] > DRY * t.cell ? change_at(t, changes, middle.x, middle.y).z
                                            : max_of(changes[number].w - bed[at] - depth[at], 0.0f);
    depth[at] = max_of(depth[at] + deeper, 0.0f);
    if (face.x > 0.0f)
        flow[at] += change_at(t, changes, face.x, middle.y).x;
    if (face.y > 0.0f)
        flow[link.layout.span + at] += change_at(t, changes, middle.x, face.y).y;
}

// Shares a seam's flow among the rim's cells, by the water upstream.
kernel void hybrid_feed_rim(int items, flip_tank t, sea_link link, global const float *depth,
                            global const float *bed, global const float *passed,
                            global const float *room, global const float *clearance,
                            global const float *still_clearance, global float *fed)
{
    int2 column = column_numbered(t, get_global_id(0));
    if ((int)get_global_id(0) >= items || columns_to_seam(t, column) > 0)
        return;
    int first = index_of(t.grid, cell_in(t, column, 0)), above = axis_stride(t.grid, t.up);
    for (int k = 1; k <= top_cell(t); k++)
        fed[first + k * above] = 0.0f;
    for (int side = 0; side < 4; side++) {
        if (!lies_at_seam(t, column, side))
            continue;
        float inflow = inflow_at(t, link, passed, column, side), area = 0.0f;
        sounding own = sound(t, link, depth, bed, column);
        float level = inflow > 0.0f ? sound(t, link, depth, bed, column_beyond(column, side)).level
                                    : own.level;
        int lowest = max((int)own.bed, 1);
        for (int round = 0; round < 2; round++) {
            float speed =
                round ? clamp_to(inflow / max_of(area, 1e-6f), -FASTEST_FEED, FASTEST_FEED) : 0.0f;
            for (int k = lowest, at = first + k * above; k <= top_cell(t); k++, at += above) {
                float wet = room[at] * clamp_to(level - k, 0.0f, 1.0f);
                wet = still_clearance && clearance[at] < min_of(still_clearance[at], 0.0f) ? 0.0f
                                                                                           : wet;
                area += wet;
                fed[at] += fabs(speed * wet) > 1e-9f ? speed * wet : 0.0f;
            }
        }
    }
}

INLINE bool is_in_basin(sea_link link, int2 column)
{
    int a = link.corner[0] + column.x - 1, b = link.corner[1] + column.y - 1;
    return a >= 0 && b >= 0 && a * link.refine < link.layout.size[0] &&
           b * link.refine < link.layout.size[1];
}

// By so many cells, in proportion to the depths, so that dry land stays dry. Gives the part of a
// fall that there was no water for.
INLINE float deepen(flip_tank t, sea_link link, int2 column, float cells, global float *depth)
{
    int count = link.refine * link.refine;
    float sum = 0.0f, lacking = 0.0f;
    for (int k = 0; k < count; k++)
        sum += depth[column_under(link, column, k)] + DRY * t.cell;
    for (int k = 0; k < count; k++) {
        global float *own = depth + column_under(link, column, k);
        float deep = fma(cells * t.cell * count, (*own + DRY * t.cell) / sum, *own);
        lacking += min_of(deep, 0.0f);
        *own = max_of(deep, 0.0f);
    }
    return lacking * t.per_cell / count;
}

// Gives the height field back what the grid did not take (Berger and Colella 1989).
kernel void hybrid_settle_rim(int items, flip_tank t, sea_link link, global const float *passed,
                              global float *taken, global float *depth)
{
    int2 column = column_numbered(t, get_global_id(0));
    if ((int)get_global_id(0) >= items || columns_to_seam(t, column) > 0)
        return;
    float owed = 0.0f, most = -1.0f;
    int busiest = 0;
    for (int side = 0; side < 4; side++) {
        if (!lies_at_seam(t, column, side))
            continue;
        float inflow = inflow_at(t, link, passed, column, side);
        owed += inflow;
        busiest = fabs(inflow) > most ? side : busiest;
        most = max_of(fabs(inflow), most);
    }
    for (int k = 1; k <= top_cell(t); k++) {
        int index = index_of(t.grid, cell_in(t, column, k));
        owed -= taken[index];
        taken[index] = 0.0f;
    }
    // A thin sheet has run on by now, so what the first column cannot pay comes from the next.
    int2 outside = column_beyond(column, busiest);
    for (int k = 0; k < FURTHEST_DEBT && fabs(owed) > 1e-9f && is_in_basin(link, outside); k++) {
        owed = deepen(t, link, outside, owed, depth);
        outside = column_beyond(outside, busiest);
    }
}

// Outside the box, where the water is deeper than a cell. A work-item takes a line of columns;
// `count`, unless null, gets their number.
kernel void hybrid_raise_sea(int items, flip_tank t, sea_link link, float rise, global float *depth,
                             global uint *count)
{
    int line = get_global_id(0);
    uint found = 0;
    for (int j = 0; j < link.layout.size[1] && line < items; j++) {
        int2 column =
            (int2)(line / link.refine - link.corner[0], j / link.refine - link.corner[1]) + 1;
        global float *own = depth + link.layout.first + line * link.layout.row + j;
        if (*own > t.cell && !is_inner(t.grid, cell_in(t, column, 1))) {
            *own += rise;
            found++;
        }
    }
    if (count && found)
        atomic_add(count, found);
}

// The strips of the rim that the sea outside may flood, and its greatest speed through a seam where
// it is over a cell deep.
kernel void hybrid_hold_rim(int items, flip_tank t, sea_link link, global const float *depth,
                            global const float *bed, global const float *flow, global uint *held,
                            global uint *tally)
{
    int2 column = column_numbered(t, get_global_id(0));
    for (int side = 0; side < 4 && (int)get_global_id(0) < items; side++) {
        if (!lies_at_seam(t, column, side))
            continue;
        sounding outside = sound(t, link, depth, bed, column_beyond(column, side));
        float speed = fabs(
            mean_at_side(link, flow, side & 1 ? column_beyond(column, side) : column, side >> 1));
        if (outside.level > outside.bed + 1.0f && speed > 1e-9f)
            atomic_max(tally + TALLY_SEAM_SPEED, as_uint(speed));
        int top = outside.is_wet ? (int)min_of(outside.level, top_cell(t)) : 0;
        for (int k = max((int)outside.bed, 1); k <= top; k++)
            atomic_or(held + (index_of(t.grid, cell_in(t, column, k)) - t.grid.first) / STRIP, 1);
    }
}
