// The values of a VTK XML array. Binary ones pass through base 64, zlib and a change of byte order,
// each where the file has it. They follow their size in bytes, or, if compressed, the number of
// blocks, the size of a block, that of the last (0 if it is full), and each one's compressed size.
#include "formats/vtk_xml.h"

#include <stdlib.h>

#define ZLIB_CONST
#include <zlib.h>

enum { CHUNK = 4096, PACKED_CHUNK = 3 << 14, NUMBER_LIMIT = 400 };

// In the table of base 64's digits, which are 0 to 63.
enum { PADDING = 64, SPACE = 65, INVALID = 66 };

struct xml_values {
    const xml_document *document;
    const xml_array *array;
    stream *in; // the file, or `text`
    stream text;

    bool is_base64;
    uint8_t digits[256];
    unsigned char spare[3]; // the last `spare_count` are decoded and not yet read
    int spare_count;

    z_stream zlib;
    bool in_block;
    uint64_t packed_left; // bytes that zlib has not been given
    unsigned char packed[PACKED_CHUNK];

    union {
        int8_t int8[CHUNK];
        int16_t int16[CHUNK];
        int32_t int32[CHUNK];
        int64_t int64[CHUNK];
        uint8_t uint8[CHUNK];
        uint16_t uint16[CHUNK];
        uint32_t uint32[CHUNK];
        uint64_t uint64[CHUNK];
        float float32[CHUNK];
        double float64[CHUNK];
    } chunk;
    uint64_t wholes[CHUNK];
    number numbers[CHUNK];
};

static size_t at_most(uint64_t size, size_t limit)
{
    return size < limit ? (size_t)size : limit;
}

static status fail_array(const xml_values *v, const char *cause)
{
    return xml_fail(v->document, v->array->line, "the array \"%s\" %s; " REWRITE_REMEDY,
                    v->array->name, cause);
}

static status fail_short(const xml_values *v)
{
    return v->in == &v->text ? fail_array(v, "has fewer values than its piece needs")
                             : stream_fail_truncated(v->in);
}

static status need_input(xml_values *v)
{
    TRY(stream_fill(v->in, 1));
    return stream_ready(v->in) ? OK : fail_short(v);
}

// Decodes the groups of four plain digits that come next in the window, and gives the bytes made.
static size_t decode_groups(xml_values *v, unsigned char *restrict to, size_t size)
{
    const unsigned char *restrict from = v->in->window + v->in->at;
    const uint8_t *restrict digits = v->digits;
    size_t groups = at_most(size / 3, stream_ready(v->in) / 4), done = 0;
    for (; done < groups; done++, from += 4, to += 3) {
        uint32_t a = digits[from[0]], b = digits[from[1]], c = digits[from[2]], d = digits[from[3]];
        if ((a | b | c | d) >= PADDING)
            break;
        uint32_t bits = a << 18 | b << 12 | c << 6 | d;
        to[0] = (unsigned char)(bits >> 16);
        to[1] = (unsigned char)(bits >> 8);
        to[2] = (unsigned char)bits;
    }
    v->in->at += 4 * done;
    return 3 * done;
}

// One group, with any spaces. Padding may come anywhere, as a header may be encoded on its own.
static status decode_spare(xml_values *v)
{
    uint32_t bits = 0;
    int padding = 0;
    for (int taken = 0; taken < 4;) {
        TRY(need_input(v));
        uint32_t digit = v->digits[v->in->window[v->in->at++]];
        if (digit == SPACE)
            continue;
        if (digit == INVALID || (digit == PADDING ? taken < 2 : padding > 0))
            return fail_array(v, "is cut short, or is not base 64");
        padding += digit == PADDING;
        bits = bits << 6 | (digit & 63);
        taken++;
    }
    bits >>= 8 * padding;
    for (int i = 0; i < 3; i++)
        v->spare[i] = (unsigned char)(bits >> (16 - 8 * i));
    v->spare_count = 3 - padding;
    return OK;
}

// The array's next bytes, not yet inflated.
static status read_stored(xml_values *v, unsigned char *to, size_t size)
{
    while (size > 0) {
        size_t step = 1;
        if (!v->is_base64) {
            TRY(need_input(v));
            step = at_most(size, stream_ready(v->in));
            memcpy(to, v->in->window + v->in->at, step);
            v->in->at += step;
        } else if (v->spare_count > 0) {
            *to = v->spare[3 - v->spare_count--];
        } else {
            step = decode_groups(v, to, size);
            if (step == 0)
                TRY(decode_spare(v));
        }
        to += step;
        size -= step;
    }
    return OK;
}

