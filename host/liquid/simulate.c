// Runs a solver from frame to frame, in substeps, with the scene's sources.
#include "liquid/simulate.h"

#include "liquid/flip/flip.h"
#include "liquid/sources.h"

#include <stdlib.h>

enum { SUBSTEP_LIMIT = 100000 };

typedef struct simulation {
    const stage_context *context;
    sources sources;
    flip solver;
    int next_frame; // the one that the solver is ready for, or -1
} simulation;

memory_estimate simulate_estimate(const shot *shot, const liquid_settings *settings)
{
    return flip_estimate(shot, &settings->flip);
}

status simulate_create(const stage_context *context, void **state)
{
    const liquid_settings *settings = context->settings;
    simulation *s = calloc(1, sizeof *s);
    *state = s;
    if (!s)
        return fail_host_memory(context->err);
    s->context = context;
    s->next_frame = -1;
    TRY(sources_create(context, settings->sources, &s->sources));
    return flip_create(context, &settings->flip, settings->drains, &s->solver);
}

void simulate_destroy(void *state)
{
    free(state);
}

static status run_substeps(simulation *s, int frame)
{
    const stage_context *context = s->context;
    double time = (frame - 1 - context->shot->first_frame) / context->shot->fps;
    double end = (frame - context->shot->first_frame) / context->shot->fps;
    int taken = 0;
    for (; time < end; taken++) {
        double speed = fmax(s->solver.top_speed, sources_top_speed(&s->sources, time, end));
        double left = ceil((end - time) / flip_longest_step(&s->solver, speed));
        if (!(left + taken <= SUBSTEP_LIMIT))
            return fail(context->err, FAILED,
                        "liquid at %.3g m/s needs over %d substeps a frame; raise fps or "
                        "liquid.spacing, or lower the speeds",
                        speed, SUBSTEP_LIMIT);
        if (report_cancelled(&context->report))
            return fail(context->err, CANCELLED, "stopped");
        double next = left > 1 ? time + (end - time) / left : end;
        TRY(flip_step(&s->solver, next - time));
        TRY(sources_pour(&s->sources, time, next));
        TRY(flip_locate_particles(&s->solver));
        time = next;
    }
    report_figure(&context->report, "substeps", taken);
    return OK;
}

status simulate_advance(void *state, int frame)
{
    simulation *s = state;
    if (frame == s->context->shot->first_frame) {
        TRY(sources_fill(&s->sources));
        TRY(flip_locate_particles(&s->solver));
    } else {
        if (frame != s->next_frame)
            TRY(flip_resume(&s->solver));
        TRY(run_substeps(s, frame));
    }
    s->next_frame = frame + 1;
    flip_report(&s->solver, frame);
    return OK;
}
