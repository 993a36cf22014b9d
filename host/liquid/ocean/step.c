#include "liquid/ocean/parts.h"

enum {
    PACE_SPAN = 16, // as in cl/liquid/ocean/step.cl
    SUBSTEP_LIMIT = 100000
};

// Waits for the device.
static status count_substeps(ocean *o, double dt, int *count)
{
    float fastest = 0;
    TRY(buffer_fill(o->tally, 1, 0));
    TRY(LAUNCH(o->context->dev, "ocean_pace", (ocean_items(o) + PACE_SPAN - 1) / PACE_SPAN,
               BY_VALUE(o->layout), BY_VALUE(o->rules), o->depth, o->bed, o->ledge, o->flow,
               o->tally));
    TRY(buffer_read(o->tally, 0, sizeof fastest, &fastest));
    double needed = ceil(fastest * dt / (OCEAN_COURANT * o->grid.cell));
    if (!(needed <= SUBSTEP_LIMIT))
        return fail(
            o->context->err, FAILED,
            "the ocean needs over %d substeps in %.3g s, as it moves at %.3g m/s; raise fps or "
            "liquid.spacing, or look for a speed in the wrong units",
            SUBSTEP_LIMIT, dt, fastest);
    *count = needed > 1 ? (int)needed : 1;
    return OK;
}

status ocean_push(ocean *o, double rate)
{
    return LAUNCH(o->context->dev, "ocean_push", ocean_items(o), BY_VALUE(o->layout),
                  BY_VALUE(o->rules), rate, o->depth, o->bed, o->movers.displaced, o->movers.next,
                  0.0, o->ledge, o->flow, o->passed);
}

// Then pushes for `push` substeps. `progress` is the share of the step that will have passed.
static status drift(ocean *o, double rate, double push, double progress)
{
    device *dev = o->context->dev;
    TRY(LAUNCH(dev, "ocean_fluxes", ocean_items(o), BY_VALUE(o->layout), BY_VALUE(o->rules), rate,
               o->depth, o->flow, o->ledge, o->flux, o->passed));
    TRY(LAUNCH(dev, "ocean_advance", ocean_items(o), BY_VALUE(o->layout), BY_VALUE(o->rules), rate,
               o->grid.cell, push, o->depth, o->flow, o->flux, o->bed, o->movers.displaced,
               o->movers.next, progress, o->ledge, o->next_depth, o->next_flow));
    buffer_swap(o->depth, o->next_depth);
    buffer_swap(o->flow, o->next_flow);
    return OK;
}

status ocean_step(ocean *o)
{
    double from = o->solids->from, to = o->solids->to, dt = to - from;
    int count = 0;
    TRY(ocean_pour_and_drain(o, from, to));
    TRY(count_substeps(o, dt, &count));
    TRY(ocean_displace(o, dt));
    TRY(ocean_time_waves(o, from, to));
    double substep = dt / count, rate = substep / o->grid.cell;
    TRY(ocean_push(o, rate));
    for (int k = 1; k <= count; k++) {
        double push = k < count ? 1 : 0.5;
        TRY(drift(o, rate, push, (double)k / count));
        TRY(ocean_absorb(o, rate, k * substep, (push - 0.5) * substep));
    }
    if (o->movers.displaced)
        buffer_swap(o->movers.displaced, o->movers.next);
    o->substeps += count;
    return ocean_buoy(o, dt);
}
