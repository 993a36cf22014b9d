// A hierarchy of boxes over a mesh's triangles, for rays to walk.
#pragma once

#include "render/scenery.h"
#include "stage/layer.h"

typedef struct mesh_tree {
    buffer *branches, *facets;
    buffer *order;                                       // the triangle that each facet is
    buffer *keys, *flags, *starts, *leaf_keys, *pyramid; // scratch
    size_t leaves;
} mesh_tree;

typedef struct triangle_list {
    const buffer *position, *triangles;
    size_t count;
} triangle_list;

status mesh_tree_create(workspace *owner, mesh_tree *tree);

// `grid` covers the mesh, which has triangles about `edge` voxels across. Waits for the device
// once.
status mesh_tree_build(mesh_tree *tree, primitives *tools, const view *v, const block_grid *grid,
                       triangle_list mesh, double edge);
