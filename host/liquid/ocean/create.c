#include "liquid/ocean/parts.h"

status ocean_add_array(ocean *o, const char *name, int spans, buffer **array)
{
    size_t words = (size_t)spans * (size_t)o->layout.span;
    TRY(buffer_create(o->context->owner, name, words * sizeof(float), array));
    return buffer_fill(*array, words, 0);
}

status ocean_create(const stage_context *context, bodies *solids, ocean *o)
{
    *o = (ocean){.context = context,
                 .solids = solids,
                 .grid = ocean_grid(context->shot, context->settings),
                 .layout = ocean_lay_out(context->shot, context->settings),
                 .rules = ocean_rules_of(context->shot, context->settings)};
    TRY(ocean_add_array(o, "sea's depth", 1, &o->depth));
    TRY(ocean_add_array(o, "sea's next depth", 1, &o->next_depth));
    TRY(ocean_add_array(o, "sea's bed", 1, &o->bed));
    TRY(ocean_add_array(o, "sea's ledges", 2, &o->ledge));
    TRY(ocean_add_array(o, "sea's flow", 2, &o->flow));
    TRY(ocean_add_array(o, "sea's next flow", 2, &o->next_flow));
    TRY(ocean_add_array(o, "sea's fluxes", 2, &o->flux));
    TRY(ocean_add_array(o, "sea's fluxes in a step", 2, &o->passed));
    TRY(buffer_create(context->owner, "sea's tally", sizeof(uint64_t), &o->tally));
    TRY(ocean_find_bed(o));
    TRY(ocean_plan_waves(o));
    TRY(ocean_create_sources(o));
    TRY(ocean_create_movers(o));
    return ocean_add_columns(o);
}

void ocean_destroy(ocean *o)
{
    shape_set_destroy(&o->sources);
    arena_free(&o->memory);
}
