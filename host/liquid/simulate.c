// Runs a solver from frame to frame, in substeps, with the scene's sources.
#include "liquid/simulate.h"

#include "liquid/flip/flip.h"
#include "liquid/guides/guides.h"
#include "liquid/hybrid/hybrid.h"
#include "liquid/ocean/ocean.h"
#include "liquid/sources.h"
#include "liquid/sph/sph.h"

#include <stdlib.h>

enum { SUBSTEP_LIMIT = 100000, MANY_FLIP_SUBSTEPS = 1000 };

// Of sqrt(spacing / acceleration): the longest step under guides and forces.
#define FLIP_FALL_STEP 1.2
#define SPH_FALL_STEP 0.1

// In spacings. An even stream would stretch into slices in a thread, and into spokes in a sheet.
#define STRETCHING_JITTER 0.45

typedef struct simulation {
    const stage_context *context;
    bodies *solids;
    sources sources;
    guidance guides;
    const solver *method;
    void *state;
    bool has_warned;
    int next_frame; // the one that the solver is ready for, or -1
} simulation;

const solver *solver_of(const liquid_settings *settings)
{
    if (settings->has_ocean && !settings->ocean.has_box)
        return &ocean_solver;
    if (settings->solver == SOLVER_HYBRID)
        return &hybrid_solver;
    return settings->solver == SOLVER_FLIP ? &flip_solver : &sph_solver;
}

memory_estimate simulate_estimate(const shot *shot, const liquid_settings *settings)
{
    return solver_of(settings)->estimate(shot, settings);
}

static seeding seeds_of(const stage_context *context)
{
    const liquid_settings *settings = context->settings;
    seeding seeds = solver_of(settings)->seeds;
    if (settings->solver == SOLVER_FLIP &&
        (settings->flip.thin_sheets || flip_is_viscous(context->shot, settings)))
        seeds.stream_jitter = STRETCHING_JITTER;
    return seeds;
}

status simulate_create(const stage_context *context, bodies *solids, void **state)
{
    const solver *method = solver_of(context->settings);
    simulation *s = calloc(1, sizeof *s);
    *state = s;
    if (!s)
        return fail_host_memory(context->err);
    *s = (simulation){.context = context,
                      .solids = solids,
                      .method = method,
                      .state = calloc(1, method->state_size),
                      .next_frame = -1};
    if (!s->state)
        return fail_host_memory(context->err);
    TRY(sources_create(context, solids->set.shapes, seeds_of(context), &s->sources));
    TRY(guidance_create(context, &s->guides));
    TRY(method->create(context, solids, s->state));
    if (method->heed_sources)
        method->heed_sources(s->state, &s->sources);
    return OK;
}

void simulate_destroy(void *state)
{
    simulation *s = state;
    if (s->state && s->method->destroy)
        s->method->destroy(s->state);
    sources_destroy(&s->sources);
    guidance_destroy(&s->guides);
    free(s->state);
    free(s);
}

// A fixed step is shortened until a whole number of them make a frame.
static double steps_left(const simulation *s, double time, double end, double guided_speed)
{
    const liquid_settings *settings = s->context->settings;
    if (settings->has_time_step)
        return ceil((end - time) / settings->time_step * (1 - 1e-6));
    double speed =
        fmax(sources_top_speed(&s->sources, time, end), bodies_top_speed(s->solids, time, end));
    speed = fmax(speed, guided_speed);
    double pull = guidance_pull(&s->guides, time, end),
           longest = s->method->longest_step(s->state, speed);
    if (pull > 0)
        longest = fmin(longest, (liquid_has_grid(settings) ? FLIP_FALL_STEP : SPH_FALL_STEP) *
                                    sqrt(s->context->shot->spacing /
                                         (pull + vec3_length(s->context->shot->gravity))));
    return ceil((end - time) / longest);
}

static double volume_held(const simulation *s)
{
    double spacing = s->context->shot->spacing;
    return s->method->volume ? s->method->volume(s->state)
                             : (double)s->sources.liquid->count * spacing * spacing * spacing;
}

static status run_substeps(simulation *s, int frame)
{
    const stage_context *context = s->context;
    double time = (frame - 1 - context->shot->first_frame) / context->shot->fps;
    double end = (frame - context->shot->first_frame) / context->shot->fps;
    int taken = 0;
    for (; time < end; taken++) {
        double guided_speed = 0;
        TRY(guidance_top_speed(&s->guides, time, end, &guided_speed));
        double left = steps_left(s, time, end, guided_speed);
        if (!(left + taken <= SUBSTEP_LIMIT))
            return fail(context->err, FAILED,
                        "the liquid needs over %d substeps a frame; raise fps, liquid.spacing or "
                        "liquid.time_step, or lower the speeds or the viscosity",
                        SUBSTEP_LIMIT);
        if (left > MANY_FLIP_SUBSTEPS && liquid_has_grid(context->settings) && !s->has_warned) {
            s->has_warned = true;
            report_warning(&context->report,
                           "frame %d needs %.0f substeps, and will be slow; look for a speed, spin "
                           "or surface tension in the wrong units",
                           frame, left);
        }
        if (report_cancelled(&context->report))
            return fail(context->err, CANCELLED, "stopped");
        double next = left > 1 ? time + (end - time) / left : end;
        TRY(bodies_begin_step(s->solids, time, next));
        TRY(sources_place(&s->sources, time));
        TRY(guidance_apply(&s->guides, time, next));
        TRY(s->method->step(s->state, next - time));
        if (s->solids->is_stepping)
            TRY(bodies_end_step(s->solids, NULL, NULL));
        if (!s->method->has_no_particles)
            TRY(sources_pour(&s->sources, time, next, volume_held(s)));
        TRY(s->method->locate(s->state));
        time = next;
    }
    report_figure(&context->report, "substeps", taken);
    return OK;
}

status simulate_advance(void *state, int frame)
{
    simulation *s = state;
    if (frame == s->context->shot->first_frame) {
        TRY(bodies_start(s->solids));
        if (!s->method->has_no_particles)
            TRY(sources_fill(&s->sources));
        TRY(s->method->start(s->state));
    } else {
        if (s->method->retract)
            TRY(s->method->retract(s->state));
        if (frame != s->next_frame) {
            TRY(bodies_resume(s->solids));
            TRY(s->method->resume(s->state));
        }
        TRY(run_substeps(s, frame));
    }
    s->next_frame = frame + 1;
    if (s->method->publish)
        TRY(s->method->publish(s->state));
    s->method->report(s->state, frame);
    return bodies_finish_frame(s->solids);
}
