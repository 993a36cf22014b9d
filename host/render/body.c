#include "render/body.h"

status body_create(workspace *owner, const scenery *set, liquid_body *body)
{
    *body = (liquid_body){0};
    TRY(primitives_create(owner, &body->tools));
    TRY(buffer_create(owner, "liquid bounds", sizeof(vector_summary), &body->summary));
    TRY(field_create(owner, &set->view, &body->level));
    return mesh_tree_create(owner, &body->tree);
}

// Covers the points, but reaches no further than `region`.
static status plan_grid(liquid_body *body, const scenery *set, bounds region,
                        const particles *points)
{
    block_grid *grid = &body->grid;
    bounds box = {region.min, region.min};
    if (points->count > 0) {
        vector_summary found;
        TRY(summarize_vectors(&body->tools, particles_column(points, "position"), points->count,
                              body->summary));
        TRY(buffer_read(body->summary, 0, sizeof found, &found));
        box = scenery_box(&set->view, (bounds){{{found.min[0], found.min[1], found.min[2]}},
                                               {{found.max[0], found.max[1], found.max[2]}}});
    }
    for (int a = 0; a < 3; a++) {
        double least = region.min.at[a], most = region.max.at[a];
        double low = floor(fmin(fmax(box.min.at[a] - 0.5, least), most));
        double high = ceil(fmin(fmax(box.max.at[a] + 0.5, low), most));
        double first = floor((low - BLOCK_MARGIN) / BLOCK_SIDE) - 1;
        grid->min[a] = (float)low;
        grid->max[a] = (float)high;
        grid->corner[a] = (float)(first * BLOCK_SIDE);
        grid->count[a] = (int)(floor((high + BLOCK_MARGIN) / BLOCK_SIDE) + 2 - first);
    }
    return OK;
}

status body_from_particles(liquid_body *body, const scenery *set, const particles *liquid)
{
    TRY(plan_grid(body, set, body->sea ? scenery_around_box(set, &body->sea->map) : set->region,
                  liquid));
    body->entries = NULL;
    if (body->sea && liquid->count == 0)
        return OK;
    body->entries = body->level.entries;
    body->cells = body->level.cells;
    body->normals = body->level.normals;
    return field_build(&body->level, set, &body->grid, liquid, body->sea);
}

status body_from_mesh(liquid_body *body, const scenery *set, const layer *mesh)
{
    TRY(plan_grid(body, set, set->region, &mesh->points));
    body->branches = NULL;
    if (mesh->triangles.count == 0)
        return OK;
    body->branches = body->tree.branches;
    body->facets = body->tree.facets;
    body->facet_order = body->tree.order;
    body->triangles = particles_column(&mesh->triangles, "triangles");
    body->vertex_normals = particles_column(&mesh->points, "normal");
    double edge = (set->has_fine ? 0.35 : 0.5) * set->view.spacing;
    triangle_list list = {particles_column(&mesh->points, "position"), body->triangles,
                          mesh->triangles.count};
    return mesh_tree_build(&body->tree, &body->tools, &set->view, &body->grid, list, edge);
}
