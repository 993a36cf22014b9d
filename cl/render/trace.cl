// The picture of liquid in a tank, or on a floor.
#include "render/scenery.h"
#include "render/surface.h"

typedef struct world {
    const view *v;
    global const prop *solids;
    liquid_body liquid;
    light_map light;
} world;

INLINE scenery_hit world_scenery(const world *w, ray r, int_lanes active)
{
    return next_scenery(w->v, w->solids, r, active);
}

INLINE crossing world_crossing(const world *w, ray r, lanes travelled, lanes limit,
                               int_lanes inside, int_lanes active)
{
    (void)travelled;
    return next_crossing(w->v, &w->liquid, r, limit, inside, active);
}

INLINE lanes3 world_color(const world *w, ray r, scenery_hit hit, lanes travelled, int_lanes wanted)
{
    return scenery_color(w->v, w->solids, &w->light, r, hit, travelled, wanted);
}

INLINE lanes3 world_body(const world *w, lanes lit)
{
    (void)lit;
    return SPREAD(w->v->body);
}

INLINE lanes3 world_reflection(lanes3 along)
{
    return along;
}

INLINE lanes3 world_haze(const world *w, lanes3 color, lanes distance)
{
    (void)w, (void)distance;
    return color;
}

#include "render/paths.h"

kernel HEAVY void render_trace(int items, int first_item, int thorough, view v, light_grid sun,
                               global const int *texels, global const prop *solids, BODY_PARAMETERS,
                               IMAGE_PARAMETERS)
{
    if ((int)get_global_id(0) >= items)
        return;
    world w = {&v, solids, BODY_ARGUMENTS, {&sun, texels}};
    trace_patch(&w, first_item + get_global_id(0), thorough, IMAGE_ARGUMENTS);
}
