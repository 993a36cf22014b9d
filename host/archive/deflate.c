#include "archive/deflate.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    BLOCK_BYTES = 32768,
    END_OF_BLOCK = 256,
    SYMBOLS = 286,
    SYMBOL_BITS = 9,
    CODE_LIMIT = 14, // bits, so that four codes and a part of a byte fit one word
    WORD = 8,        // bytes; runs are found a word at a time
    RUN_LIMIT = 256,
    TABLE_BYTES = 160 // of a block's header
};

typedef struct code {
    uint16_t bits, length;
} code;

typedef struct bit_sink {
    uint8_t *next;
    uint64_t bits;
    unsigned count;
} bit_sink;

static inline void add_bits(bit_sink *sink, uint64_t bits, unsigned count)
{
    sink->bits |= bits << sink->count;
    sink->count += count;
}

// Stores a whole word, of which only the full bytes stay.
static inline void flush_bytes(bit_sink *sink)
{
    memcpy(sink->next, &sink->bits, sizeof sink->bits);
    sink->next += sink->count / 8;
    sink->bits >>= sink->count & ~7U;
    sink->count &= 7;
}

static inline void put_bits(bit_sink *sink, uint64_t bits, unsigned count)
{
    add_bits(sink, bits, count);
    flush_bytes(sink);
}

static void pad_to_byte(bit_sink *sink)
{
    put_bits(sink, 0, (8 - sink->count) % 8);
}

// How many whole words from `at` repeat the byte before, in bytes.
static inline size_t run_length(const uint8_t *data, size_t at, size_t size)
{
    size_t length = 0;
    while (at > 0 && length < RUN_LIMIT && at + length + WORD <= size &&
           memcmp(data + at + length, data + at + length - 1, WORD) == 0)
        length += WORD;
    return length;
}

// RFC 1951, 3.2.5, for lengths from 7 to 257.
static inline unsigned extra_bits(size_t length)
{
    return 29 - (unsigned)__builtin_clz((unsigned)length - 3);
}

static inline size_t run_symbol(size_t length)
{
    return END_OF_BLOCK + 1 + 4 * extra_bits(length) + ((length - 3) >> extra_bits(length));
}

// Gives the bits that runs need beyond their symbols.
static size_t count_symbols(const uint8_t *data, size_t size, uint32_t counts[SYMBOLS])
{
    // With one table, each of several equal bytes would wait for the count of the one before.
    uint16_t tallies[WORD][SYMBOLS] = {0};
    size_t at = 0, extras = 0;
    while (at + WORD <= size) {
        size_t run = run_length(data, at, size);
        if (run) {
            tallies[0][run_symbol(run)]++;
            extras += extra_bits(run) + 1;
        } else {
            for (int i = 0; i < WORD; i++)
                tallies[i][data[at + i]]++;
        }
        at += run ? run : WORD;
    }
    for (; at < size; at++)
        tallies[0][data[at]]++;
    tallies[0][END_OF_BLOCK] = 1;
    memset(counts, 0, SYMBOLS * sizeof *counts);
    for (int i = 0; i < WORD; i++)
        for (int symbol = 0; symbol < SYMBOLS; symbol++)
            counts[symbol] += tallies[i][symbol];
    return extras;
}

