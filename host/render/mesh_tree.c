#include "render/mesh_tree.h"

#include "device/launch.h"
#include "render/tree.h"

enum {
    WORD = sizeof(uint32_t),
    MOST_KEY_BITS = 10,       // for each axis
    TRIANGLE_LIMIT = 60000000 // so that facets and branches stay under 4 GiB
};

status mesh_tree_create(workspace *owner, mesh_tree *tree)
{
    TRY(buffer_create(owner, "branches", 0, &tree->branches));
    TRY(buffer_create(owner, "facets", 0, &tree->facets));
    TRY(buffer_create(owner, "facet order", 0, &tree->order));
    TRY(buffer_create(owner, "facet keys", 0, &tree->keys));
    TRY(buffer_create(owner, "leaf flags", 0, &tree->flags));
    TRY(buffer_create(owner, "leaf starts", 0, &tree->starts));
    TRY(buffer_create(owner, "leaf keys", 0, &tree->leaf_keys));
    return buffer_create(owner, "pyramid of boxes", 0, &tree->pyramid);
}

static status sort_triangles(mesh_tree *tree, primitives *tools, const view *v,
                             const block_grid *grid, triangle_list mesh, double edge)
{
    size_t count = mesh.count;
    double longest = 0;
    for (int a = 0; a < 3; a++)
        longest = fmax(longest, grid->max[a] - grid->min[a]);
    double cell = fmax(1.6 * edge, longest / (1 << MOST_KEY_BITS)); // holds about six triangles
    int bits = 1;
    while (bits < MOST_KEY_BITS && cell * (1 << bits) < longest)
        bits++;
    TRY(buffer_reserve(tree->keys, count * WORD));
    TRY(buffer_reserve(tree->order, count * WORD));
    TRY(LAUNCH(tools->dev, "render_key_triangles", count, BY_VALUE(*v), BY_VALUE(*grid), 1 / cell,
               (1 << bits) - 1.0, mesh.position, mesh.triangles, tree->keys));
    return sort_by_key(tools, tree->keys, tree->order, count, 3 * bits);
}

static status make_leaves(mesh_tree *tree, primitives *tools, const view *v, triangle_list mesh,
                          size_t *leaves)
{
    size_t count = mesh.count;
    TRY(buffer_reserve(tree->flags, (count + 1) * WORD));
    TRY(LAUNCH(tools->dev, "render_flag_leaves", count, tree->keys, tree->flags));
    TRY(scan_and_total(tools, tree->flags, count, leaves));
    TRY(buffer_reserve(tree->starts, (*leaves + 1) * WORD));
    TRY(buffer_reserve(tree->leaf_keys, *leaves * WORD));
    TRY(buffer_reserve(tree->facets, count * sizeof(facet)));
    TRY(buffer_reserve(tree->pyramid, (*leaves + *leaves / 7 + 16) * sizeof(float[6])));
    TRY(LAUNCH(tools->dev, "render_list_leaves", count, tree->keys, tree->flags, tree->starts,
               tree->leaf_keys));
    return LAUNCH(tools->dev, "render_fill_leaves", *leaves, BY_VALUE(*v), mesh.position,
                  mesh.triangles, tree->order, tree->starts, tree->facets, tree->pyramid);
}

status mesh_tree_build(mesh_tree *tree, primitives *tools, const view *v, const block_grid *grid,
                       triangle_list mesh, double edge)
{
    device *dev = tools->dev;
    if (mesh.count > TRIANGLE_LIMIT)
        return fail(device_error(dev), NO_MEMORY,
                    "the surface has %zu triangles, and a picture's limit is %d; raise "
                    "surface.cell, or set render.liquid=particles",
                    mesh.count, TRIANGLE_LIMIT);
    size_t leaves = 0;
    TRY(sort_triangles(tree, tools, v, grid, mesh, edge));
    TRY(make_leaves(tree, tools, v, mesh, &leaves));
    tree->leaves = leaves;
    for (size_t first = 0, count = leaves; count > 1;) {
        size_t above = ((count - 1) >> PYRAMID_BITS) + 1;
        TRY(LAUNCH(dev, "render_raise_pyramid", above, first, count, tree->pyramid));
        first += count;
        count = above;
    }
    TRY(buffer_reserve(tree->branches, 2 * leaves * sizeof(branch)));
    TRY(LAUNCH(dev, "render_join_leaves", leaves, tree->leaf_keys, tree->starts, tree->pyramid,
               tree->branches));
    return LAUNCH(dev, "render_place_eye", 1, BY_VALUE(*v), tree->facets, tree->branches);
}
