// Comma-separated values: a header, and a line for each particle.
#include "export/export.h"
#include "export/records.h"

status csv_write(export_job *job, const geometry *g, sink *out)
{
    (void)job;
    field fields[TRAIT_COUNT];
    int count = 0;
    for (trait t = 0; t < TRAIT_COUNT; t++) {
        const trait_form *form = &trait_forms[t];
        if (!g->traits[t])
            continue;
        for (int k = 0; k < form->width; k++)
            sink_print(out, "%s%s", count || k ? "," : "",
                       form->width == 3 ? form->parts[k] : form->name);
        fields[count++] = field_of(g, t);
    }
    sink_print(out, "\n");
    records_print(out, fields, count, g->count, (punctuation){"", ",", "\n", ""});
    return OK;
}
