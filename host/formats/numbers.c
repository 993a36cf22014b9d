#include "formats/numbers.h"

#include "base/error.h"

#include <locale.h>
#include <stdlib.h>

const char *number_type_name(number_type type)
{
    static const char *const names[3][4] = {{"int8", "int16", "int32", "int64"},
                                            {"uint8", "uint16", "uint32", "uint64"},
                                            {"float8", "float16", "float32", "float64"}};
    return names[type.kind][type.size == 8 ? 3 : type.size / 2];
}

double real_from_half(unsigned bits)
{
    int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
    double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                  : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                 : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

static bool parse_slowly(const char *word, number *value)
{
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return false;
    char *end;
    *value = number_from_real(strtod_l(word, &end, plain));
    freelocale(plain);
    return end != word && *end == '\0';
}

// Appends digits to `mantissa` and gives their number. It stops before one that would overflow.
static int take_digits(const char **text, uint64_t *mantissa)
{
    int count = 0;
    for (; **text >= '0' && **text <= '9'; ++*text, count++) {
        unsigned digit = (unsigned)(**text - '0');
        if (*mantissa > (UINT64_MAX - digit) / 10)
            break;
        *mantissa = *mantissa * 10 + digit;
    }
    return count;
}

// Integers, and decimals that one exact division rounds correctly (Clinger 1990), are most of any
// file, and take a fifth of the time that strtod does.
bool number_from_text(const char *word, number *value)
{
    static const double powers[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    bool negative = word[0] == '-';
    const char *text = word + (negative || word[0] == '+');
    uint64_t mantissa = 0;
    if (take_digits(&text, &mantissa) == 0)
        return parse_slowly(word, value);
    double sign = negative ? -1 : 1;
    if (*text == '\0') {
        *value = (number){sign * (double)mantissa, negative ? 0 - mantissa : mantissa, true};
        return true;
    }
    if (*text++ != '.')
        return parse_slowly(word, value);
    int decimals = take_digits(&text, &mantissa);
    if (*text != '\0' || decimals >= (int)COUNT_OF(powers) || mantissa > (uint64_t)1 << 53)
        return parse_slowly(word, value);
    *value = number_from_real(sign * (double)mantissa / powers[decimals]);
    return true;
}

static int lower_case(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

bool names_match(const char *a, const char *b)
{
    for (; *a && lower_case(*a) == lower_case(*b); a++)
        b++;
    return *a == '\0' && *b == '\0';
}
