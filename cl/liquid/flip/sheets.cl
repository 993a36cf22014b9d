// Inserts particles into the gaps of thin sheets, and collapses them again (Etikala 2022, 4.3.2).
#include "liquid/flip/sheet_gaps.h"

#define DENSE 0.3f    // a cell's density, over which small particles that are not thin collapse
#define TOO_NEAR 0.3f // spacings: in a sheet, they collapse at this distance

#define EVENING 0.7f // of the way to their cell's means, in a substep

// Sizes. A collapse fills the others of the cell up to FULL.
#define SMALL 0.9f
#define FULL 1.1f

// Leaves a partner only to those whose gap has won. `births` gets their number by strip.
kernel void flip_choose_gaps(int items, global const int4 *strips, flip_tank t,
                             global const int2 *ranges, global const float *position, int count,
                             global const uint *claims, global int *partners, global uint *births)
{
    if ((int)get_global_id(0) >= items)
        return;
    int2 range = ranges[(strips[get_global_id(0)].x - t.grid.first) / STRIP];
    uint born = 0;
    for (int i = range.x; i < range.y; i++) {
        int partner = partners[i];
        if (partner < 0)
            continue;
        bool wins = claims[i] == rank_of(i) && claims[partner] == rank_of(i);
        for (int corner = 0; corner < 8 && wins; corner++)
            wins = claims[count + claim_slot(t, middle_of(position, i, partner), corner,
                                             CLAIM_SLOTS(count))] == rank_of(i);
        partners[i] = wins ? partner : NO_PARTNER;
        born += wins;
    }
    births[get_global_id(0)] = born;
}

// Its parents may be far away by now, so the smallest gives its volume to those that lack some.
INLINE bool collapse_smallest(parcels p, float usual, int first, int end)
{
    int smallest = -1, last = -1;
    float least = SMALL * usual, room = 0.0f;
    for (int i = first; i < end; i++)
        if (p.volume[i] > 0.0f && p.volume[i] < least) {
            smallest = i;
            least = p.volume[i];
        }
    for (int i = first; i < end && smallest >= 0; i++)
        if (i != smallest && p.volume[i] > 0.0f && p.volume[i] < FULL * usual) {
            room += FULL * usual - p.volume[i];
            last = i;
        }
    if (room < least)
        return false;
    for (int i = first; i < last; i++)
        if (i != smallest && p.volume[i] > 0.0f && p.volume[i] < FULL * usual)
            give(p, i, smallest,
                 min_of((FULL * usual - p.volume[i]) * (least / room), p.volume[smallest]));
    give(p, last, smallest, p.volume[smallest]);
    return true;
}

INLINE uint collapse_near(parcels p, flip_tank t, int first, int end)
{
    uint collapsed = 0;
    for (int i = first; i < end; i++)
        for (int j = i + 1; j < end && p.volume[i] > 0.0f; j++) {
            if (p.volume[j] == 0.0f || (p.volume[i] + p.volume[j]) * t.per_volume > LARGE)
                continue;
            float3 apart =
                settled3((load3(p.position, i) - load3(p.position, j)) * (2.0f * t.per_cell));
            if (dot_of(apart, apart) < TOO_NEAR * TOO_NEAR) {
                give(p, i, j, p.volume[j]);
                collapsed++;
            }
        }
    return collapsed;
}

// No pressure holds a sheet together, so its layers would drift apart into spray, and chance would
// leave parts of it with no volume. Both totals are kept.
INLINE void even_out(parcels p, float per_volume, int first, int end)
{
    float3 momentum = 0.0f;
    float total = 0.0f;
    for (int i = first; i < end; i++) {
        momentum = fma(load3(p.velocity, i), (float3)(p.volume[i] * per_volume), momentum);
        total += p.volume[i];
    }
    float3 mean = momentum / (total * per_volume);
    for (int i = first; i < end; i++) {
        float volume = lerp_of(p.volume[i], total / (end - first), EVENING);
        float own = (1.0f - EVENING) * p.volume[i] / volume;
        store3(p.velocity, i, settled3(fma(load3(p.velocity, i) - mean, (float3)own, mean)));
        p.volume[i] = volume;
    }
}

