// USD's text form.
#include "export/usd.h"

void usda_put_head(sink *out, const frame_header *header, int first, int last)
{
    sink_print(
        out,
        "#usda 1.0\n(\n    defaultPrim = \"%s\"\n    upAxis = \"%c\"\n"
        "    metersPerUnit = 1\n    framesPerSecond = %.17g\n"
        "    timeCodesPerSecond = %.17g\n    startTimeCode = %d\n    endTimeCode = %d\n)\n\n",
        header->layer, 'X' + header->up, header->fps, header->fps, first, last);
}

void usda_put_body(sink *out, const usd_prim *prim, int frame)
{
    const punctuation tuples = {"(", ", ", ")", ", "}, scalars = {"", "", "", ", "};
    sink_print(out, "{\n%s",
               prim->is_mesh ? "    uniform token subdivisionScheme = \"none\"\n" : "");
    for (const usd_array *a = prim->arrays; a < prim->arrays + prim->count; a++) {
        sink_print(out, "    %s %s%s\n", a->type, a->name,
                   a->is_per_vertex ? " (\n        interpolation = \"vertex\"\n    )" : "");
        if (frame < 0)
            continue;
        sink_print(out, "    %s %s.timeSamples = {\n        %d: [", a->type, a->name, frame);
        records_print(out, &a->values, 1, a->rows, a->values.width == 3 ? tuples : scalars);
        sink_print(out, "],\n    }\n");
    }
    sink_print(out, "}\n");
}

status usda_write(export_job *job, const geometry *g, sink *out)
{
    (void)job;
    usd_prim prim;
    usd_prim_of(&prim, g);
    usda_put_head(out, &g->header, g->header.number, g->header.number);
    sink_print(out, "def %s \"%s\"\n", prim.type, prim.name);
    usda_put_body(out, &prim, g->header.number);
    return OK;
}
