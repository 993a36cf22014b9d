#include "formats/vtk_arrays.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { WIDTH_LIMIT = 1 << 20, END_OF_FILE = -1 };

status vtk_fail(vtk_reader *vtk, const char *format, ...)
{
    char cause[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    for (char *letter = cause; *letter; letter++) // a damaged file's words may hold anything
        if (*letter < ' ' || *letter > '~')
            *letter = '?';
    stream *in = vtk->in;
    return fail(in->err, BAD_INPUT, "%s: %s %" PRIu64 ": %s", in->path,
                vtk->is_binary ? "byte" : "line",
                vtk->is_binary ? in->start + in->at : (uint64_t)vtk->line, cause);
}

static inline status peek(vtk_reader *vtk, int *letter)
{
    stream *in = vtk->in;
    if (in->at == in->end)
        TRY(stream_fill(in, 1));
    *letter = in->at < in->end ? in->window[in->at] : END_OF_FILE;
    return OK;
}

static bool ends_line(int letter)
{
    return letter == '\n' || letter == '\r' || letter == END_OF_FILE;
}

// 0x1a is the end-of-file mark of DOS.
static bool is_space(int letter)
{
    return letter == ' ' || letter == '\t' || letter == 0x1a || ends_line(letter);
}

// Takes LF, CR LF or CR.
static status take_line_end(vtk_reader *vtk)
{
    int letter;
    TRY(peek(vtk, &letter));
    if (letter == '\r') {
        vtk->in->at++;
        TRY(peek(vtk, &letter));
    }
    vtk->in->at += letter == '\n';
    vtk->line++;
    return OK;
}

static status read_word(vtk_reader *vtk, bool across_lines)
{
    int letter;
    TRY(peek(vtk, &letter));
    while (is_space(letter) && letter != END_OF_FILE && (across_lines || !ends_line(letter))) {
        if (ends_line(letter))
            TRY(take_line_end(vtk));
        else
            vtk->in->at++;
        TRY(peek(vtk, &letter));
    }
    size_t length = 0;
    while (!is_space(letter)) {
        if (length == VTK_WORD_LIMIT - 1)
            return vtk_fail(vtk, "a word is over %d bytes long; " REWRITE_REMEDY,
                            VTK_WORD_LIMIT - 1);
        vtk->word[length++] = (char)(letter ? letter : '?');
        vtk->in->at++;
        TRY(peek(vtk, &letter));
    }
    vtk->word[length] = '\0';
    return OK;
}

status vtk_next_word(vtk_reader *vtk)
{
    return read_word(vtk, true);
}

status vtk_word_on_line(vtk_reader *vtk)
{
    return read_word(vtk, false);
}

// A word that is wrong because the file stops in it is reported as that.
static status fail_word(vtk_reader *vtk, const char *wanted)
{
    int letter;
    TRY(peek(vtk, &letter));
    if (letter == END_OF_FILE)
        return stream_fail_truncated(vtk->in);
    return vtk_fail(vtk, "\"%.40s\" stands where %s should, in %s; %s", vtk->word, wanted,
                    vtk->in->reading,
                    strchr(vtk->word, ',') ? "write numbers with decimal points, and spaces between"
                                           : REWRITE_REMEDY);
}

status vtk_expect(vtk_reader *vtk, const char *keyword)
{
    TRY(vtk_next_word(vtk));
    return names_match(vtk->word, keyword) ? OK : fail_word(vtk, keyword);
}

status vtk_read_line(vtk_reader *vtk)
{
    int letter;
    size_t length = 0;
    TRY(peek(vtk, &letter));
    while (!ends_line(letter)) {
        if (length < VTK_WORD_LIMIT - 1 && (length || !is_space(letter)))
            vtk->word[length++] = (char)letter;
        vtk->in->at++;
        TRY(peek(vtk, &letter));
    }
    vtk->word[length] = '\0';
    return take_line_end(vtk);
}

// Text may go on in the same line; binary data starts on the next.
status vtk_end_line(vtk_reader *vtk)
{
    return vtk->is_binary ? vtk_read_line(vtk) : OK;
}

status vtk_comes_next(vtk_reader *vtk, const char *keyword, bool *comes)
{
    stream *in = vtk->in;
    TRY(stream_fill(in, VTK_WORD_LIMIT));
    size_t ready = stream_ready(in) < VTK_WORD_LIMIT ? stream_ready(in) : VTK_WORD_LIMIT;
    size_t first = 0, length = 0;
    const unsigned char *next = in->window + in->at;
    while (first < ready && is_space(next[first]))
        first++;
    while (first + length < ready && !is_space(next[first + length]))
        length++;
    char word[VTK_WORD_LIMIT + 1] = {0};
    memcpy(word, next + first, length);
    *comes = names_match(word, keyword);
    return OK;
}

status vtk_read_count(vtk_reader *vtk, uint64_t *count)
{
    number value;
    TRY(vtk_next_word(vtk));
    if (!number_from_text(vtk->word, &value) || !value.is_whole || value.real < 0)
        return fail_word(vtk, "a count");
    *count = value.whole;
    return OK;
}

status vtk_read_type(vtk_reader *vtk, vtk_type *type)
{
    // VTK writes `long` as it is on 64-bit Linux and macOS, and vtkIdType in 32 bits.
    static const struct {
        const char *name;
        vtk_type type;
    } types[] = {{"float", {VTK_NUMBERS, {NUMBER_REAL, 4}}},
                 {"double", {VTK_NUMBERS, {NUMBER_REAL, 8}}},
                 {"char", {VTK_NUMBERS, {NUMBER_SIGNED, 1}}},
                 {"signed_char", {VTK_NUMBERS, {NUMBER_SIGNED, 1}}},
                 {"unsigned_char", {VTK_NUMBERS, {NUMBER_UNSIGNED, 1}}},
                 {"short", {VTK_NUMBERS, {NUMBER_SIGNED, 2}}},
                 {"unsigned_short", {VTK_NUMBERS, {NUMBER_UNSIGNED, 2}}},
                 {"int", {VTK_NUMBERS, {NUMBER_SIGNED, 4}}},
                 {"unsigned_int", {VTK_NUMBERS, {NUMBER_UNSIGNED, 4}}},
                 {"long", {VTK_NUMBERS, {NUMBER_SIGNED, 8}}},
                 {"unsigned_long", {VTK_NUMBERS, {NUMBER_UNSIGNED, 8}}},
                 {"vtkIdType", {VTK_NUMBERS, {NUMBER_SIGNED, 4}}},
                 {"vtktypeint8", {VTK_NUMBERS, {NUMBER_SIGNED, 1}}},
                 {"vtktypeuint8", {VTK_NUMBERS, {NUMBER_UNSIGNED, 1}}},
                 {"vtktypeint16", {VTK_NUMBERS, {NUMBER_SIGNED, 2}}},
                 {"vtktypeuint16", {VTK_NUMBERS, {NUMBER_UNSIGNED, 2}}},
                 {"vtktypeint32", {VTK_NUMBERS, {NUMBER_SIGNED, 4}}},
                 {"vtktypeuint32", {VTK_NUMBERS, {NUMBER_UNSIGNED, 4}}},
                 {"vtktypeint64", {VTK_NUMBERS, {NUMBER_SIGNED, 8}}},
                 {"vtktypeuint64", {VTK_NUMBERS, {NUMBER_UNSIGNED, 8}}},
                 {"bit", {VTK_BITS, {NUMBER_UNSIGNED, 1}}},
                 {"string", {VTK_STRINGS, {NUMBER_UNSIGNED, 1}}},
                 {"utf8_string", {VTK_STRINGS, {NUMBER_UNSIGNED, 1}}}};
    TRY(vtk_next_word(vtk));
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (names_match(vtk->word, types[i].name)) {
            *type = types[i].type;
            return OK;
        }
    return fail_word(vtk, "a type of number");
}

uint64_t vtk_least_bits(const vtk_reader *vtk, vtk_type type)
{
    if (!vtk->is_binary)
        return type.storage == VTK_STRINGS ? 8 : 16; // a space and a digit
    return type.storage == VTK_BITS ? 1 : 8 * (uint64_t)type.number.size;
}

status vtk_begin_array(vtk_reader *vtk, const char *name, vtk_type type, uint64_t rows,
                       uint64_t width)
{
    snprintf(vtk->reading, sizeof vtk->reading, "the array %s", name);
    vtk->in->reading = vtk->reading;
    if (width == 0 || width > WIDTH_LIMIT)
        return vtk_fail(vtk, "%s has %" PRIu64 " components, not 1 to %d; " REWRITE_REMEDY,
                        vtk->reading, width, WIDTH_LIMIT);
    TRY(type.storage == VTK_STRINGS ? vtk_read_line(vtk) : vtk_end_line(vtk));
    return stream_check_claim(vtk->in, rows, width * vtk_least_bits(vtk, type));
}

status vtk_read_value(vtk_reader *vtk, number_type type, number *value)
{
    if (!vtk->is_binary) {
        TRY(vtk_next_word(vtk));
        return number_from_text(vtk->word, value) ? OK : fail_word(vtk, "a number");
    }
    const unsigned char *bytes;
    TRY(stream_take(vtk->in, (size_t)type.size, &bytes));
    *value = number_from_big_endian(bytes, type);
    return OK;
}

// The top two bits of a binary string's length say whether it takes 8, 4, 2 or 1 bytes.
static status skip_string(vtk_reader *vtk)
{
    int first;
    TRY(peek(vtk, &first));
    if (first == END_OF_FILE)
        return stream_fail_truncated(vtk->in);
    if (!vtk->is_binary)
        return vtk_read_line(vtk);
    int size = 8 >> (first >> 6);
    const unsigned char *bytes;
    TRY(stream_take(vtk->in, (size_t)size, &bytes));
    return stream_skip(vtk->in, big_endian(bytes, size) & (UINT64_MAX >> (66 - 8 * size)));
}

status vtk_skip_values(vtk_reader *vtk, vtk_type type, uint64_t count)
{
    if (vtk->is_binary && type.storage != VTK_STRINGS)
        return stream_skip(vtk->in, (count * vtk_least_bits(vtk, type) + 7) / 8);
    number unused;
    for (uint64_t i = 0; i < count; i++)
        TRY(type.storage == VTK_STRINGS ? skip_string(vtk)
                                        : vtk_read_value(vtk, type.number, &unused));
    return OK;
}

// The block ends at a blank line, but a component that has no name is a blank line too.
status vtk_skip_metadata(vtk_reader *vtk, uint64_t width)
{
    bool comes;
    TRY(vtk_comes_next(vtk, "METADATA", &comes));
    if (!comes)
        return OK;
    TRY(vtk_next_word(vtk));
    TRY(vtk_read_line(vtk));
    for (;;) {
        TRY(vtk_read_line(vtk));
        if (vtk->word[0] == '\0')
            return OK;
        if (strncmp(vtk->word, "COMPONENT_NAMES", strlen("COMPONENT_NAMES")) == 0)
            for (uint64_t i = 0; i < width; i++)
                TRY(vtk_read_line(vtk));
    }
}
