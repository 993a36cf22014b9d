// The five pressure steps.
#include "liquid/sph/sph.h"

// Of the last step's pressure. With more than half, the slowest waves would grow.
#define WARM_START 0.5

#define RELAXED 0.5 // see sph_state_equation

typedef enum solve_kind { SOLVE_DENSITY, SOLVE_DIVERGENCE } solve_kind;

typedef struct solve {
    solve_kind kind;
    int method; // a solver
    double dt, allowed;
    int fewest;
    const buffer *velocity; // without pressure; NULL where nothing moves
    const buffer *least;    // impulse; NULL for 0
    buffer *impulse;
} solve;

// m/s for a Pa.
static double to_impulse(const sph *s, double dt)
{
    return dt / (s->settings->density * s->support * LATTICE_MOMENT);
}

static status rescale(sph *s, double factor, const buffer *from, const buffer *more, buffer *to)
{
    return LAUNCH(s->dev, "sph_rescale", s->liquid->count, factor, from, more, to);
}

static status push(sph *s, int number, double factor, const buffer *impulse, const buffer *velocity,
                   buffer *pushed)
{
    return LAUNCH(s->dev, "sph_push", s->near.tiles, PAIRS(s), number, s->ledger, factor, s->mass,
                  s->closeness, s->wall_slope, impulse, velocity, pushed);
}

static status iterate(sph *s, const solve *job, int number)
{
    sph_turn turn = {(float)(job->dt / s->support), (float)(s->support / job->dt), number};
    size_t tiles = s->near.tiles;
    buffer *motion = job->velocity ? s->motion : NULL;
    bool is_divergence = job->kind == SOLVE_DIVERGENCE;
    const buffer *trial = is_divergence && number == 1 ? job->velocity : s->trial;
    if (is_divergence && number > 1)
        TRY(push(s, number - 1, 1, job->impulse, job->velocity, s->trial));
    if (job->method == SOLVER_PCISPH || job->method == SOLVER_PBF)
        TRY(LAUNCH(s->dev, "sph_check_places", tiles, PAIRS(s), BY_VALUE(turn), s->ledger,
                   job->method == SOLVER_PBF, s->mass, s->closeness, s->wall_slope, motion,
                   s->density, s->own_density, s->yield, trial, job->impulse, s->change,
                   s->tallies));
    else
        TRY(LAUNCH(s->dev, "sph_check_divergence", tiles, PAIRS(s), BY_VALUE(turn), s->ledger,
                   !is_divergence, s->closeness, s->wall_slope, motion, s->density, s->yield,
                   job->least, trial, job->impulse, s->change, s->tallies));
    uint64_t allowed = (uint64_t)(job->allowed * (double)s->liquid->count * TALLY_ONE);
    TRY(LAUNCH(s->dev, "sph_judge", 1, number, job->fewest, allowed, s->tallies, s->ledger));
    if (is_divergence)
        return OK;
    if (job->method != SOLVER_PBF)
        return push(s, number, 1, job->impulse, job->velocity, s->trial);
    TRY(LAUNCH(s->dev, "sph_push_ahead", tiles, PAIRS(s), BY_VALUE(turn), s->ledger, s->mass,
               s->closeness, s->wall_slope, motion, s->density, s->own_density, s->change, s->trial,
               s->velocity));
    buffer_swap(s->trial, s->velocity);
    return OK;
}

// A density solve leaves the velocities in `trial`. It queues as many iterations as the last solve
// took before it asks whether they were enough.
static status run_solve(sph *s, const solve *job)
{
    int *usual = &s->usual_iterations[job->kind], queued = 0;
    for (int batch = *usual > job->fewest ? *usual : job->fewest; queued < MOST_ITERATIONS;
         batch = 1 + queued / 4) {
        for (int i = 0; i < batch && queued < MOST_ITERATIONS; i++)
            TRY(iterate(s, job, ++queued));
        TRY(buffer_read(s->ledger, 0, sizeof s->found, &s->found));
        if (s->found.done)
            break;
    }
    *usual = (int)s->found.iterations;
    return OK;
}

// Its impulses are applied with those of the density solve, which saves a sweep.
status sph_stop_compressing(sph *s, double dt)
{
    TRY(buffer_fill(s->calming, s->liquid->count, 0));
    TRY(run_solve(s, &(solve){SOLVE_DIVERGENCE, SOLVER_DFSPH, dt, s->tolerance, 1, s->velocity,
                              NULL, s->calming}));
    s->figures.divergence_iterations += (int)s->found.iterations;
    s->figures.unconverged += !s->found.done;
    if (!s->found.done)
        s->figures.worst_error = fmax(s->figures.worst_error, ledger_mean(s, s->found.error));
    return OK;
}

static status follow_state_equation(sph *s, double dt)
{
    double sound = sph_sound_speed(s, dt), gravity = vec3_length(s->context->shot->gravity);
    // About the time that sound takes through the deepest liquid that the scene can have.
    double depth = gravity > 0 ? s->scene_speed * s->scene_speed / (2 * gravity) : 0;
    double memory = fmin(fmax(0.5 * depth, 5 * s->support), 100 * s->support) / sound;
    TRY(LAUNCH(s->dev, "sph_state_equation", s->liquid->count, s->settings->density * sound * sound,
               dt / (dt + memory), RELAXED, to_impulse(s, dt), s->mass, s->density, s->pressure,
               s->impulse));
    return push(s, 0, 1, s->impulse, s->velocity, s->velocity);
}

status sph_add_pressure(sph *s, double dt)
{
    int method = s->settings->solver;
    if (method == SOLVER_WCSPH)
        return follow_state_equation(s, dt);
    TRY(rescale(s, WARM_START * to_impulse(s, dt), s->pressure, s->calming, s->impulse));
    TRY(push(s, 0, 1, s->impulse, s->velocity, s->trial));
    TRY(run_solve(s, &(solve){SOLVE_DENSITY, method, dt, sph_error_allowed(s),
                              sph_fewest_iterations(s), s->velocity, s->calming, s->impulse}));
    sph_heed_solve(s);
    s->figures.iterations += (int)s->found.iterations;
    s->figures.unconverged += !s->found.done;
    s->figures.worst_error = fmax(s->figures.worst_error, ledger_mean(s, s->found.error));
    buffer_swap(s->velocity, s->trial);
    return rescale(s, 1 / to_impulse(s, dt), s->impulse, NULL, s->pressure);
}

status sph_push_apart(sph *s)
{
    TRY(buffer_fill(s->impulse, s->liquid->count, 0));
    TRY(buffer_fill(s->trial, 3 * s->liquid->count, 0));
    return run_solve(
        s, &(solve){SOLVE_DENSITY, SOLVER_IISPH, 1, s->compression / 2, 6, NULL, NULL, s->impulse});
}

status sph_add_last_pressure(sph *s, double dt, double factor, buffer *velocity)
{
    // Unsmoothed, its noise would feed itself.
    if (factor > 0)
        TRY(LAUNCH(s->dev, "sph_smooth_pressure", s->near.tiles, PAIRS(s), to_impulse(s, dt),
                   s->pressure, s->impulse));
    return push(s, 0, factor, s->impulse, velocity, velocity);
}
