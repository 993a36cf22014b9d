// Launching a kernel is one statement:
//
//     TRY(LAUNCH(dev, "drift", count, position, velocity, dt));
//     kernel void drift(int items, global float *position, global const float *velocity, float dt)
//
// The kernel is found by name among the files of cl/, and its file is built on first use. The
// number of work-items is also its first argument: the range is rounded up to whole groups, so the
// kernel returns early past `items`. No items, no launch. Arguments are checked against the
// declaration:
//
//     buffer *, or NULL            a global or constant pointer
//     any integer, bool or enum    int, uint, long or ulong, if the value fits
//     float or double              float
//     vec3                         float4, with w = 0
//     BY_VALUE(variable)           a struct that host and kernel declare in one shared header
#pragma once

#include "base/vec3.h"
#include "device/buffer.h"

typedef enum argument_kind {
    ARGUMENT_BUFFER,
    ARGUMENT_SIGNED,
    ARGUMENT_UNSIGNED,
    ARGUMENT_FLOAT,
    ARGUMENT_VECTOR,
    ARGUMENT_BYTES
} argument_kind;

typedef struct argument {
    argument_kind kind;
    size_t size; // of ARGUMENT_BYTES
    union {
        const buffer *data;
        int64_t integer;
        uint64_t natural;
        float reals[4];
        const void *bytes;
    };
} argument;

status device_launch(device *dev, const char *name, size_t items, const argument *arguments,
                     size_t count);

#define LAUNCH(dev, kernel, items, ...)                                               \
    device_launch(dev, kernel, items, (const argument[]){EACH_ARGUMENT(__VA_ARGS__)}, \
                  ARGUMENT_COUNT(__VA_ARGS__))

// The work-items that cover `count` targets when each owns LANES of them.
static inline size_t lane_items(const device *dev, size_t count)
{
    size_t lanes = (size_t)device_describe(dev)->lanes;
    return (count + lanes - 1) / lanes;
}

#define BY_VALUE(variable) \
    ((argument){.kind = ARGUMENT_BYTES, .size = sizeof(variable), .bytes = &(variable)})

static inline argument argument_from_buffer(const buffer *data)
{
    return (argument){.kind = ARGUMENT_BUFFER, .data = data};
}

static inline argument argument_from_signed(int64_t value)
{
    return (argument){.kind = ARGUMENT_SIGNED, .integer = value};
}

static inline argument argument_from_unsigned(uint64_t value)
{
    return (argument){.kind = ARGUMENT_UNSIGNED, .natural = value};
}

static inline argument argument_from_real(double value)
{
    return (argument){.kind = ARGUMENT_FLOAT, .reals = {(float)value}};
}

static inline argument argument_from_vec3(vec3 value)
{
    return (argument){.kind = ARGUMENT_VECTOR,
                      .reals = {(float)value.x, (float)value.y, (float)value.z, 0}};
}

static inline argument argument_as_is(argument value)
{
    return value;
}

// clang-format off
#define ARGUMENT(x) _Generic((x), \
    buffer *: argument_from_buffer, const buffer *: argument_from_buffer, void *: argument_from_buffer, \
    bool: argument_from_signed, int: argument_from_signed, long: argument_from_signed, \
    long long: argument_from_signed, unsigned: argument_from_unsigned, \
    unsigned long: argument_from_unsigned, unsigned long long: argument_from_unsigned, \
    float: argument_from_real, double: argument_from_real, vec3: argument_from_vec3, \
    argument: argument_as_is)(x)

#define EACH_1(a) ARGUMENT(a)
#define EACH_2(a, ...) ARGUMENT(a), EACH_1(__VA_ARGS__)
#define EACH_3(a, ...) ARGUMENT(a), EACH_2(__VA_ARGS__)
#define EACH_4(a, ...) ARGUMENT(a), EACH_3(__VA_ARGS__)
#define EACH_5(a, ...) ARGUMENT(a), EACH_4(__VA_ARGS__)
#define EACH_6(a, ...) ARGUMENT(a), EACH_5(__VA_ARGS__)
#define EACH_7(a, ...) ARGUMENT(a), EACH_6(__VA_ARGS__)
#define EACH_8(a, ...) ARGUMENT(a), EACH_7(__VA_ARGS__)
#define EACH_9(a, ...) ARGUMENT(a), EACH_8(__VA_ARGS__)
#define EACH_10(a, ...) ARGUMENT(a), EACH_9(__VA_ARGS__)
#define EACH_11(a, ...) ARGUMENT(a), EACH_10(__VA_ARGS__)
#define EACH_12(a, ...) ARGUMENT(a), EACH_11(__VA_ARGS__)
#define EACH_13(a, ...) ARGUMENT(a), EACH_12(__VA_ARGS__)
#define EACH_14(a, ...) ARGUMENT(a), EACH_13(__VA_ARGS__)
#define EACH_15(a, ...) ARGUMENT(a), EACH_14(__VA_ARGS__)
#define EACH_16(a, ...) ARGUMENT(a), EACH_15(__VA_ARGS__)
#define EACH_17(a, ...) ARGUMENT(a), EACH_16(__VA_ARGS__)
#define EACH_18(a, ...) ARGUMENT(a), EACH_17(__VA_ARGS__)
#define EACH_19(a, ...) ARGUMENT(a), EACH_18(__VA_ARGS__)
#define EACH_20(a, ...) ARGUMENT(a), EACH_19(__VA_ARGS__)
#define EACH_21(a, ...) ARGUMENT(a), EACH_20(__VA_ARGS__)
#define EACH_22(a, ...) ARGUMENT(a), EACH_21(__VA_ARGS__)
#define EACH_23(a, ...) ARGUMENT(a), EACH_22(__VA_ARGS__)
#define EACH_24(a, ...) ARGUMENT(a), EACH_23(__VA_ARGS__)
#define EACH_25(a, ...) ARGUMENT(a), EACH_24(__VA_ARGS__)
#define EACH_26(a, ...) ARGUMENT(a), EACH_25(__VA_ARGS__)
#define EACH_27(a, ...) ARGUMENT(a), EACH_26(__VA_ARGS__)
#define EACH_28(a, ...) ARGUMENT(a), EACH_27(__VA_ARGS__)
#define PICK_29TH(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, A, B, count, ...) count
#define ARGUMENT_COUNT(...) PICK_29TH(__VA_ARGS__, \
    28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)
#define EACH_OF(count) EACH_##count
#define EACH_OF_VALUE(count) EACH_OF(count)
#define EACH_ARGUMENT(...) EACH_OF_VALUE(ARGUMENT_COUNT(__VA_ARGS__))(__VA_ARGS__)
// clang-format on
