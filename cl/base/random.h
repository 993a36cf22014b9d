// Random numbers as a pure function of seed, frame, id and a counter.
#ifndef BASE_RANDOM_H
#define BASE_RANDOM_H

#include "base/maths.h"

// Folds `value` into `key`. The multipliers are those of MurmurHash3's finaliser.
#define RETURN_RANDOM_KEY(type, key, value)                  \
    type h = ((key) ^ (value)) + 0x9e3779b9u + ((key) << 6); \
    h = (h ^ (h >> 16)) * 0x85ebca6bu;                       \
    h = (h ^ (h >> 13)) * 0xc2b2ae35u;                       \
    return h ^ (h >> 16)

INLINE uint random_key(uint key, uint value)
{
    RETURN_RANDOM_KEY(uint, key, value);
}

// The key's `draw`th number in [0, 1).
INLINE float random_unit(uint key, uint draw)
{
    return (float)(random_key(key, draw) >> 8) * 0x1p-24f;
}

#endif
