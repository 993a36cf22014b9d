// Sums of whole numbers, which are exact and so the same in any order.
#ifndef BASE_WIDE_SUM_H
#define BASE_WIDE_SUM_H

#include "base/maths.h"

// To a sum of two words, the low one first. OpenCL 1.2 has no atomics on 64 bits.
INLINE void add_whole(global uint *sum, long value)
{
    uint low = (uint)value, high = (uint)((ulong)value >> 32);
    if (low)
        high += atomic_add(sum, low) > ~low;
    if (high)
        atomic_add(sum + 1, high);
}

#endif
