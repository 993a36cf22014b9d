// Binary numbers, many at a time. These loops take most of the time of reading a binary file.
#include "formats/collector.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

enum { HOST_IS_BIG_ENDIAN = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ };

ALWAYS_INLINE uint64_t bits_at(const unsigned char *bytes, int size, bool swaps)
{
    uint32_t narrow;
    uint64_t wide;
    if (size == 4) {
        memcpy(&narrow, bytes, 4);
        return swaps ? __builtin_bswap32(narrow) : narrow;
    }
    memcpy(&wide, bytes, 8);
    return swaps ? __builtin_bswap64(wide) : wide;
}

ALWAYS_INLINE void copy_floats(float *restrict to, const number_block *from, size_t width,
                               bool swaps)
{
    const unsigned char *restrict bytes = from->bytes;
    for (size_t row = 0, rows = from->rows, stride = from->stride; row < rows; row++)
        for (size_t i = 0; i < width; i++) {
            uint32_t bits = (uint32_t)bits_at(bytes + row * stride + 4 * i, 4, swaps);
            memcpy(to + 3 * row + i, &bits, 4);
        }
}

ALWAYS_INLINE void convert_doubles(float *restrict to, const number_block *from, size_t width,
                                   bool swaps)
{
    const unsigned char *restrict bytes = from->bytes;
    for (size_t row = 0, rows = from->rows, stride = from->stride; row < rows; row++)
        for (size_t i = 0; i < width; i++) {
            uint64_t bits = bits_at(bytes + row * stride + 8 * i, 8, swaps);
            double value;
            memcpy(&value, &bits, 8);
            to[3 * row + i] = number_to_float(value);
        }
}

ALWAYS_INLINE void copy_reals(float *to, const number_block *from, size_t width, bool swaps)
{
    if (from->type.size == 4 && swaps)
        copy_floats(to, from, width, true);
    else if (from->type.size == 4)
        copy_floats(to, from, width, false);
    else if (swaps)
        convert_doubles(to, from, width, true);
    else
        convert_doubles(to, from, width, false);
}

ALWAYS_INLINE void copy_ids(uint64_t *restrict to, const number_block *from, int size, bool swaps)
{
    const unsigned char *restrict bytes = from->bytes;
    uint64_t sign = size == 4 && from->type.kind == NUMBER_SIGNED ? 1U << 31 : 0;
    for (size_t row = 0, rows = from->rows, stride = from->stride; row < rows; row++)
        to[row] = (bits_at(bytes + row * stride, size, swaps) ^ sign) - sign;
}

static bool is_unchanged(const collector *all, role whole)
{
    for (int axis = 0; axis < 3; axis++)
        if (whole == ROLE_POSITION ? all->length_unit[axis] != 1 || all->options->origin.at[axis]
                                   : all->speed_unit[axis] != 1)
            return false;
    return true;
}

void collect_block(collector *all, role use, size_t first_row, const number_block *from)
{
    point_file *file = all->file;
    role whole = role_whole(use);
    bool swaps = from->is_big_endian != HOST_IS_BIG_ENDIAN,
         is_real = from->type.kind == NUMBER_REAL;
    int size = from->type.size;
    if (use == ROLE_NONE)
        return;
    if (whole < ROLE_ID && is_real && size >= 4 && from->width != 2 && is_unchanged(all, whole)) {
        float *to = (whole == ROLE_POSITION ? file->position : file->velocity) + 3 * first_row;
        if (from->width == 3)
            copy_reals(to, from, 3, swaps);
        else
            copy_reals(to + role_first_axis(use), from, 1, swaps);
    } else if (use == ROLE_ID && !is_real && size == 4) {
        copy_ids(file->id + first_row, from, 4, swaps);
    } else if (use == ROLE_ID && !is_real && size == 8) {
        copy_ids(file->id + first_row, from, 8, swaps);
    } else if (use == ROLE_TYPE && size == 1) {
        for (size_t row = 0; row < from->rows; row++)
            file->is_wall[first_row + row] = from->bytes[row * from->stride] != LIQUID_TYPE;
    } else {
        for (size_t row = 0; row < from->rows; row++)
            for (int i = 0; i < from->width; i++) {
                const unsigned char *bytes = from->bytes + row * from->stride + (size_t)(i * size);
                collect_value(all, use, first_row + row, i,
                              from->is_big_endian ? number_from_big_endian(bytes, from->type)
                                                  : number_from_little_endian(bytes, from->type));
            }
    }
}

// Whether three fields are a vector's components side by side, which one pass can take.
static bool are_adjacent(const point_field *first)
{
    for (int i = 1; i < 3; i++)
        if (first[i].use != first->use + (role)i || first[i].type.kind != first->type.kind ||
            first[i].type.size != first->type.size ||
            first[i].offset != first->offset + (size_t)(i * first->type.size))
            return false;
    return first->use == ROLE_POSITION_X || first->use == ROLE_VELOCITY_X;
}

void collect_record_block(collector *all, const point_field *fields, int count, size_t first_row,
                          number_block records)
{
    for (int i = 0; i < count; i++) {
        const point_field *field = &fields[i];
        number_block part = records;
        part.bytes += field->offset;
        part.type = field->type;
        part.width = field->width;
        if (i + 2 < count && are_adjacent(field)) {
            part.width = 3;
            i += 2;
        }
        collect_block(all, field->use, first_row, &part);
    }
}

status collect_records(collector *all, const point_field *fields, int count, size_t record_size,
                       bool is_big_endian)
{
    stream *in = all->in;
    if (record_size > STREAM_WINDOW)
        return fail(in->err, BAD_INPUT,
                    "%s: each point takes %zu bytes, and the limit is %d; export fewer attributes",
                    in->path, record_size, STREAM_WINDOW);
    for (size_t row = 0; row < all->file->count;) {
        TRY(stream_fill(in, record_size));
        size_t ready = stream_ready(in) / record_size, left = all->file->count - row;
        if (ready == 0)
            return stream_fail_truncated(in);
        number_block records = {.bytes = in->window + in->at,
                                .rows = ready < left ? ready : left,
                                .stride = record_size,
                                .is_big_endian = is_big_endian};
        collect_record_block(all, fields, count, row, records);
        in->at += records.rows * record_size;
        row += records.rows;
    }
    return OK;
}
