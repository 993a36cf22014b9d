#include "export/decimal.h"

#include <math.h>
#include <string.h>

char *decimal_unsigned(char *to, uint64_t value)
{
    char digits[20], *end = digits + sizeof digits, *at = end;
    do {
        *--at = (char)('0' + value % 10);
        value /= 10;
    } while (value);
    while (at < end)
        *to++ = *at++;
    return to;
}

char *decimal_signed(char *to, int64_t value)
{
    if (value < 0)
        *to++ = '-';
    return decimal_unsigned(to, value < 0 ? 0 - (uint64_t)value : (uint64_t)value);
}

// For powers from -63 to 63, to a few roundings of a double.
static double power_of_ten(int power)
{
    static const double ones[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7};
    static const double eights[] = {1e-64, 1e-56, 1e-48, 1e-40, 1e-32, 1e-24, 1e-16, 1e-8,
                                    1,     1e8,   1e16,  1e24,  1e32,  1e40,  1e48,  1e56};
    return eights[(power + 64) / 8] * ones[(power + 64) % 8];
}

// Gives digits such that digits * 10^power lies nearer to the value than to any other float. Nine
// always do. The margin covers the doubles' own rounding, and readers that round twice.
static uint32_t fewest_digits(float value, int *power)
{
    uint32_t bits;
    float below;
    memcpy(&bits, &value, sizeof bits);
    bits--;
    memcpy(&below, &bits, sizeof below);
    *power = (int)floor(ilogbf(value) * 0.30102999566) - 8;
    if (value >= power_of_ten(*power + 9))
        ++*power;
    double scale = power_of_ten(-*power), scaled = value * scale;
    double reach = 0.4999 * ((double)value - below) * scale;
    uint32_t best = (uint32_t)(scaled + 0.5);
    for (;; ++*power) {
        scaled *= 0.1;
        reach *= 0.1;
        uint32_t fewer = (uint32_t)(scaled + 0.5);
        if (fewer == 0 || fabs(fewer - scaled) >= reach)
            return best;
        best = fewer;
    }
}

char *decimal_float(char *to, float value)
{
    if (signbit(value))
        *to++ = '-';
    if (value == 0)
        return decimal_unsigned(to, 0);
    if (!isfinite(value)) { // only what we derive, from frames at the very limit of floats
        *to++ = 'i', *to++ = 'n', *to++ = 'f';
        return to;
    }
    int power;
    char digits[DECIMAL_LIMIT];
    int length = (int)(decimal_unsigned(digits, fewest_digits(fabsf(value), &power)) - digits);
    int whole = length + power; // digits before the point
    int exponent = whole < -4 || whole > 9 ? whole - 1 : 0;
    whole -= exponent;
    for (int i = whole > 0 ? 0 : whole - 1; i < length || i < whole; i++) {
        if (i == whole)
            *to++ = '.';
        *to++ = (char)(i >= 0 && i < length ? digits[i] : '0');
    }
    if (exponent)
        *to++ = 'e';
    return exponent ? decimal_signed(to, exponent) : to;
}
