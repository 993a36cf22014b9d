// A solid's triangles, made ready for rays: a tree over them, and normals to shade them by.
#pragma once

#include "render/mesh_tree.h"
#include "render/prop.h"

// Scratch space, which the workspace owns.
typedef struct prop_builder {
    buffer *triangles; // the caller fills it
    primitives tools;
    mesh_tree tree;
    buffer *vertices, *fans, *starts, *shading;
} prop_builder;

typedef struct prop_mesh {
    const buffer *position; // m
    size_t vertex_count, triangle_count;
    bounds box;
    bool is_cloth; // whose folds are not creases
} prop_mesh;

status prop_builder_create(workspace *owner, prop_builder *builder);

// Appends it to `all`, which is `*words` long, about the middle of its box, and tells the prop
// where.
status prop_mesh_add(prop_builder *builder, const prop_mesh *mesh, float per_metre, buffer *all,
                     size_t *words, prop *owner);
