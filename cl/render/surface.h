// The liquid as rays see it: a mesh, a field, or nothing at all.
#ifndef RENDER_SURFACE_H
#define RENDER_SURFACE_H

#include "render/march.h"
#include "render/triangles.h"

typedef struct liquid_body {
    liquid_field field;
    liquid_mesh mesh;
} liquid_body;

// As BODY in host/render/body.h passes them. The buffers of what is not there are null.
#define BODY_PARAMETERS                                                                       \
    block_grid blocks, global const int *entries, global const int *cells,                    \
        global const int *normals, global const branch *branches, global const facet *facets, \
        global const int *facet_order, global const int *triangles,                           \
        global const int *vertex_normals
#define BODY_ARGUMENTS                                               \
    {                                                                \
        {&blocks, entries, cells, normals},                          \
        {                                                            \
            branches, facets, facet_order, triangles, vertex_normals \
        }                                                            \
    }

// A field finds that out by itself, at a ray's first step.
INLINE bool holds_eye(const liquid_body *body)
{
    return body->mesh.branches && body->mesh.branches[EYE_BRANCH].link;
}

// Where the active rays first enter the liquid, or leave it if they are inside, before `limit`.
INLINE crossing next_crossing(const view *v, const liquid_body *body, ray r, lanes limit,
                              int_lanes inside, int_lanes active)
{
    if (body->mesh.branches)
        return mesh_crossing(v, &body->mesh, r, limit, inside, active);
    if (body->field.entries)
        return field_crossing(v, &body->field, r, limit, inside, active);
    crossing none = {NO_LANES, NO_LANES, NO_LANES, NEVER, r.along, 0.0f};
    return none;
}

#endif