// Each block is a zlib stream of its own, which knows where it ends.
static status inflate_some(xml_values *v)
{
    if (v->zlib.avail_in == 0 && v->packed_left > 0) {
        size_t size = at_most(v->packed_left, PACKED_CHUNK);
        TRY(read_stored(v, v->packed, size));
        v->packed_left -= size;
        v->zlib.next_in = v->packed;
        v->zlib.avail_in = (unsigned)size;
    }
    int code = inflate(&v->zlib, Z_NO_FLUSH);
    v->in_block = code != Z_STREAM_END;
    if (code == Z_STREAM_END)
        code = inflateReset(&v->zlib);
    if (code == Z_MEM_ERROR)
        return fail_host_memory(v->in->err);
    return code == Z_OK ? OK : fail_array(v, "has a damaged zlib block");
}

static status read_bytes(xml_values *v, void *to, size_t size)
{
    if (!v->document->is_compressed)
        return read_stored(v, to, size);
    v->zlib.next_out = to;
    v->zlib.avail_out = (unsigned)size;
    while (v->zlib.avail_out > 0)
        TRY(inflate_some(v));
    return OK;
}

static status read_header_count(xml_values *v, uint64_t *count)
{
    unsigned char bytes[8];
    int size = v->document->header_size;
    TRY(read_stored(v, bytes, (size_t)size));
    *count = 0;
    for (int i = 0; i < size; i++)
        *count = *count << 8 | bytes[v->document->is_big_endian ? i : size - 1 - i];
    return OK;
}

// Gives the size of the values once they are inflated.
static status read_block_table(xml_values *v, uint64_t *size)
{
    uint64_t blocks, full, last;
    TRY(read_header_count(v, &blocks));
    TRY(read_header_count(v, &full));
    TRY(read_header_count(v, &last));
    uint64_t limit = v->document->byte_limit;
    last = last ? last : full;
    if (blocks > 0 && (full == 0 || last > limit || blocks - 1 > limit / full))
        return full ? xml_fail_inflated(v->document) : fail_array(v, "has empty blocks");
    *size = blocks ? (blocks - 1) * full + last : 0;
    v->packed_left = 0;
    for (uint64_t i = 0, packed; i < blocks; i++) {
        TRY(read_header_count(v, &packed));
        if (packed > limit - v->packed_left)
            return fail_array(v, "has blocks that are larger than the file");
        v->packed_left += packed;
    }
    return OK;
}

status xml_values_begin(xml_values *v, const xml_array *array)
{
    const xml_document *document = v->document;
    v->array = array;
    v->text = (stream){.err = document->in->err,
                       .window = array->text ? (unsigned char *)array->text : v->packed,
                       .end = array->text_size};
    v->in = array->storage == XML_APPENDED ? document->in : &v->text;
    v->is_base64 = array->storage != XML_APPENDED || document->appended_is_base64;
    v->spare_count = 0;
    if (array->storage == XML_ASCII)
        return OK;
    if (document->other_compressor[0])
        return fail(v->in->err, BAD_INPUT,
                    "%s: it is compressed with %s, which Spindrift does not read; save it with "
                    "zlib or with no compression (in ParaView: Save Data, Compressor Type)",
                    document->in->path, document->other_compressor);
    uint64_t size = 0, needed = array->rows * (uint64_t)array->width * (uint64_t)array->type.size;
    TRY(document->is_compressed ? read_block_table(v, &size) : read_header_count(v, &size));
    if (size != needed)
        return xml_fail(document, array->line,
                        "the array \"%s\" has %" PRIu64 " bytes, where its piece needs %" PRIu64
                        "; " REWRITE_REMEDY,
                        array->name, size, needed);
    return OK;
}

static void skip_spaces(stream *text)
{
    while (text->at < text->end && xml_is_space(text->window[text->at]))
        text->at++;
}

status xml_values_end(xml_values *v)
{
    if (v->array->storage == XML_ASCII) {
        skip_spaces(&v->text);
        return stream_ready(&v->text) ? fail_array(v, "has more values than its piece needs") : OK;
    }
    // The last block's checksum comes after its last byte.
    v->zlib.next_out = v->chunk.uint8;
    v->zlib.avail_out = 1;
    while (v->in_block && v->zlib.avail_out > 0)
        TRY(inflate_some(v));
    if (v->zlib.avail_out == 0 || v->zlib.avail_in > 0 || v->packed_left > 0)
        return fail_array(v, "inflates to more than its header says");
    return OK;
}

static status read_word(xml_values *v, number *value)
{
    stream *text = &v->text;
    char word[NUMBER_LIMIT];
    size_t length = 0;
    skip_spaces(text);
    while (text->at < text->end && !xml_is_space(text->window[text->at]) &&
           length + 1 < sizeof word)
        word[length++] = (char)text->window[text->at++];
    word[length] = '\0';
    if (length == 0)
        return fail_short(v);
    if (length + 1 == sizeof word || !number_from_text(word, value))
        return xml_fail(v->document, v->array->line,
                        "\"%.40s\" in the array \"%s\" is not a number; write numbers with a "
                        "decimal point, and spaces between them",
                        word, v->array->name);
    return OK;
}

