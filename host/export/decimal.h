// Numbers as text, several times as fast as printf. Each gives the end, and adds no zero byte.
#pragma once

#include <stdint.h>

enum { DECIMAL_LIMIT = 24 }; // bytes

char *decimal_unsigned(char *to, uint64_t value);
char *decimal_signed(char *to, int64_t value);

// Up to nine digits, and no more than it takes to read back as the same float.
char *decimal_float(char *to, float value);
