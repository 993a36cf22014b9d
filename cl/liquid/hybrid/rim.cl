// Particles come and go through the rim. There they share its cells with the grid's liquid, which
// takes up what the seam passes until that makes a layer of them. A work-item takes a column.
#include "liquid/hybrid/nearby.h"
#include "liquid/hybrid/sea.h"

// Particles end a little past the threshold, so that water which hardly moves does not go to and
// fro.
#define ENTRY (THRESHOLD + 0.01f)
#define EXIT (THRESHOLD - 0.1f)

// The share of its cell that the grid's liquid has when the next particle is due.
#define DUE (ENTRY + 0.25f)

enum { SIDE_SHIFT = 2 * LAYERS };

// The grid's liquid lies at the outer side of a cell that it shares with particles, so less of it
// is spread inward than hybrid_add_grid_liquid took. This sees to the two sides across one level
// axis.
kernel void hybrid_weigh_rim(int items, flip_tank t, int along, global const float *density,
                             global const float *room, global const float *spread,
                             global float *mass)
{
    int2 column = column_numbered(t, get_global_id(0));
    int above = axis_stride(t.grid, t.up), stride = axis_stride(t.grid, grid_axis(t, along));
    for (int side = 2 * along; side < 2 * along + 2 && (int)get_global_id(0) < items; side++) {
        float2 below = 0.0f; // the densities of the two cells under this one
        for (int k = 1, at = index_of(t.grid, cell_in(t, column, 1));
             k <= top_cell(t) && lies_at_seam(t, column, side); k++, at += above) {
            float share = room[at] > 0.0f ? density[at] / room[at] : 1.0f;
            float width = clamp_to(max_of(share, max_of(below.x, below.y)), 0.5f, 1.0f);
            below = (float2)(density[at], below.x);
            int inner = side & 1 ? at - stride : at + stride;
            float back = min_of(
                spread[at] * (1.0f - 4.0f * (width - 0.5f) * (width - 0.5f) / width), mass[inner]);
            if (back > 0.0f) {
                mass[inner] -= back;
                mass[at] += back;
            }
        }
    }
}

// The projection has a seam's faces closed. Particles beside them need the flow that they carry.
kernel void hybrid_open_rim(int items, flip_tank t, global float *flow)
{
    int2 column = column_numbered(t, get_global_id(0));
    for (int side = 0; side < 4 && (int)get_global_id(0) < items; side++) {
        int axis = grid_axis(t, side >> 1), stride = axis_stride(t.grid, axis);
        for (int k = 1; k <= top_cell(t) && lies_at_seam(t, column, side); k++) {
            int face =
                axis * t.grid.span + index_of(t.grid, cell_in(t, column, k)) + (side & 1) * stride;
            int inner = side & 1 ? face - stride : face + stride;
            if (fabs(flow[2 * face + 1]) < PLAUSIBLE_SPEED &&
                fabs(flow[2 * inner + 1]) < PLAUSIBLE_SPEED)
                vstore2(vload2(inner, flow), face, flow);
        }
    }
}

// The two cells of a column that a particle overlaps, and its volume in the upper one.
typedef struct straddle {
    int height, low, high;
    float upper;
} straddle;

INLINE straddle straddle_at(flip_tank t, int2 column, float height)
{
    float bottom = clamp_to(height - 0.25f, 1.0f, top_cell(t) + 0.5f);
    int k = (int)bottom, low = index_of(t.grid, cell_in(t, column, k));
    return (straddle){k, low, low + axis_stride(t.grid, t.up),
                      one_in_grains(2.0f * PARTICLE_SHARE * max_of(bottom - k - 0.5f, 0.0f))};
}

// Spray crosses as it is.
INLINE uint absorb_leavers(flip_tank t, sorted p, int2 column, global const float *fullness,
                           global const float *room, global uchar *ages, global float *density)
{
    uint absorbed = 0;
    for (int k = 1; k <= top_cell(t); k++) {
        int index = index_of(t.grid, cell_in(t, column, k));
        uint key = index - t.grid.first;
        int2 range = p.ranges[key / STRIP];
        if (max_of(fullness[index], fullness[index - axis_stride(t.grid, t.up)]) < HALF_FULL)
            continue;
        for (int i = lower_bound(p.keys, range, key); i < range.y && p.keys[i] == key; i++) {
            float3 at = fma(load3(p.position, i) - triple(t.min), (float3)t.per_cell, (float3)1.0f);
            if (distance_to_seam(t, t.up == 1 ? at.xz : at.xy) >= EXIT)
                continue;
            straddle s = straddle_at(t, column, t.up == 1 ? at.y : at.z);
            float upper = room[s.low] == 0.0f ? PARTICLE_SHARE : s.upper;
            density[s.low] += PARTICLE_SHARE - upper;
            density[s.high] += upper;
            ages[i] = SPENT;
            absorbed++;
        }
    }
    return absorbed;
}

