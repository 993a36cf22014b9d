// Puts the vertices of rigid solids where their poses take them.
#include "solids/distance.h"

kernel void solids_place_vertices(int items, int first, global const shape *shapes, int which,
                                  global const float *own, global float *position,
                                  global float *velocity)
{
    if ((int)get_global_id(0) >= items)
        return;
    int i = first + get_global_id(0);
    global const shape *s = shapes + which;
    float3 point = ROW3(s->now.origin) + out_of_frame(&s->now, load3(own, i));
    store3(position, i, point);
    store3(velocity, i, shape_velocity(s, point));
}

// A solid's triangles come in with numbers that count from its own first vertex.
kernel void solids_number_rows(int items, int which, int first_vertex, int vertex_count,
                               int first_triangle, int triangle_count, global int *body,
                               global int *triangles)
{
    int i = get_global_id(0);
    if (i < items && i < vertex_count)
        body[first_vertex + i] = which;
    for (int k = 0; i < items && i < triangle_count && k < 3; k++)
        triangles[3 * (first_triangle + i) + k] += first_vertex;
}

// Vertices part of the way from one frame to the next, and their mean velocities.
kernel void solids_blend_vertices(int items, float share, float fps, global const float *before,
                                  global const float *after, global float *position,
                                  global float *velocity)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 from = load3(before, i), to = load3(after, i), path = to - from;
    path = fabs(path) > 1e-12f ? path : (float3)0.0f;
    store3(position, i, share < 1.0f ? fma(path, (float3)share, from) : to);
    store3(velocity, i, path * fps);
}
