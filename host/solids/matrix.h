// 3 by 3 matrices, for inertia and for a body's axes.
#pragma once

#include "solids/pose.h"

typedef struct matrix {
    vec3 row[3];
} matrix;

static inline vec3 matrix_apply(const matrix *m, vec3 v)
{
    return (vec3){{vec3_dot(m->row[0], v), vec3_dot(m->row[1], v), vec3_dot(m->row[2], v)}};
}

// By the transpose, which undoes a turn.
static inline vec3 matrix_apply_back(const matrix *m, vec3 v)
{
    return vec3_add(vec3_add(vec3_scale(m->row[0], v.x), vec3_scale(m->row[1], v.y)),
                    vec3_scale(m->row[2], v.z));
}

static inline matrix matrix_of_turn(quaternion turn)
{
    double w = turn.w, x = turn.v.x, y = turn.v.y, z = turn.v.z;
    return (matrix){{{{1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)}},
                     {{2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)}},
                     {{2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)}}}};
}

static inline matrix matrix_of_array(const double values[3][3])
{
    matrix m;
    for (int i = 0; i < 3; i++)
        m.row[i] = (vec3){{values[i][0], values[i][1], values[i][2]}};
    return m;
}

static inline double matrix_determinant(const matrix *m)
{
    return vec3_dot(m->row[0], vec3_cross(m->row[1], m->row[2]));
}

static inline matrix matrix_inverse_of_symmetric(const matrix *m)
{
    double factor = 1 / matrix_determinant(m);
    matrix inverse;
    for (int i = 0; i < 3; i++)
        inverse.row[i] = vec3_scale(vec3_cross(m->row[(i + 1) % 3], m->row[(i + 2) % 3]), factor);
    return inverse;
}

// a + factor b
static inline vec3 vec3_along(vec3 a, double factor, vec3 b)
{
    return vec3_add(a, vec3_scale(b, factor));
}

// Zero stays zero.
static inline vec3 vec3_direction(vec3 v)
{
    double length = vec3_length(v);
    return length > 0 ? vec3_scale(v, 1 / length) : v;
}

// Some direction at right angles to a unit vector.
static inline vec3 vec3_across(vec3 unit)
{
    return vec3_direction(
        vec3_cross(unit, fabs(unit.x) < 0.6 ? (vec3){{1, 0, 0}} : (vec3){{0, 1, 0}}));
}