// Sites count two across the side, and then in layers from the sea's level down.
INLINE float3 entrance(flip_tank t, sea_link link, global const float *depth,
                       global const float *bed, int2 column, int side, int site)
{
    float inward = side & 1 ? 1.0f - ENTRY : ENTRY, across = 0.25f + 0.5f * (site & 1);
    float2 at =
        convert_float2(column) + (side < 2 ? (float2)(inward, across) : (float2)(across, inward));
    return point_in(t, at, level_at(t, link, depth, bed, at) - 0.25f - 0.5f * (site >> 1));
}

INLINE bool is_due(flip_tank t, int2 column, float height, float level, global const float *room,
                   global const float *density)
{
    straddle s = straddle_at(t, column, height);
    float wet =
        fma(room[s.low], clamp_to(level - s.height, 0.0f, 1.0f),
            s.upper > 0.0f ? room[s.high] * clamp_to(level - s.height - 1.0f, 0.0f, 1.0f) : 0.0f);
    return density[s.low] + (s.upper > 0.0f ? density[s.high] : 0.0f) > DUE * wet;
}

INLINE bool take_particle(straddle s, global float *density)
{
    float upper = max_of(min_of(s.upper, density[s.high]), PARTICLE_SHARE - density[s.low]);
    if (upper > density[s.high])
        return false;
    density[s.high] -= upper;
    density[s.low] -= PARTICLE_SHARE - upper;
    return true;
}

// `sites` gets a bit for each new particle, and above those the side that they come in by.
kernel void hybrid_cross_rim(int items, flip_tank t, sea_link link, global const float *depth,
                             global const float *bed, global const float *passed, int creates,
                             global const uint *keys, global const int2 *ranges,
                             global const float *position, global const shape *shapes,
                             int shape_count, global const float *fullness,
                             global const float *room, global uchar *ages, global float *density,
                             global uint *sites, global uint *births, global uint *tally)
{
    int item = get_global_id(0), side = -1;
    if (item >= items)
        return;
    int2 column = column_numbered(t, item);
    births[item] = 0;
    if (columns_to_seam(t, column) > 0)
        return;
    sorted p = {keys, ranges, position};
    float most = 0.0f;
    for (int k = 0; k < 4 && creates; k++) {
        float inflow = lies_at_seam(t, column, k) ? inflow_at(t, link, passed, column, k) : 0.0f;
        side = inflow > most ? k : side;
        most = max_of(inflow, most);
    }
    uint chosen = 0;
    for (int site = 0; site < 2 * LAYERS && side >= 0; site++) {
        float3 at = entrance(t, link, depth, bed, column, side, site), within = at - floor(at);
        float height = t.up == 1 ? at.y : at.z;
        if (height > 1.2f && height < top_cell(t) &&
            distance_to_seam(t, t.up == 1 ? at.xz : at.xy) > THRESHOLD &&
            is_due(t, column, height, height + 0.25f + 0.5f * (site >> 1), room, density) &&
            is_free_site(t, shapes, shape_count, at) &&
            gaps_at(t, p, convert_int3(at), within.x, within.y, within.z).s0 >
                LEAST_GAP * LEAST_GAP)
            chosen |= 1u << site;
    }
    for (int site = 0; site < 2 * LAYERS && chosen; site++) {
        float3 at = entrance(t, link, depth, bed, column, side, site);
        if (chosen >> site & 1 &&
            !take_particle(straddle_at(t, column, t.up == 1 ? at.y : at.z), density))
            chosen &= ~(1u << site);
    }
    sites[item] = chosen | max(side, 0) << SIDE_SHIFT;
    births[item] = popcount(chosen);
    uint absorbed = absorb_leavers(t, p, column, fullness, room, ages, density);
    if (absorbed)
        atomic_add(tally + TALLY_ABSORBED, absorbed);
}

kernel void hybrid_enter_rim(int items, flip_tank t, sea_link link, global const float *depth,
                             global const float *bed, global const uint *sites,
                             global const uint *before, int first_row, ulong first_id,
                             global const float *grid_velocity, global float *position,
                             global float *velocity, global ulong *id, global uchar *ages)
{
    int item = get_global_id(0);
    if (item >= items || before[item] == before[item + 1])
        return;
    for (int site = 0, born = before[item]; site < 2 * LAYERS; site++) {
        if (!(sites[item] >> site & 1))
            continue;
        float3 at = entrance(t, link, depth, bed, column_numbered(t, item),
                             sites[item] >> SIDE_SHIFT, site);
        store3(position, first_row + born, jittered(t, at, first_id + born));
        store3(velocity, first_row + born,
               mean_velocity(t.grid, grid_velocity, index_of(t.grid, convert_int3(at))));
        id[first_row + born] = first_id + born;
        ages[first_row + born++] = 0;
    }
}