// Eq. 24. A cell that a solid cuts may hold liquid of both its sides, and is left alone.
kernel void flip_collapse(int items, global const int4 *strips, flip_tank t,
                          global const uint *keys, global const int2 *ranges,
                          global const float *fullness, global const float *clearance,
                          global const int *partners, PARCEL_PARAMETERS, global uint *tally)
{
    if ((int)get_global_id(0) >= items)
        return;
    parcels p = PARCEL_ARGUMENTS;
    int2 range = ranges[(strips[get_global_id(0)].x - t.grid.first) / STRIP];
    float usual = 1.0f / t.per_volume;
    uint collapsed = 0;
    for (int i = range.x; i < range.y; i++) {
        if (volume[i] >= SMALL * usual && partners[i] == NOT_THIN)
            continue;
        int first = i, end = end_of_cell(keys, i, range.y), cell = t.grid.first + keys[i];
        while (first > range.x && keys[first - 1] == keys[i])
            first--;
        i = end - 1;
        if (clearance[cell] < 0.9f || end == first + 1)
            continue;
        if (partners[first] != NOT_THIN) {
            even_out(p, t.per_volume, first, end);
            collapsed += collapse_near(p, t, first, end);
        } else if (fullness[cell] > DENSE) {
            collapsed += collapse_smallest(p, usual, first, end);
        }
    }
    count_events(tally + COUNT_COLLAPSED, collapsed);
}

// After the move. A gap that has met a solid or lost a parent leaves a row with no volume.
kernel void flip_fill_sheet_gaps(int items, global const int4 *strips, flip_tank t,
                                 float least_size, global const int2 *ranges,
                                 global const int *partners, global const uint *before,
                                 int first_row, ulong first_id, global const shape *shapes,
                                 int shape_count, PARCEL_PARAMETERS, global uint *tally)
{
    int item = get_global_id(0);
    if (item >= items || before[item] == before[item + 1])
        return;
    parcels p = PARCEL_ARGUMENTS;
    int2 range = ranges[(strips[item].x - t.grid.first) / STRIP];
    uint born = before[item], inserted = 0;
    for (int i = range.x; i < range.y; i++) {
        int partner = partners[i], child = first_row + born;
        if (partner < 0)
            continue;
        beget(p, child, i, first_id + born++);
        float gift = gift_of(volume[i], volume[partner], least_size / t.per_volume);
        float apart = length_of(settled3(load3(position, i) - load3(position, partner)));
        if (gift == 0.0f || max_of(volume[i], volume[partner]) * t.per_volume > LARGE ||
            apart > WIDEST_GAP * t.cell ||
            leeway(t, shapes, shape_count, middle_of(position, i, partner)) < 0.0f)
            continue;
        give(p, child, i, gift);
        give(p, child, partner, gift);
        inserted++;
    }
    count_events(tally + COUNT_INSERTED, inserted);
}

// Not within its own length of a solid, where it would fight the collisions and flicker.
kernel void flip_shift_along_sheets(int items, flip_tank t, global const int *partners,
                                    global const float *shifts, global const shape *shapes,
                                    int shape_count, global float *position)
{
    int i = get_global_id(0);
    if (i >= items || partners[i] == NOT_THIN)
        return;
    float3 from = load3(position, i), shift = load3(shifts, i), to = from + shift;
    int3 is_out = (to < triple(t.low)) | (to > triple(t.high));
    if (!(is_out.x | is_out.y | is_out.z) &&
        leeway(t, shapes, shape_count, from) > LONGEST_SHIFT * 0.5f * t.cell)
        store3(position, i, to);
}
