// Binary little-endian PLY, for points and for meshes.
#include "export/export.h"
#include "export/records.h"

status ply_write(export_job *job, const geometry *g, sink *out)
{
    static const char *const types[] = {
        [CODE_FLOAT] = "float", [CODE_INT] = "int", [CODE_BYTE] = "uchar", [CODE_FOLDED] = "uint"};
    sink_print(out,
               "ply\nformat binary_little_endian 1.0\n"
               "comment Spindrift %s, frame %d, %c up, metres and seconds\nelement vertex %zu\n",
               g->header.layer, g->header.number, 'x' + g->header.up, g->count);
    field fields[TRAIT_COUNT + 1];
    int count = 0;
    for (trait t = 0; t < TRAIT_COUNT; t++) {
        field f = field_of(g, t);
        if (!f.data)
            continue;
        f.how = t == TRAIT_ID ? CODE_FOLDED : f.how; // PLY has no integers of 64 bits
        for (int k = 0; k < f.width; k++)
            sink_print(out, "property %s %s\n", types[f.how],
                       f.width == 3 ? trait_forms[t].parts[k] : trait_forms[t].name);
        fields[count++] = f;
    }
    if (export_splits_ids(job, g)) {
        sink_print(out, "property uint id_high\n");
        fields[count++] = (field){CODE_HIGH, 1, g->traits[TRAIT_ID]};
    }
    if (g->is_mesh)
        sink_print(out, "element face %zu\nproperty list uchar int vertex_indices\n",
                   g->triangle_count);
    sink_print(out, "end_header\n");
    records_put(out, fields, count, g->count, ORDER_LITTLE);
    const field face[] = {{CODE_SAME_BYTE, 1, &(uint8_t){3}}, {CODE_INT, 3, g->triangles}};
    records_put(out, face, 2, g->triangle_count, ORDER_LITTLE);
    return OK;
}
