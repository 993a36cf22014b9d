// Numbers as other tools store them, in binary or as text. Nothing here depends on the locale.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum number_kind { NUMBER_SIGNED, NUMBER_UNSIGNED, NUMBER_REAL } number_kind;

typedef struct number_type {
    number_kind kind;
    int size; // bytes
} number_type;

// A double cannot hold every 64-bit id, so an integer is kept both ways.
typedef struct number {
    double real;
    uint64_t whole; // two's complement
    bool is_whole;
} number;

const char *number_type_name(number_type type); // "uint8", "float32", ...

number number_from_big_endian(const unsigned char *bytes, number_type type);

// Whether all of `word` is a number. "nan" and "inf" are.
bool number_from_text(const char *word, number *value);

// Infinity where the value is too large for a float.
float number_to_float(double value);

// Whether two names are equal but for the case of ASCII letters.
bool names_match(const char *a, const char *b);
