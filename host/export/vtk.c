// Legacy VTK POLYDATA, binary and so big-endian. A particle is a vertex cell, for viewers to draw.
#include "export/export.h"
#include "export/records.h"

static void put_array(sink *out, const geometry *g, trait which)
{
    field f = field_of(g, which);
    records_put(out, &f, 1, g->count, ORDER_BIG);
    sink_print(out, "\n");
}

static void put_cells(sink *out, const geometry *g)
{
    int32_t corners = g->is_mesh ? 3 : 1;
    size_t count = g->is_mesh ? g->triangle_count : g->count;
    const field cell[] = {{CODE_SAME_WORD, 1, &corners},
                          {g->is_mesh ? CODE_INT : CODE_COUNTING, corners, g->triangles}};
    if (count == 0)
        return;
    sink_print(out, "%s %zu %zu\n", g->is_mesh ? "POLYGONS" : "VERTICES", count,
               count * ((size_t)corners + 1));
    records_put(out, cell, 2, count, ORDER_BIG);
    sink_print(out, "\n");
}

// Readers take only the first SCALARS unless told otherwise, but all arrays of a FIELD.
static void put_scalars(sink *out, const geometry *g)
{
    static const char *const types[] = {[ELEMENT_U8] = "unsigned_char",
                                        [ELEMENT_I32] = "int",
                                        [ELEMENT_U64] = "vtktypeuint64",
                                        [ELEMENT_F32] = "float"};
    int count = 0;
    for (trait t = TRAIT_ID; t < TRAIT_COUNT; t++)
        count += g->traits[t] != NULL;
    if (count)
        sink_print(out, "FIELD FieldData %d\n", count);
    for (trait t = TRAIT_ID; t < TRAIT_COUNT; t++) {
        if (!g->traits[t])
            continue;
        sink_print(out, "%s 1 %zu %s\n", trait_forms[t].name, g->count, types[trait_forms[t].type]);
        put_array(out, g, t);
    }
}

status vtk_write(export_job *job, const geometry *g, sink *out)
{
    (void)job;
    sink_print(out,
               "# vtk DataFile Version 4.2\nSpindrift %s, frame %d, %c up, metres and seconds\n"
               "BINARY\nDATASET POLYDATA\nPOINTS %zu float\n",
               g->header.layer, g->header.number, 'x' + g->header.up, g->count);
    put_array(out, g, TRAIT_POSITION);
    put_cells(out, g);
    sink_print(out, "POINT_DATA %zu\nVECTORS velocity float\n", g->count);
    put_array(out, g, TRAIT_VELOCITY);
    if (g->traits[TRAIT_NORMAL]) {
        sink_print(out, "NORMALS normal float\n");
        put_array(out, g, TRAIT_NORMAL);
    }
    put_scalars(out, g);
    return OK;
}
