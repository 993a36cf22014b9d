// A tree of boxes over a mesh's triangles, to find those near a place.
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "solids/triangles.h"

enum { LEAF_LIMIT = 12, TREE_DEPTH_LIMIT = 40 }; // a box is one leaf

typedef struct tree_node {
    vec3 middle, half;
    size_t first, count; // of a leaf's triangles; with a count of 0, the first of two children
} tree_node;

typedef struct mesh_tree {
    triangle_mesh mesh;
    tree_node *nodes; // NULL if there are no triangles
} mesh_tree;

// Reorders the mesh's triangles.
status tree_build(triangle_mesh mesh, arena *memory, mesh_tree *tree, error *err);

// Visits the leaves that may reach into a box.
typedef struct tree_walk {
    const mesh_tree *tree;
    vec3 middle, half;
    const matrix *axes; // of the box, as rows; or NULL for the tree's own
    vec3 reach;         // of the box, along the tree's axes
    size_t waiting[TREE_DEPTH_LIMIT];
    int count;
} tree_walk;

void tree_walk_start(tree_walk *walk, const mesh_tree *tree, vec3 middle, vec3 half,
                     const matrix *axes);
const tree_node *tree_walk_next(tree_walk *walk); // NULL at the end

// For a closed mesh.
bool tree_encloses(const mesh_tree *tree, vec3 point);

// The nearest point of the mesh. The search starts within `guess` metres.
vec3 tree_nearest(const mesh_tree *tree, vec3 point, double guess);

// The share of the way at which a segment first meets the mesh, or 1; and the normal on that side.
double tree_first_hit(const mesh_tree *tree, vec3 from, vec3 to, vec3 *normal);
