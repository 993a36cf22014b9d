#include "render/prop_mesh.h"

#include "device/launch.h"
#include "field/block_index.h"
#include "render/tree.h"

#include <limits.h>

enum { WORD = sizeof(int32_t) };

static const double CREASE = 0.79, CLOTH_CREASE = 0.3; // cosines: of 38 and 73 degrees

status prop_builder_create(workspace *owner, prop_builder *builder)
{
    buffer **scratch[] = {&builder->triangles, &builder->vertices, &builder->fans, &builder->starts,
                          &builder->shading};
    for (size_t i = 0; i < COUNT_OF(scratch); i++)
        TRY(buffer_create(owner, "a solid's mesh", 0, scratch[i]));
    TRY(primitives_create(owner, &builder->tools));
    return mesh_tree_create(owner, &builder->tree);
}

static status build_tree(prop_builder *b, const prop_mesh *mesh, float per_metre)
{
    view own = {.per_metre = per_metre};
    block_grid grid = {0};
    double longest = 1;
    for (int a = 0; a < 3; a++) {
        double size = (mesh->box.max.at[a] - mesh->box.min.at[a]) * per_metre;
        own.origin[a] = (float)(0.5 * (mesh->box.min.at[a] + mesh->box.max.at[a]));
        grid.min[a] = -(grid.max[a] = (float)(0.5 * size));
        longest = fmax(longest, size);
    }
    triangle_list list = {mesh->position, b->triangles, mesh->triangle_count};
    return mesh_tree_build(&b->tree, &b->tools, &own, &grid, list,
                           longest / sqrt((double)mesh->triangle_count));
}

static status shade_facets(prop_builder *b, const prop_mesh *mesh, float per_metre)
{
    size_t corners = 3 * mesh->triangle_count;
    TRY(buffer_reserve(b->vertices, corners * WORD));
    TRY(buffer_reserve(b->fans, corners * WORD));
    TRY(buffer_reserve(b->starts, mesh->vertex_count * WORD));
    TRY(buffer_reserve(b->shading, mesh->triangle_count * sizeof(facet_shading)));
    TRY(buffer_copy(b->vertices, 0, b->triangles, 0, corners * WORD));
    TRY(sort_by_key(&b->tools, b->vertices, b->fans, corners, bits_for(mesh->vertex_count)));
    TRY(LAUNCH(b->tools.dev, "render_find_fans", corners, b->vertices, b->starts));
    return LAUNCH(b->tools.dev, "render_shade_facets", mesh->triangle_count, per_metre,
                  mesh->is_cloth ? CLOTH_CREASE : CREASE, mesh->position, b->triangles,
                  b->tree.order, b->vertices, b->fans, b->starts, b->shading);
}

status prop_mesh_add(prop_builder *builder, const prop_mesh *mesh, float per_metre, buffer *all,
                     size_t *words, prop *owner)
{
    size_t count = mesh->triangle_count;
    size_t most_bytes = count * (2 * sizeof(branch) + sizeof(facet) + sizeof(facet_shading));
    if (*words + most_bytes / WORD > INT_MAX / 2)
        return fail(device_error(builder->tools.dev), NO_MEMORY,
                    "with these %zu triangles, a picture's solids could take over 4 GiB; use "
                    "coarser meshes",
                    count);
    TRY(build_tree(builder, mesh, per_metre));
    TRY(shade_facets(builder, mesh, per_metre));
    const struct {
        const buffer *source;
        size_t bytes;
        int *place;
    } parts[] = {
        {builder->tree.branches, 2 * builder->tree.leaves * sizeof(branch), &owner->branches},
        {builder->tree.facets, count * sizeof(facet), &owner->facets},
        {builder->shading, count * sizeof(facet_shading), &owner->shading}};
    TRY(buffer_grow(all, *words * WORD + parts[0].bytes + parts[1].bytes + parts[2].bytes));
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        TRY(buffer_copy(all, *words * WORD, parts[i].source, 0, parts[i].bytes));
        *parts[i].place = (int)*words;
        *words += parts[i].bytes / WORD;
    }
    return OK;
}
