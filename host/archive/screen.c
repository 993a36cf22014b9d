// The layout is in the HDF5 File Format Specification 3.0, IV.A.1.b and IV.A.2.q.
#include "archive/screen.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    SIGNATURE_BYTES = 4,
    BLOCK_BYTE_LIMIT = 1 << 20,
    BLOCK_LIMIT = 256, // in one header
    HAS_CREATION_ORDER = 0x04,
    HAS_PHASE_CHANGE = 0x10,
    HAS_TIMES = 0x20,
    CONTINUATION = 0x10
};

typedef struct block {
    uint64_t offset, size;
    size_t messages; // where they start
} block;

typedef struct block_list {
    block blocks[BLOCK_LIMIT];
    int count;
    size_t message_prefix; // bytes
} block_list;

static uint64_t little_endian(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    memcpy(&value, bytes, size);
    return value;
}

static uint32_t rotate(uint32_t word, int bits)
{
    return word << bits | word >> (32 - bits);
}

// Jenkins's lookup3 (2006) with a seed of 0, for a size above 0.
static uint32_t lookup3(const uint8_t *bytes, size_t size)
{
    static const int mixing[] = {4, 6, 8, 16, 19, 4}, closing[] = {14, 11, 25, 16, 4, 14, 24};
    const uint32_t start = 0xdeadbeefU + (uint32_t)size;
    uint32_t state[] = {start, start, start}, words[3];
    for (size_t at = 0; at < size; at += sizeof words) {
        bool is_last = size - at <= sizeof words;
        memset(words, 0, sizeof words);
        memcpy(words, bytes + at, is_last ? size - at : sizeof words);
        for (int i = 0; i < 3; i++)
            state[i] += words[i];
        for (int i = 0; i < 6 && !is_last; i++) {
            uint32_t *before = &state[(i + 2) % 3];
            state[i % 3] = (state[i % 3] - *before) ^ rotate(*before, mixing[i]);
            *before += state[(i + 1) % 3];
        }
    }
    for (int i = 0; i < 7; i++) {
        uint32_t before = state[(i + 1) % 3];
        state[(i + 2) % 3] = (state[(i + 2) % 3] ^ before) - rotate(before, closing[i]);
    }
    return state[2];
}

static bool list_continuations(block_list *list, const uint8_t *bytes, size_t at, size_t end)
{
    while (at + list->message_prefix <= end) {
        const uint8_t *message = bytes + at, *body = message + list->message_prefix;
        size_t size = little_endian(message + 1, 2);
        at += list->message_prefix + size;
        if (at > end || list->count == BLOCK_LIMIT)
            return false;
        if (message[0] == CONTINUATION && size == 16)
            list->blocks[list->count++] =
                (block){little_endian(body, 8), little_endian(body + 8, 8), SIGNATURE_BYTES};
    }
    return true;
}

static bool block_is_sound(const hdf_file *file, block_list *list, block b)
{
    if (b.size < b.messages + CHECKSUM_BYTES || b.size > BLOCK_BYTE_LIMIT || b.offset > file->size)
        return false;
    uint8_t *bytes = malloc(b.size);
    size_t end = b.size - CHECKSUM_BYTES;
    bool sound = bytes &&
                 pread(file->descriptor, bytes, b.size, (off_t)b.offset) == (ssize_t)b.size &&
                 lookup3(bytes, end) == little_endian(bytes + end, CHECKSUM_BYTES) &&
                 list_continuations(list, bytes, b.messages, end);
    free(bytes);
    return sound;
}

bool object_header_is_sound(const hdf_file *file, uint64_t offset)
{
    uint8_t prefix[40] = {0};
    if (pread(file->descriptor, prefix, sizeof prefix, (off_t)offset) < 0)
        return false;
    // HDF5 takes what lacks the signature for the old format, so look out for a damaged one.
    if (memcmp(prefix, "OHDR", SIGNATURE_BYTES) != 0)
        return memcmp(prefix + 1, "HDR", 3) != 0;
    uint8_t flags = prefix[5];
    size_t size_at = 6 + (flags & HAS_TIMES ? 16 : 0) + (flags & HAS_PHASE_CHANGE ? 4 : 0);
    size_t messages = size_at + (1U << (flags & 3));
    uint64_t size = messages + little_endian(prefix + size_at, messages - size_at) + CHECKSUM_BYTES;
    block_list list = {.blocks = {{offset, size, messages}},
                       .count = 1,
                       .message_prefix = flags & HAS_CREATION_ORDER ? 6 : 4};
    for (int i = 0; i < list.count; i++)
        if (!block_is_sound(file, &list, list.blocks[i]))
            return false;
    return true;
}
