// Points, directions and colours with one value per lane.
#ifndef RENDER_VECTORS_H
#define RENDER_VECTORS_H

#include "base/lanes.h"

#define NEVER 1e9f // the distance to what a ray does not meet

#if LANES == 1
typedef uint uint_lanes;
#define as_uint_lanes as_uint
#define as_int_lanes as_int
#define as_lanes as_float
#else
typedef JOIN(uint, LANES) uint_lanes;
#define as_uint_lanes JOIN(as_uint, LANES)
#define as_int_lanes JOIN(as_int, LANES)
#define as_lanes JOIN(as_float, LANES)
#endif

#define ALL_LANES (lane_numbers() >= 0.0f)
#define NO_LANES ((int_lanes)0)

#define GATHER_4(t, i) (int4)(t[(i).s0], t[(i).s1], t[(i).s2], t[(i).s3])
#define GATHER_8(t, i) (int8)(GATHER_4(t, (i).lo), GATHER_4(t, (i).hi))
#define GATHER_16(t, i) (int16)(GATHER_8(t, (i).lo), GATHER_8(t, (i).hi))

// Clang builds a gather from pieces of four, at twice the cost, unless it is told the instruction.
INLINE int_lanes gather(global const int *table, int_lanes index)
{
#if LANES == 1
    return table[index];
#elif LANES == 16 && defined(__AVX512F__)
    return __builtin_ia32_gathersiv16si((int16)0, (const void *)(size_t)table, index, 0xffff, 4);
#elif LANES == 8 && defined(__AVX2__)
    return __builtin_ia32_gatherd_d256((int8)0, (const int *)(size_t)table, index, (int8)-1, 4);
#else
    return JOIN(GATHER_, LANES)(table, index);
#endif
}

// Oclgrind gets the built-ins wrong that mix a vector with a scalar.
INLINE int_lanes bounded(int_lanes value, int low, int high)
{
    return min(max(value, (int_lanes)low), (int_lanes)high);
}

typedef struct ray {
    lanes3 from, along; // `along` has unit length
} ray;

INLINE lanes3 triple(lanes x, lanes y, lanes z)
{
    lanes3 v = {x, y, z};
    return v;
}

INLINE lanes3 uniform3(float x, float y, float z)
{
    return triple((lanes)x, (lanes)y, (lanes)z);
}

#define SPREAD(array) uniform3((array)[0], (array)[1], (array)[2])

INLINE lanes3 plus(lanes3 a, lanes3 b)
{
    return triple(a.x + b.x, a.y + b.y, a.z + b.z);
}

INLINE lanes3 minus(lanes3 a, lanes3 b)
{
    return triple(a.x - b.x, a.y - b.y, a.z - b.z);
}

INLINE lanes3 times(lanes3 a, lanes3 b)
{
    return triple(a.x * b.x, a.y * b.y, a.z * b.z);
}

INLINE lanes3 scaled(lanes3 a, lanes factor)
{
    return triple(a.x * factor, a.y * factor, a.z * factor);
}

INLINE lanes3 plus_scaled(lanes3 a, lanes3 b, lanes factor)
{
    return triple(fma(b.x, factor, a.x), fma(b.y, factor, a.y), fma(b.z, factor, a.z));
}

INLINE lanes blend(lanes a, lanes b, lanes share)
{
    return fma(share, b - a, a);
}

INLINE lanes3 blend3(lanes3 a, lanes3 b, lanes share)
{
    return plus_scaled(a, minus(b, a), share);
}

INLINE lanes3 choose(int_lanes mask, lanes3 a, lanes3 b)
{
    return triple(mask ? a.x : b.x, mask ? a.y : b.y, mask ? a.z : b.z);
}

// Zero stays zero.
INLINE lanes3 unit(lanes3 a)
{
    return scaled(a, 1.0f / sqrt(lanes_dot(a, a) + 1e-20f));
}

INLINE lanes saturated(lanes a)
{
    return lanes_clamp(a, 0.0f, 1.0f);
}

// Rises smoothly from 0 at `low` to 1 at `high`.
INLINE lanes ramp(lanes a, float low, float high)
{
    lanes t = saturated((a - low) * (1.0f / (high - low)));
    return t * t * (3.0f - 2.0f * t);
}

// exp(-x) for x >= 0, to within 0.002.
INLINE lanes decay(lanes x)
{
    lanes q = lanes_min(x, (lanes)40.0f) * 0.25f;
    lanes root = 1.0f / (1.0f + q * (1.0f + q * (0.5f + q * (1.0f / 6.0f))));
    return (root * root) * (root * root);
}

INLINE lanes3 decay3(lanes3 x)
{
    return triple(decay(x.x), decay(x.y), decay(x.z));
}

// The same direction, with no part so small that its inverse overflows.
INLINE lanes off_zero(lanes a)
{
    return fabs(a) < 1e-6f ? (lanes)1e-6f : a;
}

INLINE lanes3 inverse_of(lanes3 along)
{
    return triple(1.0f / off_zero(along.x), 1.0f / off_zero(along.y), 1.0f / off_zero(along.z));
}

// Where a ray crosses the planes of a box. It misses the box if enter > leave.
typedef struct span {
    lanes3 near, far;
    lanes enter, leave;
} span;

INLINE span box_span(lanes3 from, lanes3 inverse, lanes3 low, lanes3 high)
{
    lanes3 a = times(minus(low, from), inverse), b = times(minus(high, from), inverse);
    span s;
    s.near = triple(lanes_min(a.x, b.x), lanes_min(a.y, b.y), lanes_min(a.z, b.z));
    s.far = triple(lanes_max(a.x, b.x), lanes_max(a.y, b.y), lanes_max(a.z, b.z));
    s.enter = lanes_max(s.near.x, lanes_max(s.near.y, s.near.z));
    s.leave = lanes_min(s.far.x, lanes_min(s.far.y, s.far.z));
    return s;
}

// The normal, facing the ray, of that one of three planes which it crosses at `distance`.
INLINE lanes3 plane_facing(lanes3 along, lanes3 planes, lanes distance)
{
    int_lanes x = planes.x == distance, y = !x & (planes.y == distance);
    lanes one = 1.0f, none = 0.0f;
    return triple(x ? (along.x > 0.0f ? -one : one) : none,
                  y ? (along.y > 0.0f ? -one : one) : none,
                  (x | y) ? none : (along.z > 0.0f ? -one : one));
}

#endif
