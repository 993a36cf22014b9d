// Adds the grid's liquid to what the particles have put on the grid (Chentanez 2014, eq. 5 to 7).
// It is spread as particles in its place would be, so turning one into the other moves nothing.
#include "base/wide_sum.h"
#include "liquid/hybrid/cells.h"

// The density of a full cell. Flow through an open face needs some room to pass.
kernel void hybrid_measure_room(int items, flip_tank t, global const shape *solids,
                                global const float *open, global const float *clearance,
                                global float *room)
{
    if ((int)get_global_id(0) >= items)
        return;
    grid_layout g = t.grid;
    int3 cell = cell_numbered(g, get_global_id(0));
    int index = index_of(g, cell), sites = 0;
    float widest = 0.0f, away = clearance[index];
    for (int site = 0; site < 8 && away > -1.0f; site++)
        sites += is_free_site(t, solids, away < 1.0f ? t.solid_count : 0, site_in(cell, site));
    for (int side = 0; side < 6; side++)
        widest = max_of(
            widest, open[(side >> 1) * g.span + index + (side & 1) * axis_stride(g, side >> 1)]);
    room[index] =
        is_inner(g, cell) ? one_in_grains(max_of(PARTICLE_SHARE * sites, 0.25f * widest)) : 0.0f;
}

typedef struct spills {
    lanes down, up;
} spills;

// What trilinear weights give the cells below and above, of liquid that lies at a cell's bottom and
// is no wider than that under it.
INLINE spills spills_of(global const float *density, global const float *room, int above)
{
    lanes held = load_lanes(density), room_below = load_lanes(room - above);
    lanes width = room_below > 0.0f
                      ? lanes_min(load_lanes(density - above) / lanes_max(room_below, (lanes)1e-6f),
                                  (lanes)1.0f)
                      : (lanes)1.0f;
    lanes whole = lanes_max(lanes_max(width * load_lanes(room), held), (lanes)1e-6f);
    lanes depth = held / whole, low = lanes_min(depth, (lanes)0.5f), high = depth - low;
    return (spills){0.5f * whole * low * (1.0f - low), 0.5f * whole * high * high};
}

kernel void hybrid_spread_upright(int items, global const int4 *strips, flip_tank t,
                                  global const float *density, global const float *room,
                                  global float *spread)
{
    if ((int)get_global_id(0) >= items)
        return;
    place at = item_place(strips, get_global_id(0));
    int above = axis_stride(t.grid, t.up), height = t.up == 1 ? at.y : at.z;
    if (height < 1 || height > top_cell(t))
        return;
    spills own = spills_of(density + at.cell, room + at.cell, above);
    lanes from_below = spills_of(density + at.cell - above, room + at.cell - above, above).up,
          from_above = spills_of(density + at.cell + above, room + at.cell + above, above).down;
    lanes gain = (height > 1 ? from_below - own.down : (lanes)0.0f) +
                 (height < top_cell(t) ? from_above - own.up : (lanes)0.0f);
    store_lanes(in_domain(t.grid, at) ? load_lanes(density + at.cell) + gain : (lanes)0.0f,
                spread + at.cell);
}

INLINE lanes spread_along_x(global const float *value, lanes x, float last)
{
    lanes own = load_lanes(value);
    lanes sides =
        (x > 1.0f ? load_lanes(value - 1) : own) + (x < last ? load_lanes(value + 1) : own);
    return fma(sides, (lanes)0.125f, 0.75f * own);
}

INLINE lanes spread_level(flip_tank t, place at, global const float *value)
{
    int beside = axis_stride(t.grid, 3 - t.up), across = t.up == 1 ? at.z : at.y;
    int2 last = column_counts(t);
    lanes x = (float)at.x + lane_numbers();
    lanes sides = spread_along_x(value - (across > 1 ? beside : 0), x, last.x) +
                  spread_along_x(value + (across < last.y ? beside : 0), x, last.x);
    lanes sum = fma(sides, (lanes)0.125f, 0.75f * spread_along_x(value, x, last.x));
    return in_domain(t.grid, at) ? sum : (lanes)0.0f;
}

// Scales the spread density, so that full cells beside solids have exactly their capacity.
kernel void hybrid_find_gains(int items, global const int4 *strips, flip_tank t,
                              global const float *spread_room, global const float *capacity,
                              global float *gain)
{
    if ((int)get_global_id(0) >= items)
        return;
    place at = item_place(strips, get_global_id(0));
    lanes full = lanes_max(spread_level(t, at, spread_room + at.cell), (lanes)1e-3f);
    store_lanes(load_lanes(capacity + at.cell) / full, gain + at.cell);
}

// Masses count particles. `crowd` keeps the particles' own share of each cell.
kernel void hybrid_add_grid_liquid(int items, global const int4 *strips, flip_tank t,
                                   float to_cells, global const float *density,
                                   global const float *spread, global const float *gain,
                                   global const float *velocity, global float *crowd,
                                   global float *mass, global float *momentum, global float *weight)
{
    if ((int)get_global_id(0) >= items)
        return;
    place at = item_place(strips, get_global_id(0));
    lanes own = load_lanes(density + at.cell), particles = load_lanes(mass + at.cell);
    store_lanes(PARTICLE_SHARE * particles, crowd + at.cell);
    store_lanes(
        fma(8.0f * load_lanes(gain + at.cell), spread_level(t, at, spread + at.cell), particles),
        mass + at.cell);
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int face = axis * t.grid.span + at.cell;
        lanes held = 4.0f * (own + load_lanes(density + at.cell - axis_stride(t.grid, axis)));
        lanes speed = held > 0.0f ? load_lanes(velocity + face) * to_cells : (lanes)0.0f;
        store_lanes(fma(held, speed, load_lanes(momentum + face)), momentum + face);
        store_lanes(held + load_lanes(weight + face), weight + face);
    }
}

// Marks the strips with liquid in them, or within two cells along x, and sums it. A work-item takes
// `span` strips.
kernel HEAVY void hybrid_find_strips(int items, int span, grid_layout g,
                                     global const float *density, global uint *held,
                                     global uint *tally)
{
    if ((int)get_global_id(0) >= items)
        return;
    int first = get_global_id(0) * span;
    long sum = 0;
    for (int strip = first; strip < min(first + span, g.strip_count); strip++) {
        global const float *at = density + g.first + strip * STRIP;
        int own = 0;
        for (int k = 0; k < STRIP; k++)
            own += (int)(at[k] * GRAINS);
        held[strip] = own > 0 || (at[-2] + at[-1]) + (at[STRIP] + at[STRIP + 1]) > 0.0f;
        sum += own;
    }
    add_whole(tally + TALLY_GRAINS, sum);
}
