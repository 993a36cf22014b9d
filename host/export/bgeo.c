// Houdini's classic binary geometry, version 5, uncompressed and big-endian: points alone.
#include "export/export.h"
#include "export/records.h"

#include <string.h>

enum { TYPE_FLOAT = 0, TYPE_INT = 1, TYPE_VECTOR = 5, FIELD_LIMIT = TRAIT_COUNT + 2 };

static void put_number(sink *out, size_t value, int bytes)
{
    while (bytes--)
        sink_put(out, &(uint8_t){(uint8_t)(value >> 8 * bytes)}, 1);
}

static void put_definition(sink *out, const char *name, const field *f)
{
    put_number(out, strlen(name), 2);
    sink_print(out, "%s", name);
    put_number(out, (size_t)f->width, 2);
    put_number(out, f->how != CODE_FLOAT ? TYPE_INT : f->width == 3 ? TYPE_VECTOR : TYPE_FLOAT, 4);
    for (int k = 0; k < f->width; k++)
        put_number(out, 0, 4); // its default
}

status bgeo_write(export_job *job, const geometry *g, sink *out)
{
    static const char *const houdini_names[TRAIT_COUNT] = {[TRAIT_NORMAL] = "N",
                                                           [TRAIT_VELOCITY] = "v",
                                                           [TRAIT_RADIUS] = "pscale",
                                                           [TRAIT_LIFETIME] = "life"};
    const float weight = 1; // P has four numbers, and no entry among the attributes
    field fields[FIELD_LIMIT] = {field_of(g, TRAIT_POSITION), {CODE_SAME_WORD, 1, &weight}};
    const char *names[FIELD_LIMIT];
    int count = 2;
    for (trait t = TRAIT_POSITION + 1; t < TRAIT_COUNT; t++) {
        field f = field_of(g, t);
        if (!f.data)
            continue;
        f.how = f.how == CODE_BYTE ? CODE_WIDENED : t == TRAIT_ID ? CODE_FOLDED : f.how;
        names[count] = houdini_names[t] ? houdini_names[t] : trait_forms[t].name;
        fields[count++] = f;
    }
    if (export_splits_ids(job, g)) {
        names[count] = "id_high";
        fields[count++] = (field){CODE_HIGH, 1, g->traits[TRAIT_ID]};
    }
    // Version; points, primitives and the groups of each; attributes of points and of three others.
    const size_t header[] = {5, g->count, 0, 0, 0, (size_t)count - 2, 0, 0, 0};
    sink_print(out, "BgeoV");
    for (size_t i = 0; i < COUNT_OF(header); i++)
        put_number(out, header[i], 4);
    for (int i = 2; i < count; i++)
        put_definition(out, names[i], &fields[i]);
    records_put(out, fields, count, g->count, ORDER_BIG);
    put_number(out, 0x00ff, 2); // the start and the end of the extra section
    return OK;
}
