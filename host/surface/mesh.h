// Turns the level set into a closed mesh with shared vertices.
#pragma once

#include "stage/layer.h"
#include "surface/levels.h"

typedef struct mesher {
    layer *mesh;
    buffer *cases, *edges, *vertices_before, *triangles_before;
    buffer *vertices, *normals, *smoothed, *rings, *pins, *labels, *is_large;
} mesher;

// Adds the layer's columns.
status mesher_create(workspace *owner, layer *mesh, mesher *m);

status mesher_march(mesher *m, const surface_site *site, const level_set *l);
status mesher_smooth(mesher *m, device *dev, int passes);
status mesher_find_normals(mesher *m, device *dev, int passes);
status mesher_finish(mesher *m, const surface_site *site, const shell *s);

// Drops small shells that are hollow, or too small for the grid to show. With an ocean, the mesh is
// then open at the window's rim.
status mesher_drop_specks(mesher *m, const surface_site *site);

// After that, the new number (uint) of each marched vertex that is left.
static inline buffer *mesher_kept_before(const mesher *m)
{
    return m->vertices;
}
