// Normals for a solid's mesh. A corner takes the mean of the faces around its vertex that meet its
// own at less than a crease, whichever way they are wound.
#include "base/maths.h"
#include "render/prop.h"

#define MOST_FACES 64 // around a vertex; the tip of a larger fan is flat

kernel void render_find_fans(int items, global const int *sorted_vertices, global int *starts)
{
    int i = get_global_id(0);
    if (i < items && (i == 0 || sorted_vertices[i] != sorted_vertices[i - 1]))
        starts[sorted_vertices[i]] = i;
}

INLINE float3 cleaned(float3 a)
{
    return fabs(a) > 1e-9f ? a : (float3)0.0f;
}

// The normal in xyz, and twice the area.
INLINE float4 face_of(global const float *position, global const int *triangles, int triangle,
                      float per_metre)
{
    global const int *corners = triangles + 3 * triangle;
    float3 first = load3(position, corners[0]);
    float3 normal = cleaned(cross_of(cleaned((load3(position, corners[1]) - first) * per_metre),
                                     cleaned((load3(position, corners[2]) - first) * per_metre)));
    float size = length_of(normal);
    return (float4)(size > 0.0f ? cleaned(normal / size) : normal, size);
}

// `crease` is a cosine. `fans` are the corners' numbers, in the order of their vertices.
kernel void render_shade_facets(int items, float per_metre, float crease,
                                global const float *position, global const int *triangles,
                                global const int *order, global const int *sorted_vertices,
                                global const int *fans, global const int *starts,
                                global facet_shading *shading)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    global const int *corners = triangles + 3 * order[i];
    float3 own = face_of(position, triangles, order[i], per_metre).xyz;
    float3 middle =
        (load3(position, corners[0]) + load3(position, corners[1]) + load3(position, corners[2])) *
        (1.0f / 3.0f);
    float bulge = 0.0f;
    for (int k = 0; k < 3; k++) {
        int first = starts[corners[k]], beyond = first + MOST_FACES;
        bool is_tip = beyond < 3 * items && sorted_vertices[beyond] == corners[k];
        float3 sum = 0.0f;
        for (int j = first; !is_tip && j < 3 * items && sorted_vertices[j] == corners[k]; j++) {
            float4 face = face_of(position, triangles, fans[j] / 3, per_metre);
            float cosine = dot_of(face.xyz, own);
            if (fabs(cosine) > crease)
                sum = fma(face.xyz, (float3)(sign_of(cosine) * face.w), sum);
        }
        float size = length_of(cleaned(sum));
        float3 normal = size > 0.0f ? cleaned(sum / size) : own;
        int3 code = convert_int3(fma(normal, (float3)511.0f, (float3)512.5f));
        shading[i].normals[k] = code.x | code.y << 10 | code.z << 20;
        float3 arm = cleaned((load3(position, corners[k]) - middle) * per_metre);
        bulge += dot_of(arm, normal);
    }
    shading[i].bulge = 0.5f * bulge;
}
