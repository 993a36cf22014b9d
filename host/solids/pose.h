// Where a shape is and how it moves. All of it gives the same bits under every C library.
#pragma once

#include "base/vec3.h"

typedef struct quaternion {
    double w;
    vec3 v;
} quaternion;

#define NO_TURN ((quaternion){.w = 1})

// A point p of the shape's own frame lies at origin + turn(p).
typedef struct pose {
    vec3 origin;
    quaternion turn;
    vec3 velocity, spin; // m/s of the origin, and rad/s, in the scene's axes
} pose;

quaternion turn_then(quaternion first, quaternion second);
quaternion turn_back(quaternion turn);
vec3 turned(quaternion turn, vec3 vector);

// About a vector, by its length in radians; and that vector again, of at most half a turn.
quaternion turn_about(vec3 radians);
vec3 turn_vector(quaternion turn);

// About x, then y, then z.
quaternion turn_by_degrees(vec3 degrees);

// Zeros in place of speeds that could become denormal in a kernel.
static inline vec3 noticeable(vec3 value)
{
    for (int axis = 0; axis < 3; axis++)
        value.at[axis] = fabs(value.at[axis]) > 1e-10 ? value.at[axis] : 0;
    return value;
}

vec3 posed_point(const pose *at, vec3 point);
bounds posed_bounds(const pose *at, bounds box);