static bool needs_swap(const xml_values *v)
{
    return v->document->is_big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
}

// Fills `chunk` with values of the array's own type, in this machine's byte order.
static status read_chunk(xml_values *v, size_t count)
{
    int size = v->array->type.size;
    TRY(read_bytes(v, &v->chunk, count * (size_t)size));
    size_t swapped = needs_swap(v) ? count : 0;
    for (size_t i = 0; size == 2 && i < swapped; i++)
        v->chunk.uint16[i] = __builtin_bswap16(v->chunk.uint16[i]);
    for (size_t i = 0; size == 4 && i < swapped; i++)
        v->chunk.uint32[i] = __builtin_bswap32(v->chunk.uint32[i]);
    for (size_t i = 0; size == 8 && i < swapped; i++)
        v->chunk.uint64[i] = __builtin_bswap64(v->chunk.uint64[i]);
    return OK;
}

#define WIDEN(member)                  \
    for (size_t i = 0; i < count; i++) \
    to[i] = (uint64_t)(int64_t)v->chunk.member[i]

// A loop for each type, which the compiler can vectorise.
static void widen_integers(const xml_values *v, uint64_t *restrict to, size_t count)
{
    bool is_signed = v->array->type.kind == NUMBER_SIGNED;
    int size = v->array->type.size;
    if (size == 8)
        memcpy(to, v->chunk.uint64, count * sizeof *to);
    else if (size == 4 && is_signed)
        WIDEN(int32);
    else if (size == 4)
        WIDEN(uint32);
    else if (size == 2 && is_signed)
        WIDEN(int16);
    else if (size == 2)
        WIDEN(uint16);
    else if (is_signed)
        WIDEN(int8);
    else
        WIDEN(uint8);
}

static status read_number_chunk(xml_values *v, number *to, size_t count)
{
    number_type type = v->array->type;
    if (v->array->storage == XML_ASCII) {
        for (size_t i = 0; i < count; i++)
            TRY(read_word(v, &to[i]));
        return OK;
    }
    TRY(read_chunk(v, count));
    if (type.kind == NUMBER_REAL) {
        for (size_t i = 0; i < count; i++)
            to[i] = number_from_real(type.size == 8 ? v->chunk.float64[i] : v->chunk.float32[i]);
        return OK;
    }
    widen_integers(v, v->wholes, count);
    for (size_t i = 0; i < count; i++) {
        uint64_t whole = v->wholes[i];
        double real = type.kind == NUMBER_SIGNED ? (double)(int64_t)whole : (double)whole;
        to[i] = (number){real, whole, true};
    }
    return OK;
}

status xml_read_numbers(xml_values *v, number *to, size_t count)
{
    for (size_t done = 0; done < count; done += CHUNK)
        TRY(read_number_chunk(v, to + done, at_most(count - done, CHUNK)));
    return OK;
}

status xml_read_block(xml_values *v, size_t rows, number_block *block)
{
    const xml_array *array = v->array;
    size_t stride = (size_t)array->width * (size_t)array->type.size;
    *block = (number_block){.bytes = (const unsigned char *)&v->chunk,
                            .rows = at_most(rows, sizeof v->chunk / stride),
                            .stride = stride,
                            .type = array->type,
                            .width = array->width,
                            .is_big_endian = v->document->is_big_endian};
    if (v->is_base64 || v->document->is_compressed)
        return read_bytes(v, &v->chunk, block->rows * stride);
    return stream_take(v->in, block->rows * stride, &block->bytes);
}

status xml_read_wholes(xml_values *v, uint64_t *to, size_t count, bool *has_fraction)
{
    for (size_t done = 0; done < count; done += CHUNK) {
        size_t step = at_most(count - done, CHUNK);
        if (v->array->storage != XML_ASCII && v->array->type.kind != NUMBER_REAL) {
            TRY(read_chunk(v, step));
            widen_integers(v, to + done, step);
            continue;
        }
        TRY(read_number_chunk(v, v->numbers, step));
        for (size_t i = 0; i < step; i++) {
            to[done + i] = v->numbers[i].whole;
            *has_fraction |= !v->numbers[i].is_whole;
        }
    }
    return OK;
}

status xml_values_create(const xml_document *document, xml_values **values)
{
    static const char alphabet[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=";
    xml_values *v = *values = calloc(1, sizeof *v);
    if (!v || inflateInit(&v->zlib) != Z_OK)
        return fail_host_memory(document->in->err);
    v->document = document;
    for (int letter = 0; letter < 256; letter++)
        v->digits[letter] = xml_is_space(letter) ? SPACE : INVALID;
    for (int digit = 0; digit <= PADDING; digit++)
        v->digits[(unsigned char)alphabet[digit]] = (uint8_t)digit;
    return OK;
}

void xml_values_destroy(xml_values *values)
{
    if (values)
        inflateEnd(&values->zlib);
    free(values);
}
