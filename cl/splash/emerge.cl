// The splash volume and the emerge score (Roy 2020, section 4), over the window of frames ahead.
#include "field/sample.h"
#include "solids/distance.h"
#include "splash/facts.h"

#define STEADY 3
#define SPEED_STEPS 15.0f

// A trail is a particle's row in the frame reached, and a word that sums up its future so far: its
// least fraction and its top speed as in its facts, its surges up to the most that they hold, and
// the frames in a row that it has headed out, which stay at STEADY. With no `later`, this starts
// them.
kernel void splash_follow_trails(int items, int count, global const int *later,
                                 global const int *noted, global int *rows, global int *trails)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    int_lanes own = to_int_lanes(lane_numbers()) + first,
              sum = later ? load_lanes(trails + first) : (int_lanes)255;
    lane_integers row = {later ? load_lanes(rows + first)
                               : (own < count ? own : (int_lanes)NO_ROW)},
                  words;
#pragma unroll
    for (int l = 0; l < LANES; l++) {
        row.of[l] = later && row.of[l] != NO_ROW ? later[row.of[l]] : row.of[l];
        words.of[l] = row.of[l] != NO_ROW ? noted[row.of[l]] : 255;
    }
    int_lanes word = words.all, streak = sum >> 30 & 3,
              surge = (word >> 18 & 4095) + (sum >> 18 & 4095);
    int_lanes fraction = (word & 255) < (sum & 255) ? word : sum,
              speed = (word & 0x3ff00) > (sum & 0x3ff00) ? word : sum;
    streak = streak == STEADY ? streak : (streak + 1) * (word >> 30 & 1);
    store_lanes(row.all, rows + first);
    store_lanes((fraction & 255) | (speed & 0x3ff00) |
                    (surge < 4095 ? surge : (int_lanes)4095) << 18 | streak << 30,
                trails + first);
}

// The splash volume is the liquid that is hit within the window and comes near the surface. Each of
// its particles adds to two words of its cell: count and trails, and speed and steadiness.
kernel void splash_tally_cells(int items, emerge_rules rules, FIELD_PARAMETERS, sea_grid sea,
                               global const shape *included, global const shape *excluded,
                               global const float *position, global const uint *trails,
                               global int *cells, global uint *tallies)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    (void)corners;
    facts t = unpack_facts(trails[i]);
    cells[i] = NO_ROW;
    float3 point = load3(position, i);
    if (t.fraction > 0.97f || box_share(sea, point) < 0.5f ||
        (t.surge < rules.least_surge &&
         shapes_surface(included, rules.include_count, point).w > 0.0f) ||
        shapes_surface(excluded, rules.exclude_count, point).w <= 0.0f)
        return;
    int3 at = cell_of(in_cells(&grid, point));
    int cell = BLOCK_NODES * find_block(table, keys, grid.hash_bits, key_of_cell(at)) +
               ((at.x & 3) | (at.y & 3) << 2 | (at.z & 3) << 4);
    uint energy = (uint)fma(min_of(t.speed * t.speed * rules.per_energy, 1.0f), SPEED_STEPS, 0.5f);
    atomic_add(tallies + 2 * cell, 1 | (uint)(t.fraction < 0.5f) << 16);
    atomic_add(tallies + 2 * cell + 1, energy | (uint)(trails[i] >> 30 == STEADY) << 16);
    cells[i] = cell;
}

// Eq. 2, with each term scaled to 0..1. Cells without speed score nothing, however thin they are.
kernel void splash_pick_cells(int items, emerge_rules rules, global const int *cells,
                              global const uint2 *tallies, global uchar *picked)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    bool is_picked = false;
    if (cells[i] != NO_ROW) {
        uint2 sums = tallies[cells[i]];
        float count = (float)(sums.x & 0xffff), crossing = (float)(sums.x >> 16);
        float energy = (float)(sums.y & 0xffff) / SPEED_STEPS, steady = (float)(sums.y >> 16);
        float score = crossing + lerp_of(steady, energy, rules.speed_weight);
        is_picked = score >= rules.threshold * count && energy > 0.1f * count;
    }
    picked[i] = is_picked;
}
