#include "export/records.h"

#include "archive/wide.h"
#include "export/decimal.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "little-endian records are plain copies");

enum { BLOCK_BYTES = 1 << 14 }; // filled a field at a time, so it must stay in the nearest cache

field field_of(const geometry *g, trait which)
{
    static const coding codings[] = {[ELEMENT_U8] = CODE_BYTE,
                                     [ELEMENT_I32] = CODE_INT,
                                     [ELEMENT_U64] = CODE_LONG,
                                     [ELEMENT_F32] = CODE_FLOAT};
    return (field){codings[trait_forms[which].type], trait_forms[which].width, g->traits[which]};
}

static size_t field_bytes(const field *f)
{
    if (f->how == CODE_BYTE || f->how == CODE_SAME_BYTE)
        return 1;
    return f->how == CODE_LONG || f->how == CODE_SIGNED ? 8 : 4 * (size_t)f->width;
}

// Stores `value`, an expression of the row `i`, in each record of the block.
#define SPREAD(type, value)                              \
    for (size_t i = first; i < end; i++, to += stride) { \
        type spread = (type)(value);                     \
        memcpy(to, &spread, sizeof spread);              \
    }                                                    \
    break

static void spread_field(char *restrict to, size_t stride, const field *f, size_t first, size_t end,
                         byte_order order)
{
    const uint8_t *bytes = f->data;
    const uint64_t *longs = f->data;
    const float *floats = f->data;
    int turn = order == ORDER_BIG ? 32 : 0; // the words' bytes are swapped later
    switch (f->how) {
    case CODE_FLOAT:
    case CODE_INT:
        for (size_t i = first; f->width == 3 && i < end; i++, to += stride)
            memcpy(to, bytes + 12 * i, 12);
        for (size_t i = first; f->width == 1 && i < end; i++, to += stride)
            memcpy(to, bytes + 4 * i, 4);
        break;
    case CODE_LONG:
    case CODE_SIGNED:
        SPREAD(uint64_t, longs[i] << turn | longs[i] >> turn);
    case CODE_BYTE:
        SPREAD(uint8_t, bytes[i]);
    case CODE_WIDENED:
        SPREAD(int32_t, bytes[i]);
    case CODE_DOUBLED:
        SPREAD(float, 2 * floats[i]);
    case CODE_FOLDED:
        SPREAD(uint32_t, longs[i] ^ longs[i] >> 32);
    case CODE_HIGH:
        SPREAD(uint32_t, longs[i] >> 32);
    case CODE_COUNTING:
        SPREAD(uint32_t, i);
    case CODE_SAME_WORD:
        for (size_t i = first; i < end; i++, to += stride)
            memcpy(to, bytes, 4);
        break;
    case CODE_SAME_BYTE:
        SPREAD(uint8_t, bytes[0]);
    }
}

WIDE_VECTORS static void swap_words(char *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t word;
        memcpy(&word, words + 4 * i, 4);
        word = __builtin_bswap32(word);
        memcpy(words + 4 * i, &word, 4);
    }
}

void records_put(sink *out, const field *fields, int count, size_t rows, byte_order order)
{
    size_t stride = field_bytes(fields);
    for (int k = 1; k < count; k++)
        stride += field_bytes(&fields[k]);
    bool swaps = order == ORDER_BIG && field_bytes(fields) > 1;
    if (count == 1 && fields->how <= CODE_BYTE && !swaps) {
        sink_put(out, fields->data, rows * stride);
        return;
    }
    bool only_swaps = count == 1 && fields->how <= CODE_INT;
    for (size_t first = 0, step = BLOCK_BYTES / stride; first < rows; first += step) {
        size_t end = first + step < rows ? first + step : rows, size = (end - first) * stride;
        char *block = sink_room(out, size), *to = block;
        for (int k = 0; k < count && !only_swaps; to += field_bytes(&fields[k++]))
            spread_field(to, stride, &fields[k], first, end, order);
        if (only_swaps)
            memcpy(block, (const char *)fields->data + first * stride, size);
        if (swaps)
            swap_words(block, size / 4);
        sink_advance(out, block + size);
    }
}

static char *print_value(char *to, const field *f, size_t at)
{
    switch (f->how) {
    case CODE_FLOAT:
        return decimal_float(to, ((const float *)f->data)[at]);
    case CODE_DOUBLED:
        return decimal_float(to, 2 * ((const float *)f->data)[at]);
    case CODE_INT:
        return decimal_signed(to, ((const int32_t *)f->data)[at]);
    case CODE_SAME_WORD:
        return decimal_signed(to, *(const int32_t *)f->data);
    case CODE_LONG:
        return decimal_unsigned(to, ((const uint64_t *)f->data)[at]);
    case CODE_SIGNED:
        return decimal_signed(to, ((const int64_t *)f->data)[at]);
    default:
        return decimal_unsigned(to, ((const uint8_t *)f->data)[at]);
    }
}

static char *print_mark(char *to, const char *mark)
{
    while (*mark)
        *to++ = *mark++;
    return to;
}

void records_print(sink *out, const field *fields, int count, size_t rows, punctuation marks)
{
    size_t longest = (3 * (size_t)count + 1) * (DECIMAL_LIMIT + 8);
    for (size_t row = 0; row < rows && !out->cause; row++) {
        char *to = print_mark(sink_room(out, longest), row ? marks.between : "");
        const char *mark = marks.open;
        for (const field *f = fields; f < fields + count; f++)
            for (size_t k = 0; k < (size_t)f->width; k++, mark = marks.comma)
                to = print_value(print_mark(to, mark), f, row * (size_t)f->width + k);
        sink_advance(out, print_mark(to, marks.close));
    }
}
