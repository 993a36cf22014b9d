// The bed: the still solids as they are seen from above.
#include "liquid/ocean/parts.h"

#include <stdlib.h>
#include <string.h>

typedef struct footing {
    size_t solid;
    double bottom, top; // m
} footing;

static int by_bottom(const void *first, const void *second)
{
    const footing *a = first, *b = second;
    if (a->bottom != b->bottom)
        return a->bottom < b->bottom ? -1 : 1;
    return a->solid < b->solid ? -1 : 1;
}

// From the lowest up, as one may stand on another.
static status raise_bed(ocean *o, footing *list)
{
    const shape_set *set = &o->solids->set;
    const shot *shot = o->context->shot;
    size_t count = 0;
    for (size_t i = 0; i < set->count; i++) {
        bounds box = shape_set_bounds(set, i);
        if (!set->packed[i].moves)
            list[count++] =
                (footing){i, box.min.at[shot->up], fmin(box.max.at[shot->up], o->rules.ceiling)};
    }
    qsort(list, count, sizeof *list, by_bottom);
    for (const footing *f = list; f < list + count; f++)
        TRY(LAUNCH(o->context->dev, "ocean_raise_bed", (size_t)o->layout.count, BY_VALUE(o->grid),
                   BY_VALUE(o->layout), BY_VALUE(o->rules), shot->domain.max, set->shapes, f->solid,
                   f->bottom, f->top, fmin(set->site.thinnest, f->top - f->bottom), o->bed));
    return OK;
}

status ocean_find_bed(ocean *o)
{
    uint32_t floor_bits;
    memcpy(&floor_bits, &o->rules.floor, sizeof floor_bits);
    TRY(buffer_fill(o->bed, (size_t)o->layout.span, floor_bits));
    footing *list = calloc(o->solids->set.count + 1, sizeof *list);
    if (!list)
        return fail_host_memory(o->context->err);
    status result = raise_bed(o, list);
    free(list);
    TRY(result);
    return LAUNCH(o->context->dev, "ocean_find_ledges", (size_t)(o->layout.count + o->layout.row),
                  BY_VALUE(o->layout), o->bed, o->ledge);
}
