#include "archive/deflate.h"
#include "support/rig.h"

#include <zlib.h>

enum { LARGEST = 100003 };

typedef enum pattern { ZEROS, NOISE, RUNS, SKEWED, PATTERN_COUNT } pattern;

static void fill(uint8_t *data, pattern kind)
{
    uint32_t seed = 3;
    for (size_t i = 0; i < LARGEST; i++) {
        float chance = test_random(&seed);
        if (kind == RUNS && i > 0 && chance > 0.01F)
            data[i] = data[i - 1];
        else if (kind == SKEWED) // each value half as common as the last, for the longest codes
            data[i] = (uint8_t)(32 * (i % 2) + (size_t)-log2(chance + 1e-9));
        else
            data[i] = kind == ZEROS ? 0 : (uint8_t)(256 * test_random(&seed));
    }
}

// Deflates in two parts, each into no more than the promised room. Gives the size of the stream.
static size_t round_trip(const uint8_t *data, size_t size, size_t cut)
{
    static uint8_t packed[2 * LARGEST], unpacked[LARGEST];
    deflater stream = {0};
    size_t total = 0;
    for (int part = 0; part < 2; part++) {
        size_t length = part ? size - cut : cut;
        uint8_t *room = malloc(deflate_room(length));
        size_t put = deflate_part(&stream, data + (part ? cut : 0), length, part, room);
        memcpy(packed + total, room, put);
        total += put;
        free(room);
    }
    uLongf got = sizeof unpacked;
    cr_assert_eq(uncompress(unpacked, &got, packed, total), Z_OK, "%zu bytes", size);
    cr_assert(got == size && memcmp(unpacked, data, size) == 0);
    return total;
}

Test(archive_deflate, zlib_inflates_it_and_it_comes_near_the_entropy)
{
    static uint8_t data[LARGEST];
    static const size_t sizes[] = {0, 1, 7, 8, 9, 265, 1021, 32767, 32768, 32769, 65536};
    static const double most_bits[] = {
        [ZEROS] = 0.12, [NOISE] = 8.01, [RUNS] = 0.9, [SKEWED] = 3.2};
    for (pattern kind = ZEROS; kind < PATTERN_COUNT; kind++) {
        fill(data, kind);
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            round_trip(data, sizes[i], 0);
            round_trip(data, sizes[i], sizes[i] / 3);
        }
        double bits = 8.0 * (double)round_trip(data, LARGEST, LARGEST) / LARGEST;
        cr_expect_leq(bits, most_bits[kind], "pattern %d takes %g bits a byte", kind, bits);
    }
}
