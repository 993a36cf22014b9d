#include "base/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool make_room(text *to, size_t extra)
{
    if (to->length + extra < to->room)
        return true;
    size_t room = 2 * (to->length + extra) + 64;
    char *bytes = realloc(to->bytes, room);
    if (!bytes)
        return false;
    to->bytes = bytes;
    to->room = room;
    return true;
}

void text_add(text *to, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int extra = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (extra < 0 || !make_room(to, (size_t)extra)) {
        to->failed = true;
        return;
    }
    va_start(arguments, format);
    vsnprintf(to->bytes + to->length, to->room - to->length, format, arguments);
    va_end(arguments);
    to->length += (size_t)extra;
}

// Gives the length of the character that starts here, or 0 if it is not well formed (RFC 3629).
static int decode_utf8(const char *string, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)string;
    *code = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8)
        return 0;
    int length = 2 + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    *code &= 0x7fU >> length;
    for (int i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3fU);
    }
    bool surrogate = *code >= 0xd800 && *code < 0xe000;
    return *code < least[length] || *code > 0x10ffff || surrogate ? 0 : length;
}

bool is_utf8(const char *string)
{
    uint32_t code = 0;
    for (int length = 0; *string; string += length) {
        length = decode_utf8(string, &code);
        if (length == 0)
            return false;
    }
    return true;
}

// Controls, and what YAML takes for a line break or forbids.
static bool needs_escape(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || code == 0x2028 || code == 0x2029 ||
           code == 0xfeff || code == 0xfffe || code == 0xffff;
}

void text_add_quoted(text *to, const char *string)
{
    text_add(to, "\"");
    while (*string) {
        uint32_t code = 0;
        int length = decode_utf8(string, &code);
        if (length == 0)
            text_add(to, "\\ufffd");
        else if (needs_escape(code))
            text_add(to, "\\u%04x", (unsigned)code);
        else
            text_add(to, "%s%.*s", code == '"' || code == '\\' ? "\\" : "", length, string);
        string += length ? length : 1;
    }
    text_add(to, "\"");
}

void text_add_number(text *to, double value)
{
    if (!isfinite(value)) {
        text_add(to, "null");
        return;
    }
    char digits[32];
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, value);
        if (strtod(digits, NULL) == value)
            break;
    }
    // YAML 1.1 readers take 1e-05 for a string, and 1.0e-05 for a number.
    size_t mantissa = strcspn(digits, "e");
    bool needs_point = digits[mantissa] && !strchr(digits, '.');
    text_add(to, "%.*s%s%s", (int)mantissa, digits, needs_point ? ".0" : "", digits + mantissa);
}

const char *text_string(const text *from)
{
    return from->bytes ? from->bytes : "";
}

status text_status(const text *from, error *err)
{
    return from->failed ? fail_host_memory(err) : OK;
}

void text_cut(text *to, size_t length)
{
    if (length < to->length) {
        to->length = length;
        to->bytes[length] = '\0';
    }
}

void text_free(text *to)
{
    free(to->bytes);
    *to = (text){0};
}

status text_hand_over(text *from, char **string, error *err)
{
    *string = from->failed ? NULL : strdup(text_string(from));
    text_free(from);
    return *string ? OK : fail_host_memory(err);
}
