// Adds a shell that faces inward for each of the liquid's trapped bubbles.
#include "field/sample.h"
#include "surface/room.h"

// A bubble shrinks away as it nears the surface, a wall or a solid, so that no two of them cross.
kernel void surface_fit_bubbles(int items, surface_rules rules, global const shape *solids,
                                FIELD_PARAMETERS, global const float *position,
                                global const float *radius, global float *shown, global uint *flags)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    liquid_field field = FIELD_ARGUMENTS;
    float3 p = load3(position, i);
    float r = min_of(radius[i], 0.8f * room_at(&rules, solids, p)), least = 1.0f;
    for (int k = 0; k < 6; k++) {
        float3 way = (float3)(k / 2 == 0, k / 2 == 1, k / 2 == 2) * (k % 2 ? r : -r);
        least = min_of(least, sample_point(&field, fma(way, (float3)1.3f, p)).w);
    }
    shown[i] = r * clamp_to((least - 0.55f) * 6.0f, 0.0f, 1.0f);
    flags[i] = shown[i] > 0.2f * radius[i];
}

// An item for each triangle of each bubble. `ball` has a unit ball's vertices, and `faces` its
// triangles, which are more.
kernel void surface_add_bubbles(int items, global const float *ball, int vertex_count,
                                global const int *faces, int face_count, global const uint *before,
                                global const float *places, global const float *velocities,
                                global const float *shown, int first_vertex, int first_triangle,
                                global float *position, global float *velocity,
                                global float *normal, global int *triangles)
{
    int i = get_global_id(0) / face_count, k = get_global_id(0) % face_count;
    if ((int)get_global_id(0) >= items || before[i] == before[i + 1])
        return;
    int first = first_vertex + before[i] * vertex_count;
    for (int corner = 0; corner < 3; corner++)
        triangles[3 * (first_triangle + before[i] * face_count + k) + corner] =
            first + faces[3 * k + 2 - corner];
    if (k >= vertex_count)
        return;
    store3(position, first + k, fma(load3(ball, k), (float3)shown[i], load3(places, i)));
    store3(velocity, first + k, load3(velocities, i));
    store3(normal, first + k, -load3(ball, k));
}
