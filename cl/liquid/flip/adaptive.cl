// Merges deep particles and splits them near the surface (Etikala 2022, algorithm 2). A work-item
// takes a strip.
#include "liquid/flip/parcels.h"

// The most particles of a cell that one substep looks at.
#define MERGE_CROWD 16

// The nearest two that may merge are each other's nearest neighbours.
INLINE int2 nearest_pair(parcels p, float most, int first, int end)
{
    int2 pair = -1;
    float least = FAR_AWAY;
    for (int i = first; i < end; i++)
        for (int j = i + 1; j < end && p.volume[i] > 0.0f; j++) {
            if (p.volume[j] == 0.0f || p.volume[i] + p.volume[j] > most)
                continue;
            float3 apart = settled3(load3(p.position, i) - load3(p.position, j));
            float square = dot_of(apart, apart);
            pair = square < least ? (int2)(i, j) : pair;
            least = min_of(square, least);
        }
    return pair;
}

INLINE uint merge_cell(parcels p, float most, int first, int end)
{
    uint merged = 0;
    for (; (int)merged < end - first - 1; merged++) {
        int2 pair = nearest_pair(p, most, first, end);
        if (pair.x < 0)
            break;
        pair = p.volume[pair.y] > p.volume[pair.x] ? pair.yx : pair;
        give(p, pair.x, pair.y, p.volume[pair.y]);
    }
    return merged;
}

INLINE int pieces_of(flip_tank t, parcels p, uint air, uint key, int i)
{
    float size = p.volume[i] * t.per_volume;
    return air >> key % STRIP & 1 && size > LARGE ? max((int)(size + 0.5f), 2) : 1;
}

// `births` gets the rows that each strip will add.
kernel void flip_merge_deep(int items, global const int4 *strips, flip_tank t,
                            global const uint *keys, global const int2 *ranges,
                            global const uint *air, global const uint *large, PARCEL_PARAMETERS,
                            global uint *births, global uint *tally)
{
    if ((int)get_global_id(0) >= items)
        return;
    parcels p = PARCEL_ARGUMENTS;
    int strip = (strips[get_global_id(0)].x - t.grid.first) / STRIP;
    int2 range = ranges[strip];
    uint near = air[strip], merged = 0, born = 0;
    for (int i = range.x, end; i < range.y && near >> STRIP != 0xffffu; i = end) {
        end = end_of_cell(keys, i, range.y);
        if (end > i + 1 && !(near >> (STRIP + keys[i] % STRIP) & 1))
            merged += merge_cell(p, LARGEST / t.per_volume, i, min(end, i + MERGE_CROWD));
    }
    for (int i = range.x; i < range.y && (near & large[strip]); i++)
        born += pieces_of(t, p, near, keys[i], i) - 1;
    births[get_global_id(0)] = born;
    count_events(tally + COUNT_MERGED, merged);
    count_events(tally + COUNT_SPLIT, born);
}

// Opposite corners of a cube in turn, and its middle for an odd one out, so the centre of mass
// stays.
INLINE float3 corner_of(int piece, int count, uint chance)
{
    if (piece == count - 1 && count % 2)
        return 0.0f;
    int pair = (piece / 2 + chance) % 4;
    float3 corner =
        (float3)(pair == 1 ? -1.0f : 1.0f, pair == 2 ? -1.0f : 1.0f, pair == 3 ? -1.0f : 1.0f);
    return piece % 2 ? -corner : corner;
}

INLINE float3 room_in_tank(flip_tank t, float3 point, float wanted)
{
    float3 below = point - triple(t.low), above = triple(t.high) - point;
    float3 room = below < above ? below : above;
    return room < wanted ? (room > 0.0f ? room : (float3)0.0f) : (float3)wanted;
}

// After the move. The first piece keeps the row and the id.
kernel void flip_split_shallow(int items, global const int4 *strips, flip_tank t,
                               global const uint *keys, global const int2 *ranges,
                               global const uint *air, global const uint *before, int first_row,
                               ulong first_id, global const shape *shapes, int shape_count,
                               PARCEL_PARAMETERS)
{
    int item = get_global_id(0);
    if (item >= items || before[item] == before[item + 1])
        return;
    parcels p = PARCEL_ARGUMENTS;
    int strip = (strips[item].x - t.grid.first) / STRIP;
    uint born = before[item];
    for (int i = ranges[strip].x; i < ranges[strip].y; i++) {
        int count = pieces_of(t, p, air[strip], keys[i], i);
        if (count == 1)
            continue;
        float3 middle = load3(position, i);
        float half_side = t.cell * fma(0.015f, (float)count, 0.13f), piece = volume[i] / count;
        float3 reach = room_in_tank(
            t, middle,
            clamp_to(0.57f * leeway(t, shapes, shape_count, middle), 0.01f * t.cell, half_side));
        uint chance = random_key((uint)first_id, (uint)id[i]) >> 8;
        for (int k = 1; k < count; k++, born++) {
            beget(p, first_row + born, i, first_id + born);
            store3(position, first_row + born, fma(corner_of(k, count, chance), reach, middle));
            volume[first_row + born] = piece;
        }
        store3(position, i, fma(corner_of(0, count, chance), reach, middle));
        volume[i] = fma(piece, (float)(1 - count), volume[i]);
    }
}
