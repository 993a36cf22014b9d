// Sources and drains, where they are outside the box.
#include "liquid/ocean/parts.h"

static const liquid_settings *liquid_of(const ocean *o)
{
    return o->context->settings;
}

static const source_settings *source_at(const ocean *o, size_t index)
{
    return (const source_settings *)liquid_of(o)->sources.items + index;
}

status ocean_create_sources(ocean *o)
{
    const stage_context *context = o->context;
    shape_site site = shape_site_of(context->shot);
    site.thinnest = context->shot->spacing;
    TRY(shape_set_create(context->owner, liquid_of(o)->sources, sizeof(source_settings), &site,
                         &o->sources));
    return shapes_upload(context->owner, liquid_of(o)->drains, sizeof(shape_settings), site.up,
                         &o->drains);
}

static status place_sources(ocean *o, double time)
{
    if (!o->sources.moves)
        return OK;
    shape_set_follow(&o->sources, time, time);
    return shape_set_upload(&o->sources);
}

static status add(ocean *o, size_t index, double time, double share)
{
    const source_settings *given = source_at(o, index);
    sea_patch patch;
    size_t columns = ocean_patch(o, shape_bounds_at(&given->shape, time), 0, &patch);
    return LAUNCH(o->context->dev, "ocean_pour", columns, BY_VALUE(o->grid), BY_VALUE(o->layout),
                  BY_VALUE(o->rules), BY_VALUE(patch), o->sources.shapes, index,
                  (bool)!given->pours, share, noticeable(source_velocity(o->context->shot, given)),
                  o->bed, o->depth, o->flow);
}

status ocean_fill_sources(ocean *o)
{
    TRY(place_sources(o, 0));
    for (size_t i = 0; i < o->sources.count; i++)
        if (!source_at(o, i)->pours)
            TRY(add(o, i, 0, 1));
    return OK;
}

// In 1/s: its cross-section times its speed, over its volume. A mesh counts as its bounds.
static double turnover_of(const ocean *o, const source_settings *given, double time)
{
    const shot *shot = o->context->shot;
    bounds box = shape_bounds_at(&given->shape, time);
    vec3 flow = vec3_sub(source_velocity(shot, given), shape_pose(&given->shape, time).velocity),
         rates;
    for (int axis = 0; axis < 3; axis++) {
        double size = fmin(box.max.at[axis], shot->domain.max.at[axis]) -
                      fmax(box.min.at[axis], shot->domain.min.at[axis]);
        rates.at[axis] = size > 0 ? fabs(flow.at[axis]) / size : 0;
    }
    return given->shape.is_sphere ? 1.5 * vec3_length(rates) : rates.x + rates.y + rates.z;
}

status ocean_pour_and_drain(ocean *o, double from, double to)
{
    double middle = (from + to) / 2;
    TRY(place_sources(o, middle));
    for (size_t i = 0; i < o->sources.count; i++) {
        const source_settings *given = source_at(o, i);
        double seconds = fmin(to, given->emit[1]) - fmax(from, given->emit[0]);
        if (given->pours && seconds > 0)
            TRY(add(o, i, middle, seconds * turnover_of(o, given, middle)));
    }
    key_list drains = liquid_of(o)->drains;
    for (size_t i = 0; i < drains.count; i++) {
        sea_patch patch;
        size_t columns =
            ocean_patch(o, shape_bounds(shapes_item(drains, sizeof(shape_settings), i)), 0, &patch);
        TRY(LAUNCH(o->context->dev, "ocean_drain", columns, BY_VALUE(o->grid), BY_VALUE(o->layout),
                   BY_VALUE(o->rules), BY_VALUE(patch), o->drains, i, to - from, o->bed, o->depth));
    }
    return OK;
}
