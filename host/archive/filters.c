#include "archive/filters.h"

#include "archive/deflate.h"
#include "base/fletcher.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

status chunk_reserve(chunk *c, size_t plain_size, error *err)
{
    size_t wanted = plain_size + plain_size / 4 + 256; // beyond deflate's worst case
    if (wanted <= c->capacity)
        return OK;
    chunk_free(c);
    c->bytes = malloc(wanted);
    c->spare = malloc(wanted);
    if (!c->bytes || !c->spare)
        return fail_host_memory(err);
    c->capacity = wanted;
    return OK;
}

void chunk_free(chunk *c)
{
    free(c->bytes);
    free(c->spare);
    *c = (chunk){0};
}

static void take_spare(chunk *c, size_t size)
{
    *c = (chunk){.bytes = c->spare, .spare = c->bytes, .size = size, .capacity = c->capacity};
}

// Inlined with a constant `width`, so that the loops vectorise.
static inline void transpose(const uint8_t *restrict from, uint8_t *restrict to, size_t count,
                             size_t width, bool to_planes)
{
    if (to_planes) {
        for (size_t i = 0; i < count; i++)
            for (size_t byte = 0; byte < width; byte++)
                to[byte * count + i] = from[i * width + byte];
    } else {
        for (size_t i = 0; i < count; i++)
            for (size_t byte = 0; byte < width; byte++)
                to[i * width + byte] = from[byte * count + i];
    }
}

// Groups the numbers' first bytes, then their second bytes, and so on. Any odd end stays as it is.
static void shuffle(chunk *c, element type, bool to_planes)
{
    size_t width = element_size(type), count = c->size / width;
    if (width == 1)
        return;
    if (width == 4)
        transpose(c->bytes, c->spare, count, 4, to_planes);
    else
        transpose(c->bytes, c->spare, count, 8, to_planes);
    memcpy(c->spare + count * width, c->bytes + count * width, c->size % width);
    take_spare(c, c->size);
}

static bool compress_chunk(chunk *c, element type)
{
    // Shuffled floats hold runs and noise. Only ids and indices repay a search for other repeats.
    uLongf size = c->capacity - CHECKSUM_BYTES;
    if (type != ELEMENT_U64 && type != ELEMENT_I32)
        size = deflate_part(&(deflater){0}, c->bytes, c->size, true, c->spare);
    else if (compress2(c->spare, &size, c->bytes, c->size, DEFLATE_LEVEL) != Z_OK)
        return false;
    take_spare(c, size);
    return true;
}

bool chunk_apply(chunk *c, filter which, element type)
{
    if (which == FILTER_DEFLATE)
        return compress_chunk(c, type);
    if (which == FILTER_SHUFFLE) {
        shuffle(c, type, true);
    } else {
        uint32_t sum = fletcher32(c->bytes, c->size);
        memcpy(c->bytes + c->size, &sum, sizeof sum);
        c->size += sizeof sum;
    }
    return true;
}

static bool strip_checksum(chunk *c)
{
    uint32_t stored;
    if (c->size < sizeof stored)
        return false;
    c->size -= sizeof stored;
    memcpy(&stored, c->bytes + c->size, sizeof stored);
    return stored == fletcher32(c->bytes, c->size);
}

const char *chunk_undo(chunk *c, filter which, element type)
{
    if (which == FILTER_CHECKSUM)
        return strip_checksum(c) ? NULL : "fails its checksum";
    if (which == FILTER_SHUFFLE) {
        shuffle(c, type, false);
        return NULL;
    }
    uLongf size = c->capacity;
    if (uncompress(c->spare, &size, c->bytes, c->size) != Z_OK)
        return "does not inflate";
    take_spare(c, size);
    return NULL;
}
