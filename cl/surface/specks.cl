// Finds the small shells that chance leaves: gaps within the liquid, and specks too small for the
// grid.
#include "base/maths.h"
#include "surface/rules.h"

#define VOLUME_STEPS 256.0f // in a cubic cell
#define SMALLEST 0.25f      // cubic cells

// Each vertex takes the least label around it. With no `labels`, they are the vertices' numbers.
HEAVY kernel void surface_spread_labels(int items, int count, int span, global const int *rings,
                                        global const int *labels, global int *next)
{
    int first = get_global_id(0) * span, end = first + span < count ? first + span : count;
    if ((int)get_global_id(0) >= items)
        return;
    for (int i = first; i < end; i++) {
        int least = labels ? labels[i] : i;
#pragma unroll
        for (int k = 0; k < 4; k++) {
            int j = rings[4 * (size_t)i + k], label = labels ? labels[j] : j;
            least = label < least ? label : least;
        }
        next[i] = least;
    }
}

// A label that borders another, or the open sea, covers only part of a large shell. `is_large`
// starts as zeros.
kernel void surface_find_borders(int items, global const int *rings, global const int *labels,
                                 global const uchar *pins, global int *is_large)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    global const int *ring = rings + 4 * (size_t)i;
    int own = labels[i];
    if (labels[ring[0]] != own || labels[ring[1]] != own || labels[ring[2]] != own ||
        labels[ring[3]] != own || pins[i] >= PIN_RIM)
        atomic_xchg(is_large + own, 1);
}

kernel void surface_add_volumes(int items, global const int *triangles,
                                global const float4 *vertices, global const int *labels,
                                global const int *is_large, global int *volumes)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    triangles += 3 * (size_t)i;
    int label = labels[triangles[0]];
    if (is_large[label])
        return;
    float3 apex = vertices[label].xyz, a = vertices[triangles[0]].xyz - apex;
    float volume =
        dot_of(a, cross_of(vertices[triangles[1]].xyz - apex, vertices[triangles[2]].xyz - apex)) /
        6.0f;
    atomic_add(volumes + label, (int)(volume * VOLUME_STEPS));
}

kernel void surface_flag_kept(int items, global const int *labels, global const int *is_large,
                              global const int *volumes, global const uchar *pins,
                              global uint *keep)
{
    int i = get_global_id(0);
    if (i < items)
        keep[i] = pins[i] != PIN_SPARE &&
                  (is_large[labels[i]] || volumes[labels[i]] > (int)(SMALLEST * VOLUME_STEPS));
}

kernel void surface_renumber(int items, global const uint *kept_before, global int *triangles,
                             global uint *keep)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    triangles += 3 * (size_t)i;
    uint is_kept = 1;
    for (int k = 0; k < 3; k++) {
        is_kept &= kept_before[triangles[k] + 1] - kept_before[triangles[k]];
        triangles[k] = kept_before[triangles[k]];
    }
    keep[i] = is_kept;
}
