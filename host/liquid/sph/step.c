// One substep of SPH, and the settling of the first frame.
#include "liquid/sph/sph.h"

enum { MOST_SETTLING_ROUNDS = 60, ROUNDS_TO_ESCAPE = 15 };

#define SETTLED_WORST 0.01 // compression
#define SETTLING_MOVE 0.1  // spacings a round

static status move(sph *s, double dt, double farthest, buffer *velocity)
{
    return LAUNCH(s->dev, "sph_move", sph_bundles(s), s->liquid->count, BY_VALUE(s->bounds),
                  s->solids, dt, farthest, velocity, s->position);
}

static status sph_step(void *state, double dt)
{
    sph *s = state;
    if (!s->liquid->count)
        return OK;
    s->figures.steps++;
    s->figures.farthest = fmax(s->figures.farthest, s->top_speed * dt / s->context->shot->spacing);
    if (s->settings->solver == SOLVER_DFSPH)
        TRY(sph_stop_compressing(s, dt));
    TRY(sph_add_forces(s, dt));
    TRY(sph_add_pressure(s, dt));
    TRY(sph_move_solids(s, dt));
    return move(s, dt, 0, s->velocity);
}

static status sph_locate(void *state)
{
    sph *s = state;
    TRY(sph_remove_leavers(s));
    TRY(sph_search(s));
    sph_heed_compression(s);
    s->figures.compression += s->compression;
    return OK;
}

// A frame is stored in sorted order and the sort is stable, so this finds what the writer had
// found.
static status sph_resume(void *state)
{
    return sph_search(state);
}

// A lattice lies too close to walls and solids that do not follow it. Moving the particles apart
// beforehand gives them no speed.
static status sph_start(void *state)
{
    sph *s = state;
    sph_start_pace(s);
    TRY(buffer_fill(s->pressure, s->liquid->count, 0));
    TRY(sph_search(s));

    for (int round = 0; round < MOST_SETTLING_ROUNDS; round++) {
        if (s->compression <= fmin(s->tolerance, 1e-3) / 4 &&
            s->found.worst <= SETTLED_WORST * TALLY_ONE)
            break;
        if (report_cancelled(&s->context->report))
            return fail(s->context->err, CANCELLED, "stopped");
        TRY(sph_push_apart(s));
        TRY(move(s, 1, SETTLING_MOVE * s->context->shot->spacing, s->trial));
        TRY(sph_search(s));
        if (round % ROUNDS_TO_ESCAPE == ROUNDS_TO_ESCAPE - 1) {
            TRY(sph_remove_wedged(s));
            TRY(sph_search(s));
        }
    }
    TRY(sph_remove_leavers(s));
    return s->liquid->count == s->located_count ? OK : sph_search(s);
}

static void sph_report(void *state, int frame)
{
    sph *s = state;
    const reporter *to = &s->context->report;
    const sph_figures *f = &s->figures;
    double compression = f->steps ? f->compression / f->steps : s->compression;
    report_figure(to, "iterations", f->iterations);
    if (s->settings->solver == SOLVER_DFSPH)
        report_figure(to, "divergence_iterations", f->divergence_iterations);
    report_figure(to, "pressure_error", f->worst_error);
    report_figure(to, "compression", compression);
    report_figure(to, "top_speed", s->top_speed);
    report_figure(to, "removed", (double)f->removed);
    report_figure(to, "crowded", (double)f->crowded);

    const char *remedy =
        s->settings->has_time_step ? "lower liquid.time_step" : "give the liquid more room";
    if (f->unconverged)
        report_warning(to,
                       "frame %d: %d pressure solves stopped at an error of up to %.2g; %s, or "
                       "raise liquid.tolerance",
                       frame, f->unconverged, f->worst_error, remedy);
    else if (compression > s->tolerance)
        report_warning(to,
                       "frame %d: the liquid is compressed by %.2g; %s, or raise liquid.tolerance",
                       frame, compression, remedy);
    else if (f->farthest > 1 && s->settings->has_time_step)
        report_warning(to, "frame %d: particles move up to %.2g spacings a step; %s", frame,
                       f->farthest, remedy);
    s->figures = (sph_figures){0};
}

static void sph_destroy(void *state)
{
    arena_free(&((sph *)state)->memory);
}

const solver sph_solver = {.seeds = {.jitter = 0.001, .clearance = 0.45, .fits_walls = true},
                           .thinnest = 1.3,
                           .state_size = sizeof(sph),
                           .check = sph_check,
                           .estimate = sph_estimate,
                           .create = sph_create,
                           .destroy = sph_destroy,
                           .start = sph_start,
                           .locate = sph_locate,
                           .resume = sph_resume,
                           .longest_step = sph_longest_step,
                           .step = sph_step,
                           .report = sph_report};
