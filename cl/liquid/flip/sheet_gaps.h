// The gaps in a sheet that particles propose to fill. Insertion is serial in the paper; here each
// proposal has a random rank, and those that outrank all rivals for their parents and their place
// win.
#ifndef LIQUID_FLIP_SHEET_GAPS_H
#define LIQUID_FLIP_SHEET_GAPS_H

#include "liquid/flip/parcels.h"

// In spacings. A gap has no particle within EMPTY of its middle.
#define EMPTY 1.0f
#define WIDEST_GAP 3.0f
#define LONGEST_SHIFT 0.3f // by the springs, in a substep

// No two rows share one, and none is 0.
INLINE uint rank_of(int row)
{
    uint mixed = (uint)(row + 1) * 0x9e3779b1u;
    return (mixed ^ mixed >> 15) * 0x85ebca6bu;
}

// A gap claims the eight boxes around its middle. Two that are nearer than a box share one.
INLINE uint claim_slot(flip_tank t, float3 middle, int corner, uint slots)
{
    int3 box = convert_int3(fabs(middle - triple(t.min)) * (t.per_cell * (2.0f / 0.6f))) +
               (int3)(corner & 1, corner >> 1 & 1, corner >> 2);
    return mul_hi(random_key(0u, (uint)box.x + 0x51edu * (uint)box.y + 0x2545f491u * (uint)box.z),
                  slots);
}

INLINE float3 middle_of(global const float *position, int i, int j)
{
    return 0.5f * (load3(position, i) + load3(position, j));
}

// What each parent gives: a third if they are alike, and nothing if one of the three would have
// less than `least`.
INLINE float gift_of(float own, float other, float least)
{
    float smaller = min_of(own, other),
          gift = min_of((own + other) / 6.0f, min_of(0.5f * smaller, smaller - least));
    return 2.0f * gift >= least ? gift : 0.0f;
}

#endif
