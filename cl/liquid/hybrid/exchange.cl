// Makes particles of the grid's liquid near the air, and gives deep ones back to it (Chentanez
// 2014, algorithm 3). A work-item takes a strip, whose particles and densities are then its own.

#include "liquid/flip/bits.h"
#include "liquid/hybrid/nearby.h"

#define SITES_X (float8)(.25f, .75f, .25f, .75f, .25f, .75f, .25f, .75f)
#define SITES_Y (float8)(.25f, .25f, .75f, .75f, .25f, .25f, .75f, .75f)
#define SITES_Z (float8)(.25f, .25f, .25f, .25f, .75f, .75f, .75f, .75f)

// Air, solids that move, and what lies past an open side. Both halves of the word get the bits.
// `still_clearance` is null where no solid moves.
kernel GROUP(64) void hybrid_mark_air(int items, flip_tank t, global const float *fullness,
                                      global const float *clearance,
                                      global const float *still_clearance, global uint *air)
{
    int strip = get_global_id(0);
    if (strip >= items)
        return;
    int4 at = strip_entry(t.grid, strip);
    uint bits = 0;
    for (int k = 0; k < STRIP; k += 8) {
        float8 away = vload8(0, clearance + at.x + k);
        int8 is_air = (vload8(0, fullness + at.x + k) < HALF_FULL) & (away > 0.5f);
        if (still_clearance)
            is_air |= (away <= 0.5f) & (away < vload8(0, still_clearance + at.x + k));
        bits |= (uint)bits_of(is_air) << k;
    }
    bits &= unwalled_bits(t, at);
    air[strip] = bits | bits << STRIP;
}

INLINE float8 fullness_at_sites(grid_layout g, global const float *own)
{
    return fma(
        SITES_X - 0.5f, (float8)(0.5f * (own[1] - own[-1])),
        fma(SITES_Y - 0.5f, (float8)(0.5f * (own[g.row] - own[-g.row])),
            fma(SITES_Z - 0.5f, (float8)(0.5f * (own[g.plane] - own[-g.plane])), (float8)*own)));
}

// A bit for each of up to `wanted` sites that are vacant and in the liquid: the loneliest first,
// and then the deepest. Sites are a spacing apart, so cells need not know of each other's choices.
INLINE uint choose_sites(flip_tank t, sorted p, global const shape *shapes, int shape_count,
                         global const float *fullness, int3 cell, int wanted)
{
    float8 gap = gaps_at(t, p, cell, SITES_X, SITES_Y, SITES_Z),
           depth = fullness_at_sites(t.grid, fullness + index_of(t.grid, cell));
    // The sides of the grid are no surface.
    depth = wanted == 8 ? (float8)1.0f : depth;
    float scores[8];
    vstore8(((gap > LEAST_GAP * LEAST_GAP) & (depth > HALF_FULL)) ? fma(depth, (float8)0.01f, gap)
                                                                  : (float8)0.0f,
            0, scores);
    uint chosen = 0;
    for (int tried = 0; tried < 8 && (int)popcount(chosen) < wanted; tried++) {
        int best = 0;
        for (int site = 1; site < 8; site++)
            best = scores[site] > scores[best] ? site : best;
        if (scores[best] == 0.0f)
            break;
        scores[best] = 0.0f;
        chosen |= (uint)is_free_site(t, shapes, shape_count, site_in(cell, best)) << best;
    }
    return chosen;
}

// `air` has a strip's cells within CREATE_WITHIN of the air in its low half, and those within
// KEEP_WITHIN in its high half. `sites` gets each listed cell's choice, and `births` their number.
kernel void hybrid_exchange(int items, global const int4 *strips, flip_tank t, int patience,
                            int creates, global const uint *keys, global const int2 *ranges,
                            global const float *position, global const uint *air,
                            global const float *fullness, global const float *clearance,
                            global const shape *shapes, int shape_count, global uchar *ages,
                            global float *density, global uchar *sites, global uint *births,
                            global uint *tally)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int strip = strip_of(t.grid, strips[item]), first = strips[item].x;
    uint near = air[strip], absorbed = 0, born = 0;
    for (int i = ranges[strip].x; i < ranges[strip].y; i++) {
        int k = keys[i] % STRIP, age = near >> (STRIP + k) & 1 ? 0 : ages[i] + 1;
        if (ages[i] == SPENT)
            continue;
        if (age > patience) {
            age = SPENT;
            density[first + k] += PARTICLE_SHARE;
            absorbed++;
        }
        ages[i] = age;
    }
    for (int k = 0; k < STRIP; k++) {
        int3 cell = cell_listed(strips, item * STRIP + k);
        int wanted =
            creates && near >> k & 1 ? min((int)(density[first + k] / PARTICLE_SHARE), 8) : 0;
        uint chosen = 0;
        if (wanted && columns_to_seam(t, column_of(t, cell)) > 0)
            chosen =
                choose_sites(t, (sorted){keys, ranges, position}, shapes,
                             clearance[first + k] < 1.0f ? shape_count : 0, fullness, cell, wanted);
        sites[item * STRIP + k] = chosen;
        born += popcount(chosen);
    }
    births[item] = born;
    if (absorbed)
        atomic_add(tally + TALLY_ABSORBED, absorbed);
}

kernel void hybrid_add_particles(int items, global const int4 *strips, flip_tank t,
                                 global const uchar *sites, global const uint *before,
                                 int first_row, ulong first_id, global const float *grid_velocity,
                                 global float *density, global float *position,
                                 global float *velocity, global ulong *id, global uchar *ages)
{
    int item = get_global_id(0);
    if (item >= items || before[item] == before[item + 1])
        return;
    uint born = before[item];
    for (int k = 0; k < 8 * STRIP; k++) {
        if (!(sites[item * STRIP + k / 8] >> k % 8 & 1))
            continue;
        int3 cell = cell_listed(strips, item * STRIP + k / 8);
        int index = index_of(t.grid, cell), row = first_row + born;
        store3(position, row, jittered(t, site_in(cell, k % 8), first_id + born));
        store3(velocity, row, mean_velocity(t.grid, grid_velocity, index));
        id[row] = first_id + born++;
        ages[row] = 0;
        density[index] -= PARTICLE_SHARE;
    }
}

kernel void hybrid_zero_ages(int items, int first, global uchar *ages)
{
    if ((int)get_global_id(0) < items)
        ages[first + get_global_id(0)] = 0;
}
