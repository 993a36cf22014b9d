// Arithmetic that rounds alike on every device. The built-in dot, length, min, mix and the like do
// not, or leave the sign of a zero open.
#ifndef BASE_MATHS_H
#define BASE_MATHS_H

#pragma OPENCL FP_CONTRACT OFF

#define INLINE static inline __attribute__((always_inline))

// Before `kernel`, fixes the group size. HEAVY suits kernels whose items are few and long on a CPU,
// so that its threads share them evenly.
#define GROUP(size) __attribute__((reqd_work_group_size(size, 1, 1)))
#if LANES == 1
#define HEAVY GROUP(64)
#else
#define HEAVY GROUP(1)
#endif

INLINE float min_of(float a, float b)
{
    return a < b ? a : b;
}

INLINE float max_of(float a, float b)
{
    return a > b ? a : b;
}

// A NaN gives `low`.
INLINE float clamp_to(float value, float low, float high)
{
    return min_of(max_of(value, low), high);
}

INLINE float sign_of(float value)
{
    return value < 0.0f ? -1.0f : 1.0f;
}

INLINE float lerp_of(float a, float b, float t)
{
    return fma(t, b - a, a);
}

INLINE float dot_of(float3 a, float3 b)
{
    return fma(a.x, b.x, fma(a.y, b.y, a.z * b.z));
}

INLINE float length_of(float3 a)
{
    return sqrt(dot_of(a, a));
}

INLINE float3 cross_of(float3 a, float3 b)
{
    return (float3)(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

// Row `i` of a packed float[3] column.
INLINE float3 load3(global const float *column, int i)
{
    global const float *row = column + 3 * i;
    return (float3)(row[0], row[1], row[2]);
}

INLINE void store3(global float *column, int i, float3 value)
{
    global float *row = column + 3 * i;
    row[0] = value.x;
    row[1] = value.y;
    row[2] = value.z;
}

#endif
