#include "solids/pose.h"

quaternion turn_then(quaternion first, quaternion second)
{
    vec3 mixed = vec3_add(vec3_scale(first.v, second.w), vec3_scale(second.v, first.w));
    return (quaternion){first.w * second.w - vec3_dot(first.v, second.v),
                        vec3_add(mixed, vec3_cross(second.v, first.v))};
}

quaternion turn_back(quaternion turn)
{
    return (quaternion){turn.w, vec3_scale(turn.v, -1)};
}

vec3 turned(quaternion turn, vec3 vector)
{
    vec3 across = vec3_scale(vec3_cross(turn.v, vector), 2);
    return vec3_add(vec3_add(vector, vec3_scale(across, turn.w)), vec3_cross(turn.v, across));
}

// By their series.
static void sine_and_cosine(double radians, double *sine, double *cosine)
{
    double x = radians - 2 * M_PI * round(radians / (2 * M_PI));
    *sine = *cosine = 1;
    for (int k = 30; k > 0; k -= 2) {
        *sine = 1 - *sine * x * x / (k * (k + 1.0));
        *cosine = 1 - *cosine * x * x / (k * (k - 1.0));
    }
    *sine *= x;
}

quaternion turn_about(vec3 radians)
{
    double angle = vec3_length(radians), sine = 0, cosine = 1;
    sine_and_cosine(angle / 2, &sine, &cosine);
    return (quaternion){cosine, vec3_scale(radians, angle > 0 ? sine / angle : 0)};
}

// Each correction cubes the error.
vec3 turn_vector(quaternion turn)
{
    double size = vec3_length(turn.v), half = size, sine = 0, cosine = 1;
    for (int i = 0; i < 5; i++) {
        sine_and_cosine(half, &sine, &cosine);
        half += size * cosine - fabs(turn.w) * sine;
    }
    return vec3_scale(turn.v, size > 0 ? (turn.w < 0 ? -2 : 2) * half / size : 0);
}

quaternion turn_by_degrees(vec3 degrees)
{
    quaternion turn = NO_TURN;
    for (int axis = 0; axis < 3; axis++) {
        vec3 radians = {{0, 0, 0}};
        radians.at[axis] = degrees.at[axis] * (M_PI / 180);
        turn = turn_then(turn, turn_about(radians));
    }
    return turn;
}

vec3 posed_point(const pose *at, vec3 point)
{
    return vec3_add(at->origin, turned(at->turn, point));
}

bounds posed_bounds(const pose *at, bounds box)
{
    bounds all = {{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}};
    for (int k = 0; k < 8; k++) {
        vec3 corner =
            posed_point(at, (vec3){{(k & 1 ? box.max : box.min).x, (k & 2 ? box.max : box.min).y,
                                    (k & 4 ? box.max : box.min).z}});
        for (int axis = 0; axis < 3; axis++) {
            all.min.at[axis] = fmin(all.min.at[axis], corner.at[axis]);
            all.max.at[axis] = fmax(all.max.at[axis], corner.at[axis]);
        }
    }
    return all;
}
