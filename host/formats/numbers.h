// Numbers as other tools store them, in binary or as text. Nothing here depends on the locale.
#pragma once

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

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

// With the usual size written out, which compilers turn into one instruction.
static inline uint64_t big_endian(const unsigned char *bytes, int size)
{
    if (size == 4)
        return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 |
               bytes[3];
    uint64_t value = 0;
    for (int i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return value;
}

static inline number number_from_real(double real)
{
    bool is_whole = fabs(real) <= 0x1p53 && (double)(int64_t)real == real;
    return (number){real, is_whole ? (uint64_t)(int64_t)real : 0, is_whole};
}

double real_from_half(unsigned bits); // IEEE 754 binary16

static inline number number_from_big_endian(const unsigned char *bytes, number_type type)
{
    uint64_t bits = big_endian(bytes, type.size);
    if (type.kind == NUMBER_UNSIGNED)
        return (number){(double)bits, bits, true};
    if (type.kind == NUMBER_SIGNED) {
        if (type.size < 8 && bytes[0] >= 128)
            bits |= UINT64_MAX << (8 * type.size);
        return (number){(double)(int64_t)bits, bits, true};
    }
    if (type.size == 2)
        return number_from_real(real_from_half((unsigned)bits));
    double wide;
    float single;
    uint32_t low = (uint32_t)bits;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&single, &low, sizeof single);
    return number_from_real(type.size == 8 ? wide : single);
}

static inline number number_from_little_endian(const unsigned char *bytes, number_type type)
{
    unsigned char reversed[8] = {0};
    for (int i = 0; i < type.size; i++)
        reversed[i] = bytes[type.size - 1 - i];
    return number_from_big_endian(reversed, type);
}

// Whether all of `word` is a number. "nan" and "inf" are.
bool number_from_text(const char *word, number *value);

// Infinity where the value is too large for a float.
static inline float number_to_float(double value)
{
    return fabs(value) > FLT_MAX ? INFINITY : (float)value;
}

// Whether two names are equal but for the case of ASCII letters.
bool names_match(const char *a, const char *b);
