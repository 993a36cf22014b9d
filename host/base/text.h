// A string that grows. It starts as all zeros, and running out of memory is checked once, at the
// end.
#pragma once

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct text {
    char *bytes;
    size_t length, room;
    bool failed;
} text;

void text_add(text *to, const char *format, ...) PRINTF_LIKE(2, 3);

// Adds a string in double quotes, escaped for both JSON and YAML. Bytes that are not UTF-8 become
// U+FFFD.
void text_add_quoted(text *to, const char *string);

// Adds the shortest decimal that reads back as `value`, or null where that is not finite.
void text_add_number(text *to, double value);

const char *text_string(const text *from); // never NULL
status text_status(const text *from, error *err);
void text_cut(text *to, size_t length); // drops all after `length` bytes
void text_free(text *to);

// Gives the string away, to be freed, and leaves the text empty.
status text_hand_over(text *from, char **string, error *err);

bool is_utf8(const char *string);