static int by_weight(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

// Huffman's lengths, by two queues (van Leeuwen 1976). Each leaf is a weight above a symbol, and
// they ascend. Gives the greatest length.
static int find_lengths(const int *leaves, int count, int flattening, code *codes)
{
    int weights[2 * SYMBOLS] = {0}, parents[2 * SYMBOLS] = {0}, depths[2 * SYMBOLS] = {0};
    for (int i = 0; i < count; i++)
        weights[i] = (((leaves[i] >> SYMBOL_BITS) - 1) >> flattening) + 1;
    int leaf = 0, branch = count, root = 2 * count - 2, longest = 0;
    for (int made = count; made <= root; made++)
        for (int child = 0; child < 2; child++) {
            bool takes_leaf = leaf < count && (branch == made || weights[leaf] <= weights[branch]);
            int taken = takes_leaf ? leaf++ : branch++;
            weights[made] += weights[taken];
            parents[taken] = made;
        }
    for (int i = root - 1; i >= 0; i--)
        depths[i] = depths[parents[i]] + 1;
    for (int i = 0; i < count; i++) {
        codes[leaves[i] % (1 << SYMBOL_BITS)].length = (uint16_t)depths[i];
        longest = depths[i] > longest ? depths[i] : longest;
    }
    return longest;
}

// Codes are sent from their highest bit, and all else from its lowest.
static uint16_t reversed(unsigned bits, unsigned count)
{
    unsigned turned = 0;
    for (unsigned i = 0; i < count; i++)
        turned = turned << 1 | (bits >> i & 1);
    return (uint16_t)turned;
}

// `codes` starts as zeros. Gives the bits that the symbols will take.
static size_t choose_codes(const uint32_t counts[SYMBOLS], code codes[SYMBOLS])
{
    int leaves[SYMBOLS], count = 0, flattening = 0;
    for (int symbol = 0; symbol < SYMBOLS; symbol++)
        if (counts[symbol])
            leaves[count++] = (int)counts[symbol] << SYMBOL_BITS | symbol;
    qsort(leaves, (size_t)count, sizeof *leaves, by_weight);
    while (find_lengths(leaves, count, flattening, codes) > CODE_LIMIT)
        flattening++;
    size_t total = 0;
    unsigned next = 0;
    for (unsigned length = 1; length <= CODE_LIMIT; length++, next <<= 1)
        for (int symbol = 0; symbol < SYMBOLS; symbol++)
            if (codes[symbol].length == length) {
                codes[symbol].bits = reversed(next++, length);
                total += (size_t)counts[symbol] * length;
            }
    return total;
}

// RFC 1951, 3.2.7, with each length in four bits, and two distances of one bit each.
static void put_table(bit_sink *sink, const code codes[SYMBOLS])
{
    put_bits(sink, SYMBOLS - 257, 5);
    put_bits(sink, 2 - 1, 5);
    put_bits(sink, 19 - 4, 4);
    for (int i = 0; i < 19; i++)
        put_bits(sink, i < 3 ? 0 : 4, 3); // the first three are for repeats, which we do not use
    for (int symbol = 0; symbol < SYMBOLS + 2; symbol++)
        put_bits(sink, reversed(symbol < SYMBOLS ? codes[symbol].length : 1, 4), 4);
}

// Takes the sink by value, so that it stays in registers.
static bit_sink put_symbols(bit_sink sink, const code *codes, const uint8_t *data, size_t size)
{
    size_t at = 0;
    while (at + WORD <= size) {
        size_t run = run_length(data, at, size);
        if (run) {
            unsigned extra = extra_bits(run);
            add_bits(&sink, codes[run_symbol(run)].bits, codes[run_symbol(run)].length);
            put_bits(&sink, (run - 3) % (1U << extra), extra + 1); // and a 0 for distance 1
        } else {
#pragma GCC unroll 8
            for (int i = 0; i < WORD; i++) {
                add_bits(&sink, codes[data[at + i]].bits, codes[data[at + i]].length);
                if (i % 4 == 3)
                    flush_bytes(&sink);
            }
        }
        at += run ? run : WORD;
    }
    for (; at < size; at++)
        put_bits(&sink, codes[data[at]].bits, codes[data[at]].length);
    put_bits(&sink, codes[END_OF_BLOCK].bits, codes[END_OF_BLOCK].length);
    return sink;
}

static void put_block(bit_sink *sink, const uint8_t *data, size_t size, bool is_last)
{
    uint32_t counts[SYMBOLS];
    code codes[SYMBOLS] = {0};
    size_t bits = count_symbols(data, size, counts);
    bits += choose_codes(counts, codes);
    bool worth_coding = TABLE_BYTES + bits / 8 < size - size / 32;
    put_bits(sink, is_last, 1);
    put_bits(sink, worth_coding ? 2 : 0, 2);
    if (worth_coding) {
        put_table(sink, codes);
        *sink = put_symbols(*sink, codes, data, size);
        return;
    }
    pad_to_byte(sink);
    put_bits(sink, size | (size ^ 0xffff) << 16, 32);
    memcpy(sink->next, data, size);
    sink->next += size;
}

size_t deflate_room(size_t size)
{
    return size + 8 * (size / BLOCK_BYTES) + 32;
}

size_t deflate_part(deflater *stream, const uint8_t *data, size_t size, bool is_last, uint8_t *out)
{
    bit_sink sink = {.bits = stream->bits, .count = stream->bit_count};
    sink.next = out;
    if (!stream->begun)
        put_bits(&sink, 0x0178, 16); // deflate, a window of 32 KiB, the fastest level
    uint32_t adler = (uint32_t)adler32_z(stream->begun ? stream->adler : 1, data, size);
    size_t at = 0;
    do {
        size_t part = size - at < BLOCK_BYTES ? size - at : BLOCK_BYTES;
        put_block(&sink, data + at, part, is_last && at + part == size);
        at += part;
    } while (at < size);
    if (is_last) {
        pad_to_byte(&sink);
        put_bits(&sink, __builtin_bswap32(adler), 32);
    }
    *stream = (deflater){true, adler, sink.bits, sink.count};
    return (size_t)(sink.next - out);
}
