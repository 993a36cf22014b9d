#include "base/weld.h"

#include <stdlib.h>
#include <string.h>

typedef struct point_bits {
    uint32_t x, y, z;
} point_bits;

static point_bits bits_of(const float *point)
{
    point_bits bits;
    memcpy(&bits, point, sizeof bits);
    return bits;
}

static size_t hash_of(point_bits p)
{
    const uint64_t odd = 0x9e3779b97f4a7c15ULL;
    uint64_t hash = ((uint64_t)p.x << 32 | p.y) * odd;
    hash = (hash ^ hash >> 32 ^ p.z) * odd;
    return (size_t)((hash ^ hash >> 29) * odd >> 32);
}

int32_t *weld_points(float (*points)[3], size_t *count)
{
    size_t size = 16;
    while (size < *count + *count / 3)
        size *= 2;
    int32_t *joined = calloc(*count + 1, sizeof *joined), kept = 0;
    int32_t *slots = joined ? calloc(size, sizeof *slots) : NULL; // 1 + a kept point's number
    if (!slots) {
        free(joined);
        return NULL;
    }
    for (size_t i = 0; i < *count; i++) {
        point_bits p = bits_of(points[i]);
        size_t at = hash_of(p) & (size - 1);
        for (; slots[at]; at = (at + 1) & (size - 1)) {
            point_bits other = bits_of(points[slots[at] - 1]);
            if (other.x == p.x && other.y == p.y && other.z == p.z)
                break;
        }
        if (!slots[at]) {
            memcpy(points[kept], &p, sizeof p);
            slots[at] = ++kept;
        }
        joined[i] = slots[at] - 1;
    }
    free(slots);
    *count = (size_t)kept;
    return joined;
}
