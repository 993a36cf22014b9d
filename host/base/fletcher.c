// HDF5 sums big-endian 16-bit words modulo 65535: once plainly, and once weighted by each word's
// distance from the end. Swapping a word's bytes multiplies it by 256 modulo 65535, so we sum
// little-endian words and swap only the two results.
#include "base/fletcher.h"

#include "archive/wide.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "frames are stored as they lie in memory");

typedef uint32_t word_pairs __attribute__((vector_size(32)));

enum {
    PAIRS = sizeof(word_pairs) / 4,
    BLOCK_STEPS = 256 // a sum of sums of this many words still fits 32 bits
};

typedef struct sums {
    uint64_t plain, weighted;
} sums;

// Reduces modulo 65535 as HDF5 does: only zero gives 0, and other multiples give 65535.
static uint64_t reduce(uint64_t sum)
{
    return sum ? (sum - 1) % 65535 + 1 : 0;
}

WIDE_VECTORS static sums add_block(sums total, const uint8_t *bytes, size_t steps)
{
    // The sums of whole pairs wrap around, but less the high words' they give the low words'
    // exactly.
    word_pairs both = {0}, high = {0}, both_weighted = {0}, high_weighted = {0};
#pragma GCC unroll 4
    for (size_t step = 0; step < steps; step++) {
        word_pairs next;
        memcpy(&next, bytes + step * sizeof next, sizeof next);
        both += next;
        high += next >> 16;
        both_weighted += both;
        high_weighted += high;
    }
    word_pairs low = both - (high << 16), low_weighted = both_weighted - (high_weighted << 16);
    total.weighted += total.plain * steps * 2 * PAIRS;
    for (uint64_t lane = 0; lane < PAIRS; lane++) {
        total.plain += (uint64_t)low[lane] + high[lane];
        total.weighted += ((uint64_t)low_weighted[lane] + high_weighted[lane]) * 2 * PAIRS -
                          2 * lane * low[lane] - (2 * lane + 1) * high[lane];
    }
    return (sums){reduce(total.plain), reduce(total.weighted)};
}

uint32_t fletcher32(const void *data, size_t size)
{
    const uint8_t *bytes = data;
    sums total = {0};
    size_t done = 0;
    while (size - done >= sizeof(word_pairs)) {
        size_t steps = (size - done) / sizeof(word_pairs);
        steps = steps < BLOCK_STEPS ? steps : BLOCK_STEPS;
        total = add_block(total, bytes + done, steps);
        done += steps * sizeof(word_pairs);
    }
    for (; done < size; done += 2) {
        total.plain += bytes[done] + (done + 1 < size ? 256U * bytes[done + 1] : 0);
        total.weighted += total.plain;
    }
    return (uint32_t)__builtin_bswap16((uint16_t)reduce(total.weighted)) << 16 |
           __builtin_bswap16((uint16_t)reduce(total.plain));
}
