// The liquid as rays see it: the surface's mesh, a field made from particles, or nothing.
#pragma once

#include "render/field.h"
#include "render/mesh_tree.h"

typedef struct liquid_body {
    primitives tools;
    buffer *summary;
    field level;
    mesh_tree tree;
    const sea_sheet *sea; // NULL but in a shot with an ocean, drawn as water

    // What the last build left. Buffers are NULL where it is of the other kind.
    block_grid grid;
    const buffer *entries, *cells, *normals;
    const buffer *branches, *facets, *facet_order, *triangles, *vertex_normals;
} liquid_body;

// For BODY_PARAMETERS of cl/render/surface.h.
#define BODY(b)                                                                              \
    BY_VALUE((b)->grid), (b)->entries, (b)->cells, (b)->normals, (b)->branches, (b)->facets, \
        (b)->facet_order, (b)->triangles, (b)->vertex_normals

// It starts as nothing. A shot keeps to one of the two ways to build it.
status body_create(workspace *owner, const scenery *set, liquid_body *body);
status body_from_particles(liquid_body *body, const scenery *set, const particles *liquid);
status body_from_mesh(liquid_body *body, const scenery *set, const layer *mesh);
