// Wavefront OBJ: vertices, their normals where the layer has them, and triangles.
#include "export/decimal.h"
#include "export/export.h"
#include "export/records.h"

static void put_face(sink *out, const int32_t corners[3], bool has_normals)
{
    char *to = sink_room(out, (size_t)8 * DECIMAL_LIMIT);
    *to++ = 'f';
    for (int k = 0; k < 3; k++) {
        *to++ = ' ';
        to = decimal_signed(to, corners[k] + 1);
        if (has_normals) {
            *to++ = '/';
            *to++ = '/';
            to = decimal_signed(to, corners[k] + 1);
        }
    }
    *to++ = '\n';
    sink_advance(out, to);
}

status obj_write(export_job *job, const geometry *g, sink *out)
{
    (void)job;
    field position = field_of(g, TRAIT_POSITION), normal = field_of(g, TRAIT_NORMAL);
    sink_print(out, "# Spindrift %s, frame %d, %c up, metres\no %s\n", g->header.layer,
               g->header.number, 'x' + g->header.up, g->header.layer);
    records_print(out, &position, 1, g->count, (punctuation){"v ", " ", "\n", ""});
    if (normal.data) {
        records_print(out, &normal, 1, g->count, (punctuation){"vn ", " ", "\n", ""});
        sink_print(out, "s 1\n");
    }
    for (size_t i = 0; i < g->triangle_count; i++)
        put_face(out, g->triangles + 3 * i, normal.data != NULL);
    return OK;
}
