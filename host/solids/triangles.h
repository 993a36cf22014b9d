// Questions about one triangle, in double precision.
#pragma once

#include "base/triangle_mesh.h"
#include "solids/matrix.h"

#include <stdbool.h>

static inline vec3 mesh_point(const triangle_mesh *mesh, size_t vertex)
{
    const float *p = mesh->position[vertex];
    return (vec3){{p[0], p[1], p[2]}};
}

static inline void mesh_corners(const triangle_mesh *mesh, size_t triangle, vec3 corners[3])
{
    for (int k = 0; k < 3; k++)
        corners[k] = mesh_point(mesh, (size_t)mesh->triangles[triangle][k]);
}

// Along the normal, and as long as twice the area.
static inline vec3 triangle_span(const vec3 p[3])
{
    return vec3_cross(vec3_sub(p[1], p[0]), vec3_sub(p[2], p[0]));
}

// Whether the line along z through (x, y) leaves (1) or enters (-1) by the triangle, and at what
// z; or 0. A line through an edge meets just one of the edge's two triangles.
static inline int triangle_crossing(const vec3 p[3], double x, double y, double *z)
{
    double weight[3];
    int sides = 0;
    for (int k = 0; k < 3; k++) {
        vec3 a = p[(k + 1) % 3], b = p[(k + 2) % 3];
        weight[k] = (a.x - x) * (b.y - y) - (a.y - y) * (b.x - x);
        double side = weight[k] != 0 ? weight[k] : a.y != b.y ? a.y - b.y : b.x - a.x;
        sides += (side > 0) - (side < 0);
    }
    double sum = weight[0] + weight[1] + weight[2];
    if ((sides != 3 && sides != -3) || sum == 0)
        return 0;
    *z = (weight[0] * p[0].z + weight[1] * p[1].z + weight[2] * p[2].z) / sum;
    return sides / 3;
}

static inline vec3 segment_nearest(vec3 from, vec3 to, vec3 point)
{
    vec3 along = vec3_sub(to, from);
    double share = vec3_dot(vec3_sub(point, from), along), whole = vec3_dot(along, along);
    return share <= 0 ? from : share >= whole ? to : vec3_along(from, share / whole, along);
}

// Whether the point lies over the triangle, or beside it by at most `margin` metres.
static inline bool triangle_covers(const vec3 p[3], vec3 normal, vec3 point, double margin)
{
    for (int k = 0; k < 3; k++) {
        vec3 side = vec3_sub(p[(k + 1) % 3], p[k]);
        double within = vec3_dot(vec3_cross(normal, side), vec3_sub(point, p[k]));
        if (within < 0 && within * within > margin * margin * vec3_dot(side, side))
            return false;
    }
    return true;
}

static inline vec3 triangle_nearest(const vec3 p[3], vec3 point)
{
    vec3 span = triangle_span(p), best = p[0];
    double square = vec3_dot(span, span), least = INFINITY;
    if (square > 0 && triangle_covers(p, span, point, 0))
        return vec3_along(point, vec3_dot(vec3_sub(p[0], point), span) / square, span);
    for (int k = 0; k < 3; k++) {
        vec3 near = segment_nearest(p[k], p[(k + 1) % 3], point), apart = vec3_sub(near, point);
        if (vec3_dot(apart, apart) < least) {
            least = vec3_dot(apart, apart);
            best = near;
        }
    }
    return best;
}
