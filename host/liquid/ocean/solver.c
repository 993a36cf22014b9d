// A sea with no box, as simulate.c sees it.
#include "liquid/ocean/parts.h"

enum { USUAL_SUBSTEPS = 8 }; // in a step, for water that fills the domain

#define THIN_LIQUID 0.1 // Pa s: less would not show in a sea

typedef struct lone_sea {
    ocean sea;
    double volume; // m^3, as last published
} lone_sea;

static status check(const shot *shot, const liquid_settings *settings, double starting,
                    const reporter *report, error *err)
{
    (void)starting;
    if (settings->materials.count || settings->guides.count || settings->forces.count)
        return fail(err, BAD_INPUT,
                    "liquid: materials, guides and forces act on particles, and an ocean without a "
                    "`box` has none; remove them");
    for (size_t i = 0; i < shot->solids.count; i++)
        if (solid_is_soft(solid_at(shot->solids, i)))
            return fail(err, BAD_INPUT,
                        "solids[%zu]: a height field cannot carry cloth or an elastic body; make "
                        "it rigid, or use an SPH solver",
                        i);
    TRY(ocean_check(shot, settings, report, err));
    if (settings->surface_tension > 0 || settings->viscosity > THIN_LIQUID)
        report_warning(
            report,
            "a height field has no viscosity or surface tension; liquid.ocean.friction slows it");
    if (settings->sph.vorticity > 0)
        report_warning(report,
                       "liquid.vorticity acts on particles, and an ocean without a `box` has none");
    return OK;
}

static status create(const stage_context *context, bodies *solids, void *state)
{
    solids->feels_liquid = true;
    return ocean_create(context, solids, &((lone_sea *)state)->sea);
}

static void destroy(void *state)
{
    ocean_destroy(&((lone_sea *)state)->sea);
}

static status start(void *state)
{
    return ocean_start(&((lone_sea *)state)->sea);
}

static status locate(void *state)
{
    (void)state;
    return OK;
}

static status resume(void *state)
{
    return ocean_resume(&((lone_sea *)state)->sea);
}

// A solid crosses no more than a column, and a body that bobs takes several steps over it.
static double longest_step(const void *state, double poured)
{
    const ocean *o = &((const lone_sea *)state)->sea;
    double cell = o->grid.cell, gravity = o->rules.gravity;
    double longest =
        USUAL_SUBSTEPS * OCEAN_COURANT * cell / sqrt(gravity * (o->rules.ceiling - o->rules.floor));
    if (o->solids->any_free)
        longest = fmin(longest, 0.5 * sqrt(cell / gravity));
    return poured * longest > cell ? cell / poured : longest;
}

static status step(void *state, double dt)
{
    (void)dt;
    return ocean_step(&((lone_sea *)state)->sea);
}

static status publish(void *state)
{
    lone_sea *self = state;
    TRY(ocean_publish(&self->sea));
    return ocean_volume(&self->sea, &self->volume);
}

static void report(void *state, int frame)
{
    (void)frame;
    lone_sea *self = state;
    report_figure(&self->sea.context->report, "ocean_volume", self->volume);
    report_figure(&self->sea.context->report, "ocean_substeps", self->sea.substeps);
    self->sea.substeps = 0;
}

const solver ocean_solver = {.thinnest = 2,
                             .state_size = sizeof(lone_sea),
                             .has_no_particles = true,

                             .check = check,
                             .estimate = ocean_estimate,
                             .create = create,
                             .destroy = destroy,
                             .start = start,
                             .locate = locate,
                             .resume = resume,
                             .longest_step = longest_step,
                             .step = step,
                             .publish = publish,
                             .report = report};
