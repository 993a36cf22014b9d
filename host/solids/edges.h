// The edges of a triangle mesh whose vertices are shared.
#pragma once

#include "base/arena.h"
#include "base/triangle_mesh.h"
#include "base/vec3.h"

// Side 3 t + k of triangle t runs from its corner k to the next.
typedef struct edge_side {
    int32_t low, high; // its vertices, in ascending order
    int32_t side;
} edge_side;

// All sides, sorted so that those of one edge stand together; or NULL where memory has run out.
edge_side *edges_sorted(const triangle_mesh *mesh, arena *memory);

// How many sides there are of the edge that starts at `first`.
size_t edge_uses(const triangle_mesh *mesh, const edge_side *sides, size_t first);

// The vertex `ahead` corners on from where a side starts.
static inline int32_t side_vertex(const triangle_mesh *mesh, int32_t side, int ahead)
{
    return mesh->triangles[side / 3][(side + ahead) % 3];
}

static inline vec3 mesh_point(const triangle_mesh *mesh, int32_t vertex)
{
    const float *at = mesh->position[vertex];
    return (vec3){{at[0], at[1], at[2]}};
}

// Along the normal, and twice as long as the area is large.
vec3 triangle_span(const triangle_mesh *mesh, size_t triangle);
