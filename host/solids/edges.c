#include "solids/edges.h"

#include <stdlib.h>

static int compare_sides(const void *left, const void *right)
{
    const edge_side *a = left, *b = right;
    if (a->low != b->low)
        return a->low - b->low;
    return a->high != b->high ? a->high - b->high : a->side - b->side;
}

edge_side *edges_sorted(const triangle_mesh *mesh, arena *memory)
{
    size_t count = 3 * mesh->triangle_count;
    edge_side *sides = arena_take(memory, (count + 1) * sizeof *sides);
    if (!sides)
        return NULL;
    for (int32_t i = 0; i < (int32_t)count; i++) {
        int32_t a = side_vertex(mesh, i, 0), b = side_vertex(mesh, i, 1);
        sides[i] = (edge_side){a < b ? a : b, a < b ? b : a, i};
    }
    qsort(sides, count, sizeof *sides, compare_sides);
    return sides;
}

size_t edge_uses(const triangle_mesh *mesh, const edge_side *sides, size_t first)
{
    size_t end = first + 1;
    while (end < 3 * mesh->triangle_count && sides[end].low == sides[first].low &&
           sides[end].high == sides[first].high)
        end++;
    return end - first;
}

vec3 triangle_span(const triangle_mesh *mesh, size_t triangle)
{
    const int32_t *corners = mesh->triangles[triangle];
    vec3 first = mesh_point(mesh, corners[0]);
    return vec3_cross(vec3_sub(mesh_point(mesh, corners[1]), first),
                      vec3_sub(mesh_point(mesh, corners[2]), first));
}
