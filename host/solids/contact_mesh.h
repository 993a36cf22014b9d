// A solid's surface as contacts see it: faces, and the corners and ridges that stick out.
#pragma once

#include "solids/mass.h"
#include "solids/mesh_tree.h"

enum { PROBE_LIMIT = 14, NO_RIDGE = -1 };

// Each ridge and corner belongs to one of its triangles. Side k runs from vertex k to the next.
typedef struct triangle_share {
    int32_t beyond[3]; // the far vertex of the triangle across that side, or NO_RIDGE
    bool has_corner[3];
} triangle_share;

// An outermost vertex, which finds overlaps that are too deep for corners and ridges.
typedef struct probe {
    vec3 tip, root; // the solid holds the line between them
} probe;

typedef struct contact_mesh {
    mesh_tree tree;
    bool is_closed; // and then it faces outward
    triangle_share *shares;
    float (*normals)[4];         // of a closed mesh's vertices; else zeros
    uint32_t *fan_starts, *fans; // the triangles around each vertex
    uint32_t *corners;
    size_t corner_count;
    probe probes[PROBE_LIMIT];
    int probe_count;
} contact_mesh;

// A heavy mesh is simplified, by at most `largest_cell` metres.
status contact_mesh_build(const model *shape, enclosure inside, double largest_cell, arena *memory,
                          contact_mesh *made, error *err);

// Whether no edge from the vertex leads along the direction by more than that sine.
bool contact_mesh_peaks(const contact_mesh *m, size_t vertex, vec3 direction, double sine);
