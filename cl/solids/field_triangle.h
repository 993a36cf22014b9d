// A mesh's triangle among the nodes of a distance field, and its nearest point.
#ifndef SOLIDS_FIELD_TRIANGLE_H
#define SOLIDS_FIELD_TRIANGLE_H

#include "solids/field_nodes.h"

#define FARTHEST_CORNER 262144.0f // cells: whole-number products of corners must fit a long

typedef struct grid_triangle {
    float3 a, b, c;
} grid_triangle;

// In whole 1024ths of a cell, so that no product of them is a denormal.
INLINE float snapped(float cells)
{
    return (float)(int)fma(clamp_to(cells, -FARTHEST_CORNER, FARTHEST_CORNER), 1024.0f,
                           0.5f * sign_of(cells)) *
           (1.0f / 1024.0f);
}

INLINE float3 grid_corner(const field_layout *f, global const float *position, int vertex)
{
    float3 at = (load3(position, vertex) - TRIPLE(f->grid.corner)) / f->grid.cell;
    return (float3)(snapped(at.x), snapped(at.y), snapped(at.z));
}

INLINE grid_triangle triangle_at(const field_layout *f, global const float *position,
                                 global const int *triangles, int number)
{
    global const int *corners = triangles + 3 * (f->first_triangle + number);
    return (grid_triangle){grid_corner(f, position, corners[0]),
                           grid_corner(f, position, corners[1]),
                           grid_corner(f, position, corners[2])};
}

// Zero for a triangle with no area. The products' rounding errors are put back (Kahan), which a
// sliver needs.
INLINE float3 normal_of(grid_triangle t)
{
    float3 u = t.b - t.a, v = t.c - t.a, second = u.zxy * v.yzx;
    float3 normal = fma(u.yzx, v.zxy, -second) - fma(u.zxy, v.yzx, -second);
    float size = length_of(normal);
    return size > 0.0f ? settled3(normal / size) : (float3)0.0f;
}

// What the search for nearest points needs. Each vector has a lane for the sides ab, bc and ca.
typedef struct triangle_sides {
    float3 start[3], along[3], inward[3]; // by axis; the last lies in the plane
    float3 per_square;                    // of the length
    float3 a, normal;
} triangle_sides;

INLINE triangle_sides sides_of(grid_triangle t)
{
    float3 x = (float3)(t.a.x, t.b.x, t.c.x), y = (float3)(t.a.y, t.b.y, t.c.y),
           z = (float3)(t.a.z, t.b.z, t.c.z);
    float3 dx = x.yzx - x, dy = y.yzx - y, dz = z.yzx - z, n = normal_of(t);
    float3 square = fma(dx, dx, fma(dy, dy, dz * dz));
    return (triangle_sides){{x, y, z},
                            {dx, dy, dz},
                            {n.y * dz - n.z * dy, n.z * dx - n.x * dz, n.x * dy - n.y * dx},
                            1.0f / (square > 0.0f ? square : (float3)1.0f),
                            t.a,
                            n};
}

typedef struct nearest_point {
    float3 offset;  // to it
    float3 weights; // of the corners there, times some positive number
} nearest_point;

INLINE nearest_point nearest_on(const triangle_sides *s, float3 point)
{
    float3 x = point.x - s->start[0], y = point.y - s->start[1], z = point.z - s->start[2];
    float3 within = fma(x, s->inward[0], fma(y, s->inward[1], z * s->inward[2]));
    if (within.x > 1e-9f && within.y > 1e-9f && within.z > 1e-9f)
        return (nearest_point){settled3(s->normal * dot_of(s->a - point, s->normal)), within.yzx};
    float3 share = fma(x, s->along[0], fma(y, s->along[1], z * s->along[2])) * s->per_square;
    share = share > 0.0f ? share : (float3)0.0f;
    share = share < 1.0f ? share : (float3)1.0f;
    x = settled3(fma(share, s->along[0], -x));
    y = settled3(fma(share, s->along[1], -y));
    z = settled3(fma(share, s->along[2], -z));
    float3 square = fma(x, x, fma(y, y, z * z)), rest = 1.0f - share;
    if (square.x <= square.y && square.x <= square.z)
        return (nearest_point){(float3)(x.x, y.x, z.x), (float3)(rest.x, share.x, 0.0f)};
    if (square.y <= square.z)
        return (nearest_point){(float3)(x.y, y.y, z.y), (float3)(0.0f, rest.y, share.y)};
    return (nearest_point){(float3)(x.z, y.z, z.z), (float3)(share.z, 0.0f, rest.z)};
}

// In a cell.
INLINE float key_steps(const field_layout *f)
{
    return (float)(1 << min(32 - f->triangle_bits, 16)) / FIELD_BAND;
}

// A key is a distance above a triangle's number, so the least key names the nearest triangle.
INLINE uint key_of(const field_layout *f, float cells, int number)
{
    return (uint)(cells * key_steps(f)) << f->triangle_bits | (uint)number;
}

INLINE int triangle_of_key(const field_layout *f, uint key)
{
    return (int)(key & ((1u << f->triangle_bits) - 1));
}

#endif
