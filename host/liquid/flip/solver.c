// FLIP as simulate.c sees it.
#include "liquid/flip/flip.h"

static void warn_of_idle_settings(const shot *shot, const liquid_settings *settings,
                                  const reporter *report)
{
    if (settings->sph.vorticity > 0)
        report_warning(report, "liquid.vorticity is %g, but only the SPH solvers confine vorticity",
                       settings->sph.vorticity);
    const bubble_settings *air = &settings->flip.bubbles;
    vec3 room = vec3_sub(shot->domain.max, shot->domain.min);
    if (settings->flip.has_bubbles && air->has_radius &&
        2 * air->radius > fmin(room.x, fmin(room.y, room.z)))
        report_warning(report,
                       "liquid.bubbles.radius is %g m, so the largest will not fit in the domain, "
                       "and there may be none; lower it",
                       air->radius);
    bool grips = shot->domain.grip.friction > USUAL_GRIP.friction;
    for (size_t i = 0; i < shot->solids.count; i++) {
        const solid_settings *solid = (const solid_settings *)shot->solids.items + i;
        bounds box = shape_bounds(&solid->shape);
        vec3 size = vec3_sub(box.max, box.min);
        grips |= solid->grip.friction > USUAL_GRIP.friction;
        double length = fmax(size.x, fmax(size.y, size.z)) / shot->spacing;
        // A body under LEAST_BODY is refused, and needs no warning.
        if (solid->shape.is_free && length >= LEAST_BODY && length < 2 * (1 - 1e-6))
            report_warning(report,
                           "solids[%zu] is smaller than a cell, so it will float too high and move "
                           "too slowly; lower liquid.spacing",
                           i);
        if (!solid->shape.model &&
            fmin(size.x, fmin(size.y, size.z)) < 2 * shot->spacing * (1 - 1e-6) &&
            shape_overlaps(&solid->shape, shot->extent))
            report_warning(
                report,
                "solids[%zu] is thinner than a cell, so liquid may press through it; thicken "
                "it to %g m, or lower liquid.spacing",
                i, 2 * shot->spacing);
    }
    if (grips && !flip_is_viscous(shot, settings))
        report_warning(report, "a wall or solid has friction, but flip slips freely unless the "
                               "liquid is viscous; the SPH solvers do not");
}

static status check(const shot *shot, const liquid_settings *settings, double starting,
                    const reporter *report, error *err)
{
    if (settings->materials.count)
        return fail(err, BAD_INPUT,
                    "liquid.materials: flip simulates one liquid; set liquid.solver=dfsph");
    const bubble_settings *air = &settings->flip.bubbles;
    if (settings->flip.has_bubbles && air->has_radius &&
        flip_bubble_odds(air->share, air->radius, shot->spacing) > 1)
        return fail(err, BAD_INPUT,
                    "liquid.bubbles: they would outnumber the particles; raise their radius, or "
                    "lower their share");
    TRY(flip_check_size(shot, starting, err));
    warn_of_idle_settings(shot, settings, report);
    return OK;
}

static status create(const stage_context *context, bodies *solids, void *state)
{
    solids->feels_liquid = true;
    return flip_create(context, solids, state);
}

static void heed_sources(void *state, sources *nozzles)
{
    ((flip *)state)->sources = nozzles;
}

static double volume(const void *state)
{
    return flip_volume(state);
}

static void destroy(void *state)
{
    flip_destroy(state);
}

static status locate(void *state)
{
    return flip_locate_particles(state);
}

static status resume(void *state)
{
    return flip_resume(state);
}

static double longest_step(const void *state, double poured)
{
    return flip_longest_step(state, fmax(((const flip *)state)->top_speed, poured));
}

static status step(void *state, double dt)
{
    return flip_step(state, dt);
}

static void report(void *state, int frame)
{
    flip_report(state, frame);
}

// The jitter is enough to break the lattice's symmetry, and too little to stir still water.
const solver flip_solver = {.seeds = {.jitter = 0.05},
                            .thinnest = 2,
                            .state_size = sizeof(flip),

                            .check = check,
                            .estimate = flip_estimate,
                            .create = create,
                            .heed_sources = heed_sources,
                            .destroy = destroy,
                            .volume = volume,
                            .start = locate,
                            .locate = locate,
                            .resume = resume,
                            .longest_step = longest_step,
                            .step = step,
                            .report = report};
