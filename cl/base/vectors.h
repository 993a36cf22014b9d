// Arithmetic on one point a lane, and moving points between lanes and memory.
#ifndef BASE_VECTORS_H
#define BASE_VECTORS_H

#include "base/lanes.h"
#include "base/ramp.h"
#include "base/random.h"

#define TRIPLE(array) ((float3)((array)[0], (array)[1], (array)[2]))

#if LANES == 1
#define WITH_LANES(name) name
#else
#define WITH_LANES(name) JOIN(name, LANES)
#endif
typedef WITH_LANES(uint) uint_lanes;
#define as_int_lanes WITH_LANES(as_int)
#define as_uint_lanes WITH_LANES(as_uint)
#define to_uchar_lanes WITH_LANES(convert_uchar)

// Asks a processor for memory that will soon be needed. PoCL's built-in prefetch does nothing.
#if LANES > 1 && defined(__SSE2__) && defined(__clang__)
#define WILL_NEED(address) __builtin_prefetch((const void *)(size_t)(address))
#else
#define WILL_NEED(address) (void)(address)
#endif

INLINE uint_lanes random_key_lanes(uint_lanes key, uint_lanes value)
{
    RETURN_RANDOM_KEY(uint_lanes, key, value);
}

INLINE lanes random_lanes(uint_lanes key, uint draw)
{
    return to_lanes(as_int_lanes(random_key_lanes(key, (uint_lanes)draw) >> 8)) * 0x1p-24f;
}

INLINE lanes3 v3_all(float3 a)
{
    return (lanes3){(lanes)a.x, (lanes)a.y, (lanes)a.z};
}

INLINE lanes3 v3_add(lanes3 a, lanes3 b)
{
    return (lanes3){a.x + b.x, a.y + b.y, a.z + b.z};
}

INLINE lanes3 v3_sub(lanes3 a, lanes3 b)
{
    return (lanes3){a.x - b.x, a.y - b.y, a.z - b.z};
}

INLINE lanes3 v3_scale(lanes3 a, lanes factor)
{
    return (lanes3){a.x * factor, a.y * factor, a.z * factor};
}

INLINE lanes3 v3_times(lanes3 a, float3 factors)
{
    return (lanes3){a.x * factors.x, a.y * factors.y, a.z * factors.z};
}

// a + factor b
INLINE lanes3 v3_step(lanes3 a, lanes3 b, lanes factor)
{
    return (lanes3){fma(b.x, factor, a.x), fma(b.y, factor, a.y), fma(b.z, factor, a.z)};
}

INLINE lanes3 v3_pick(int_lanes mask, lanes3 yes, lanes3 no)
{
    return (lanes3){mask ? yes.x : no.x, mask ? yes.y : no.y, mask ? yes.z : no.z};
}

// Zero in place of a number so small that its square, or its next decay, may be a denormal.
INLINE lanes settled(lanes a)
{
    return fabs(a) > 1e-10f ? a : (lanes)0.0f;
}

INLINE float3 settled3(float3 a)
{
    return fabs(a) > 1e-10f ? a : (float3)0.0f;
}

INLINE lanes3 v3_settled(lanes3 a)
{
    return (lanes3){settled(a.x), settled(a.y), settled(a.z)};
}

INLINE lanes climb(lanes value, ramp r)
{
    return lanes_clamp((value - r.low) * r.per_span, 0.0f, 1.0f);
}

INLINE lanes climb_between(lanes value, float low, float high)
{
    return climb(value, (ramp){low, 1.0f / (high - low)});
}

typedef struct lanes4 {
    lanes3 xyz;
    lanes w;
} lanes4;

typedef union lane_rows {
    float4 of[LANES];
    lanes quarters[4];
} lane_rows;

// Turns one float4 a lane into four numbers with lanes.
INLINE lanes4 transposed(const lane_rows *rows)
{
#if LANES == 1
    return (lanes4){{rows->of->x, rows->of->y, rows->of->z}, rows->of->w};
#else
    lanes a = rows->quarters[0], b = rows->quarters[1], c = rows->quarters[2],
          d = rows->quarters[3];
    lanes xz0 = (lanes)(a.even, b.even), xz1 = (lanes)(c.even, d.even);
    lanes yw0 = (lanes)(a.odd, b.odd), yw1 = (lanes)(c.odd, d.odd);
    return (lanes4){
        {(lanes)(xz0.even, xz1.even), (lanes)(yw0.even, yw1.even), (lanes)(xz0.odd, xz1.odd)},
        (lanes)(yw0.odd, yw1.odd)};
#endif
}

// Lanes that a loop can index.
typedef union lane_reals {
    lanes all;
    float of[LANES];
} lane_reals;

typedef union lane_integers {
    int_lanes all;
    int of[LANES];
} lane_integers;

typedef struct lane_points {
    lane_reals x, y, z;
} lane_points;

INLINE void spill(lanes3 a, lane_points *points)
{
    points->x.all = a.x;
    points->y.all = a.y;
    points->z.all = a.z;
}

INLINE lanes3 refill(const lane_points *points)
{
    return (lanes3){points->x.all, points->y.all, points->z.all};
}

INLINE float3 point_of(const lane_points *points, int lane)
{
    return (float3)(points->x.of[lane], points->y.of[lane], points->z.of[lane]);
}

INLINE void set_point(lane_points *points, int lane, float3 point)
{
    points->x.of[lane] = point.x;
    points->y.of[lane] = point.y;
    points->z.of[lane] = point.z;
}

// Rounds down a number under 2^31 in size. PoCL's floor takes several times as long.
INLINE int_lanes rounded_down(lanes a)
{
    int_lanes whole = to_int_lanes(a);
    return to_lanes(whole) > a ? whole - 1 : whole;
}

// An int that compares as the float does.
INLINE int ordered_bits(float value)
{
    int bits = as_int(value);
    return bits < 0 ? bits ^ 0x7fffffff : bits;
}

INLINE float from_ordered_bits(int bits)
{
    return as_float(bits < 0 ? bits ^ 0x7fffffff : bits);
}

#endif
