#include "scene/base64.h"

#include <string.h>

static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

void base64_encode(text *to, const char *string)
{
    size_t length = strlen(string);
    for (size_t start = 0; start < length; start += 3) {
        unsigned group = 0;
        for (size_t i = start; i < start + 3; i++)
            group = group << 8 | (i < length ? (unsigned char)string[i] : 0U);
        for (size_t i = 0; i < 4; i++)
            text_add(to, "%c", start + i <= length ? digits[group >> (18 - 6 * i) & 63] : '=');
    }
}

bool base64_decode(char *string)
{
    char *end = string;
    unsigned group = 0;
    int bits = 0;
    for (const char *at = string; *at; at++) {
        if (strchr("= \n", *at))
            continue;
        const char *digit = strchr(digits, *at);
        if (!digit)
            return false;
        group = (group << 6 | (unsigned)(digit - digits)) & 0xffff;
        bits += 6;
        if (bits < 8)
            continue;
        bits -= 8;
        *end = (char)(group >> bits & 0xff);
        if (*end++ == '\0')
            return false;
    }
    *end = '\0';
    return true;
}
