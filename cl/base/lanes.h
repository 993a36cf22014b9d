// A work-item owns LANES targets: 1 on a GPU, the vector width on a CPU. One text serves both.
#ifndef BASE_LANES_H
#define BASE_LANES_H

#include "base/maths.h"

#define JOIN_NOW(a, b) a##b
#define JOIN(a, b) JOIN_NOW(a, b)

// A comparison gives a mask that is 1 for one lane and -1 for several: use it only in ?:, in & and
// | with other masks, and in any_lane.
#if LANES == 1
typedef float lanes;
typedef int int_lanes;
#define to_int_lanes convert_int
#define to_lanes convert_float
#define any_lane(mask) ((mask) != 0)
#else
typedef JOIN(float, LANES) lanes;
typedef JOIN(int, LANES) int_lanes;
#define to_int_lanes JOIN(convert_int, LANES)
#define to_lanes JOIN(convert_float, LANES)
#define any_lane JOIN(any_of_, LANES)
#endif

// From and to any address that suits one number.
#if LANES == 1
#define load_lanes(address) (*(address))
#define store_lanes(value, address) (*(address) = (value))
#elif defined(__SSE2__) && defined(__clang__)
// PoCL builds vload and vstore from single numbers, and often fails to put them together again.
#define LOOSE_ACCESS(type, space)                                                                  \
    INLINE __attribute__((overloadable)) JOIN(type, LANES) load_lanes(space const type *from)      \
    {                                                                                              \
        return *(space const JOIN(loose_, type) *)from;                                            \
    }                                                                                              \
    INLINE __attribute__((overloadable)) void store_lanes(JOIN(type, LANES) value, space type *to) \
    {                                                                                              \
        *(space JOIN(loose_, type) *)to = value;                                                   \
    }
#define LOOSE_LANES(type)                                                                \
    typedef JOIN(type, LANES) JOIN(loose_, type) __attribute__((aligned(1), may_alias)); \
    LOOSE_ACCESS(type, global) LOOSE_ACCESS(type, local) LOOSE_ACCESS(type, private)
LOOSE_LANES(float)
LOOSE_LANES(int)
LOOSE_LANES(uint)
LOOSE_LANES(uchar)
LOOSE_LANES(ushort)
LOOSE_LANES(ulong)
#else
#define load_lanes(address) JOIN(vload, LANES)(0, address)
#define store_lanes(value, address) JOIN(vstore, LANES)(value, 0, address)
#endif

// Several times faster on CPU runtimes than the built-in `any`.
INLINE int any_of_4(int4 mask)
{
    long2 halves = as_long2(mask);
    return (halves.x | halves.y) != 0;
}

INLINE int any_of_8(int8 mask)
{
    return any_of_4(mask.lo | mask.hi);
}

// A bit for each of eight comparisons.
INLINE int bits_of(int8 mask)
{
    int8 bits = mask & (int8)(1, 2, 4, 8, 16, 32, 64, 128);
    int4 halves = bits.lo | bits.hi;
    return halves.x | halves.y | halves.z | halves.w;
}

INLINE int any_of_16(int16 mask)
{
    return any_of_8(mask.lo | mask.hi);
}

// Where Clang compiles straight for x86, this is a single test of the comparison's result.
#if LANES > 1 && defined(__SSE2__) && defined(__has_builtin)
#if __has_builtin(__builtin_reduce_or)
#undef any_lane
#define any_lane(mask) (__builtin_reduce_or(mask) != 0)
#endif
#endif

// 0, 1, 2, ...
INLINE lanes lane_numbers(void)
{
    float16 all = (float16)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
#if LANES == 16
    return all;
#elif LANES == 8
    return all.lo;
#elif LANES == 4
    return all.s0123;
#else
    return all.s0;
#endif
}

typedef struct lanes3 {
    lanes x, y, z;
} lanes3;

// From and to rows `first` onwards of a packed float[3] column, which has room for whole lanes.
INLINE lanes3 load_lanes3(global const float *column, int first)
{
    float rows[3 * LANES], x[LANES], y[LANES], z[LANES];
#pragma unroll
    for (int part = 0; part < 3; part++)
        store_lanes(load_lanes(column + 3 * first + part * LANES), rows + part * LANES);
#pragma unroll
    for (int l = 0; l < LANES; l++) {
        x[l] = rows[3 * l];
        y[l] = rows[3 * l + 1];
        z[l] = rows[3 * l + 2];
    }
    return (lanes3){load_lanes(x), load_lanes(y), load_lanes(z)};
}

INLINE void store_lanes3(global float *column, int first, lanes3 value)
{
    float rows[3 * LANES], x[LANES], y[LANES], z[LANES];
    store_lanes(value.x, x);
    store_lanes(value.y, y);
    store_lanes(value.z, z);
#pragma unroll
    for (int l = 0; l < LANES; l++) {
        rows[3 * l] = x[l];
        rows[3 * l + 1] = y[l];
        rows[3 * l + 2] = z[l];
    }
#pragma unroll
    for (int part = 0; part < 3; part++)
        store_lanes(load_lanes(rows + part * LANES), column + 3 * first + part * LANES);
}

INLINE lanes lanes_min(lanes a, lanes b)
{
    return a < b ? a : b;
}

INLINE lanes lanes_max(lanes a, lanes b)
{
    return a > b ? a : b;
}

INLINE lanes lanes_clamp(lanes value, float low, float high)
{
    return lanes_min(lanes_max(value, (lanes)low), (lanes)high);
}

INLINE lanes positive(lanes a)
{
    return a > 0.0f ? a : (lanes)0.0f;
}

INLINE lanes lanes_dot(lanes3 a, lanes3 b)
{
    return fma(a.x, b.x, fma(a.y, b.y, a.z * b.z));
}

#endif
