// The sea of the first frame, and its way to and from the `ocean` layer.
#include "liquid/ocean/parts.h"

enum { VOLUME_SPAN = 64 }; // as in cl/liquid/ocean/frames.cl

// A span of the solver's memory that the next frame needs.
typedef struct kept {
    const char *name, *unit;
    buffer *array; // NULL where this sea has none
    size_t span;
} kept;

typedef struct kept_list {
    kept items[5];
} kept_list;

static kept_list kept_by(const ocean *o)
{
    return (kept_list){{{"resume/depth", "m", o->depth, 0},
                        {"resume/flow_a", "m/s", o->flow, 0},
                        {"resume/flow_b", "m/s", o->flow, 1},
                        {"resume/margins", "m", o->waves.split, 0},
                        {"resume/displaced", "m", o->movers.displaced, 0}}};
}

static layer *layer_of(const ocean *o)
{
    return o->context->writes[OCEAN_WRITTEN];
}

static size_t column_count(const ocean *o)
{
    return (size_t)o->layout.size[0] * (size_t)o->layout.size[1];
}

status ocean_add_columns(ocean *o)
{
    layer *frame = layer_of(o);
    int width = o->layout.size[1];
    frame->sea = o->grid;
    TRY(particles_add_column(&frame->samples, SEA_HEIGHT, "m", ELEMENT_F32, width, NULL));
    TRY(particles_add_column(&frame->samples, SEA_BED, "m", ELEMENT_F32, width, NULL));
    TRY(particles_add_column(&frame->samples, SEA_FLOW_A, "m/s", ELEMENT_F32, width, NULL));
    TRY(particles_add_column(&frame->samples, SEA_FLOW_B, "m/s", ELEMENT_F32, width, NULL));
    kept_list all = kept_by(o);
    for (const kept *k = all.items; k < all.items + COUNT_OF(all.items); k++)
        if (k->array)
            TRY(particles_add_column(frame->carried, k->name, k->unit, ELEMENT_F32, 1, NULL));
    return OK;
}

status ocean_start(ocean *o)
{
    TRY(ocean_fill(o));
    TRY(ocean_fill_sources(o));
    TRY(ocean_make_way(o));
    return ocean_push(o, 0);
}

status ocean_resume(ocean *o)
{
    const layer *frame = layer_of(o);
    if (frame->carried->count != (size_t)o->layout.span || frame->sea.cell != o->grid.cell ||
        (o->movers.datums && frame->carried[1].count != o->solids->set.count))
        return fail(o->context->err, BAD_INPUT,
                    "the ocean layer does not hold the scene's sea; delete it and the liquid, and "
                    "run again");
    o->grid = frame->sea;
    size_t bytes = (size_t)o->layout.span * sizeof(float);
    kept_list all = kept_by(o);
    for (const kept *k = all.items; k < all.items + COUNT_OF(all.items); k++)
        if (k->array)
            TRY(buffer_copy(k->array, k->span * bytes, particles_column(frame->carried, k->name), 0,
                            bytes));
    return OK;
}

status ocean_publish(ocean *o)
{
    layer *frame = layer_of(o);
    frame->sea = o->grid;
    TRY(particles_resize(&frame->samples, (size_t)o->layout.size[0]));
    TRY(particles_resize(frame->carried, (size_t)o->layout.span));
    size_t bytes = (size_t)o->layout.span * sizeof(float);
    kept_list all = kept_by(o);
    for (const kept *k = all.items; k < all.items + COUNT_OF(all.items); k++)
        if (k->array)
            TRY(buffer_copy(particles_column(frame->carried, k->name), 0, k->array, k->span * bytes,
                            bytes));
    sea_view shown = sea_of(frame);
    return LAUNCH(o->context->dev, "ocean_show", column_count(o), BY_VALUE(o->layout),
                  BY_VALUE(o->rules), o->depth, o->bed, o->movers.displaced, o->flow, shown.height,
                  shown.bed, shown.flow_a, shown.flow_b);
}

status ocean_volume(ocean *o, double *volume)
{
    uint32_t words[2];
    TRY(buffer_fill(o->tally, COUNT_OF(words), 0));
    TRY(LAUNCH(o->context->dev, "ocean_sum_depths",
               (column_count(o) + VOLUME_SPAN - 1) / VOLUME_SPAN, BY_VALUE(o->grid),
               BY_VALUE(o->layout), BY_VALUE(o->rules), o->depth, o->tally));
    TRY(buffer_read(o->tally, 0, sizeof words, words));
    double cell = ocean_cell(o->context->shot, o->context->settings);
    *volume =
        (double)(int64_t)((uint64_t)words[1] << 32 | words[0]) * o->rules.quantum * cell * cell;
    return OK;
}
