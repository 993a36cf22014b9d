// Points and directions on the host, in double precision.
#pragma once

#include <math.h>

typedef union vec3 {
    struct {
        double x, y, z;
    };
    double at[3];
} vec3;

typedef struct bounds {
    vec3 min, max;
} bounds;

static inline vec3 vec3_add(vec3 a, vec3 b)
{
    return (vec3){{a.x + b.x, a.y + b.y, a.z + b.z}};
}

static inline vec3 vec3_sub(vec3 a, vec3 b)
{
    return (vec3){{a.x - b.x, a.y - b.y, a.z - b.z}};
}

static inline vec3 vec3_scale(vec3 a, double factor)
{
    return (vec3){{a.x * factor, a.y * factor, a.z * factor}};
}

static inline double vec3_dot(vec3 a, vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline vec3 vec3_cross(vec3 a, vec3 b)
{
    return (vec3){{a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x}};
}

static inline double vec3_length(vec3 a)
{
    return sqrt(vec3_dot(a, a));
}
