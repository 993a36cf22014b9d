// Writes arrays side by side, as binary records or as text.
#pragma once

#include "export/geometry.h"
#include "export/sink.h"

typedef enum coding {
    CODE_FLOAT,
    CODE_INT,       // int32
    CODE_LONG,      // uint64
    CODE_SIGNED,    // uint64, as the int64 with the same bits
    CODE_BYTE,      // uint8
    CODE_WIDENED,   // uint8, as an int32
    CODE_DOUBLED,   // twice a float
    CODE_FOLDED,    // the two halves of a uint64, joined by exclusive or
    CODE_HIGH,      // its upper half
    CODE_COUNTING,  // the row's number, with no data
    CODE_SAME_WORD, // the one 32-bit value at `data`, in every row
    CODE_SAME_BYTE
} coding;

typedef struct field {
    coding how;
    int width; // 1, or 3 for floats and ints
    const void *data;
} field;

// A trait as it is stored.
field field_of(const geometry *g, trait which);

typedef enum byte_order { ORDER_LITTLE, ORDER_BIG } byte_order;

// A big-endian record holds either single bytes or wider numbers, not both.
void records_put(sink *out, const field *fields, int count, size_t rows, byte_order order);

// Before each row, between its numbers, after it, and between rows; each of at most 8 bytes.
typedef struct punctuation {
    const char *open, *comma, *close, *between;
} punctuation;

// Takes every coding that a text format needs: up to CODE_DOUBLED, and an int as CODE_SAME_WORD.
void records_print(sink *out, const field *fields, int count, size_t rows, punctuation marks);
