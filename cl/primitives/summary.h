// A running summary of vectors. Floats are held as integers that sort alike, with -0 below +0, so
// that the result does not depend on the order in which they are merged.
#ifndef PRIMITIVES_SUMMARY_H
#define PRIMITIVES_SUMMARY_H

#include "base/maths.h"

#define INFINITY_BITS 0x7f800000

typedef struct summary {
    int low[3], high[3], largest_square, not_finite;
} summary;

// Its own inverse.
INLINE int sortable(int bits)
{
    return bits < 0 ? bits ^ INT_MAX : bits;
}

INLINE summary summary_empty(void)
{
    int top = INFINITY_BITS, bottom = ~INFINITY_BITS;
    return (summary){{top, top, top}, {bottom, bottom, bottom}, 0, 0};
}

INLINE summary summary_merge(summary a, summary b)
{
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        a.low[axis] = a.low[axis] < b.low[axis] ? a.low[axis] : b.low[axis];
        a.high[axis] = a.high[axis] > b.high[axis] ? a.high[axis] : b.high[axis];
    }
    a.largest_square = a.largest_square > b.largest_square ? a.largest_square : b.largest_square;
    a.not_finite += b.not_finite;
    return a;
}

INLINE summary summary_of_row(global const int *vectors, int i)
{
    int x = vectors[3 * i], y = vectors[3 * i + 1], z = vectors[3 * i + 2];
    int finite = ((x & INT_MAX) < INFINITY_BITS) & ((y & INT_MAX) < INFINITY_BITS) &
                 ((z & INT_MAX) < INFINITY_BITS);
    float square =
        fma(as_float(x), as_float(x), fma(as_float(y), as_float(y), as_float(z) * as_float(z)));
    int bits[3] = {x, y, z};
    summary one = summary_empty();
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        one.low[axis] = finite ? sortable(bits[axis]) : one.low[axis];
        one.high[axis] = finite ? sortable(bits[axis]) : one.high[axis];
    }
    // Below this, the last bits would depend on whether the device keeps denormals.
    one.largest_square = (finite & (square > 0x1p-80f)) ? as_int(square) : 0;
    one.not_finite = !finite;
    return one;
}

// Gives the bits of a vector_summary.
INLINE summary summary_finish(summary total)
{
    for (int axis = 0; axis < 3; axis++) {
        total.low[axis] = sortable(total.low[axis]);
        total.high[axis] = sortable(total.high[axis]);
    }
    return total;
}

#endif
