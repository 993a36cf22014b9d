// How traits map to the attributes of UsdGeomPoints and UsdGeomMesh.
#include "export/usd.h"

#include <stdio.h>

static void add_array(usd_prim *prim, const char *prefix, const char *name, const char *type,
                      field values, size_t rows)
{
    usd_array *a = &prim->arrays[prim->count++];
    *a = (usd_array){.type = type, .values = values, .rows = rows};
    snprintf(a->name, sizeof a->name, "%s%s", prefix, name);
}

static void add_trait(usd_prim *prim, const geometry *g, trait which)
{
    static const char *const standard[TRAIT_COUNT][2] = {
        [TRAIT_POSITION] = {"points", "point3f[]"},
        [TRAIT_NORMAL] = {"normals", "normal3f[]"},
        [TRAIT_VELOCITY] = {"velocities", "vector3f[]"},
        [TRAIT_ID] = {"ids", "int64[]"},
        [TRAIT_RADIUS] = {"widths", "float[]"}};
    field f = field_of(g, which);
    f.how = which == TRAIT_ID       ? CODE_SIGNED
            : which == TRAIT_RADIUS ? CODE_DOUBLED
            : f.how == CODE_BYTE    ? CODE_WIDENED
                                    : f.how;
    if (standard[which][0])
        add_array(prim, "", standard[which][0], standard[which][1], f, g->count);
    else
        add_array(prim, "primvars:", trait_forms[which].name,
                  f.how == CODE_FLOAT ? "float[]" : "int[]", f, g->count);
    prim->arrays[prim->count - 1].is_per_vertex = which == TRAIT_NORMAL || which >= TRAIT_RADIUS;
}

static void describe(usd_prim *prim, const char *layer_name, const geometry *g, unsigned traits)
{
    static const int32_t three = 3;
    bool is_mesh = layer_is_mesh(layer_name);
    *prim = (usd_prim){.name = layer_name, .type = is_mesh ? "Mesh" : "Points", .is_mesh = is_mesh};
    add_array(prim, "", "extent", "float3[]", (field){CODE_FLOAT, 3, prim->extent}, 2);
    for (trait t = 0; t < TRAIT_COUNT; t++)
        if (traits >> t & 1)
            add_trait(prim, g, t);
    if (!is_mesh)
        return;
    add_array(prim, "", "faceVertexCounts", "int[]", (field){CODE_SAME_WORD, 1, &three},
              g->triangle_count);
    add_array(prim, "", "faceVertexIndices", "int[]", (field){CODE_INT, 1, g->triangles},
              3 * g->triangle_count);
}

void usd_prim_of(usd_prim *prim, const geometry *g)
{
    unsigned traits = 0;
    for (trait t = 0; t < TRAIT_COUNT; t++)
        traits |= g->traits[t] ? 1U << t : 0;
    describe(prim, g->header.layer, g, traits);
    geometry_extent(g, prim->extent);
}

void usd_prim_declare(usd_prim *prim, const char *layer_name, unsigned traits)
{
    describe(prim, layer_name, &(geometry){0}, traits);
}
