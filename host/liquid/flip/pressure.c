// Adds gravity, makes the grid's velocity free of divergence, and corrects the particles' density.
#include "liquid/flip/flip.h"

enum { RELEASE_ROUNDS = 2, ITERATION_LIMIT = 100, SOLVE_LIMIT = 3 };

// The share of the density error that a substep removes. The solve is rough and may overshoot.
#define DENSITY_RATE 0.7

// Under tension, most of the pressure is an even one that moves nothing.
#define TENSE_TOLERANCE 0.2

// In cells a substep. Liquid in free fall has nothing but rounding to correct.
#define NEGLIGIBLE_SPEED 1e-7

static status build_matrix(flip *f)
{
    multigrid *matrix = &f->solver.matrix;
    TRY(LAUNCH(f->dev, "flip_build_matrix", flip_cell_items(f), matrix->strips,
               BY_VALUE(f->tank.grid), matrix->link, f->fullness, f->momentum, f->guest.fed,
               matrix->diagonal, f->inflow, matrix->residual, f->face_flags));
    f->solver.term = (poisson_term){0};
    TRY(flip_guess_pressure(f));
    if (f->movers.count)
        TRY(flip_couple(f));
    return multigrid_coarsen(matrix);
}

static status release_walls(flip *f)
{
    multigrid *matrix = &f->solver.matrix;
    TRY(LAUNCH(f->dev, "flip_release_walls", flip_cell_items(f), matrix->strips,
               BY_VALUE(f->tank.grid), matrix->link, f->face_flags, f->inflow, f->pressure,
               matrix->diagonal, matrix->residual));
    TRY(LAUNCH(f->dev, "flip_zero_released", flip_cell_items(f), matrix->strips, matrix->diagonal,
               f->pressure));
    if (f->movers.count)
        TRY(flip_update_inflow(f));
    TRY(multigrid_coarsen(matrix));
    return poisson_start(&f->solver, f->pressure, true);
}

// Solves again for as long as contacts and joints change the bodies' motion.
static status settle_bodies(flip *f, poisson_state *ended)
{
    for (int solves = 1;; solves++) {
        bool has_changed = false;
        TRY(flip_review_bodies(f, solves < SOLVE_LIMIT, &has_changed));
        if (!has_changed)
            return OK;
        TRY(release_walls(f));
        TRY(poisson_finish(&f->solver, 2, ITERATION_LIMIT, ended));
    }
}

// Rough rounds find where the liquid leaves the walls; the last one converges.
static status solve_pressure(flip *f, double dt)
{
    poisson_state ended;
    f->solver.tolerance = liquid_tolerance(f->context->settings) * (f->level ? TENSE_TOLERANCE : 1);
    f->solver.least_error = NEGLIGIBLE_SPEED;
    TRY(build_matrix(f));
    TRY(poisson_start(&f->solver, f->pressure, false));
    for (int round = 0; round < RELEASE_ROUNDS; round++) {
        TRY(poisson_iterate(&f->solver, 1));
        TRY(release_walls(f));
    }
    int expected = f->last_iterations - RELEASE_ROUNDS;
    TRY(poisson_finish(&f->solver, expected, ITERATION_LIMIT, &ended));
    f->last_iterations = ended.iterations;
    if (f->viscous.flow) {
        TRY(flip_diffuse(f, dt));
        TRY(release_walls(f));
        TRY(poisson_finish(&f->solver, 3, ITERATION_LIMIT, &ended));
    }
    if (f->movers.count)
        TRY(settle_bodies(f, &ended));
    f->figures.iterations += ended.iterations;
    f->figures.unconverged += !HAS_CONVERGED(ended);
    if (!HAS_CONVERGED(ended) || ended.energy < ended.first_energy)
        f->figures.worst_error =
            fmax(f->figures.worst_error, sqrt(fmax(ended.energy / ended.first_energy, 0)));
    return OK;
}

// Every substep corrects again, so this solve can be rough.
static status solve_density(flip *f)
{
    multigrid *matrix = &f->solver.matrix;
    TRY(LAUNCH(f->dev, "flip_density_excess", flip_cell_items(f), matrix->strips,
               BY_VALUE(f->tank.grid), DENSITY_RATE, matrix->link, f->capacity, f->fullness,
               f->mass, matrix->residual));
    f->solver.term = (poisson_term){0};
    TRY(poisson_start(&f->solver, f->mass, false));
    return poisson_iterate(&f->solver, 1);
}

vec3 flip_gravity(const flip *f, double dt)
{
    return vec3_scale(f->context->shot->gravity, dt * dt / f->tank.cell);
}

status flip_add_gravity(flip *f, double dt)
{
    const multigrid *matrix = &f->solver.matrix;
    TRY(LAUNCH(f->dev, "flip_add_gravity", flip_cell_items(f), matrix->strips, BY_VALUE(f->tank),
               flip_gravity(f, dt), f->capacity, f->profile, f->mass, f->weight, matrix->link,
               f->clearance, f->movers.still_clearance, f->momentum, f->unforced, f->fullness));
    return flip_fill_gaps(f);
}

status flip_project(flip *f, double dt)
{
    const multigrid *matrix = &f->solver.matrix;
    vec3 gravity = flip_gravity(f, dt);
    bool corrects = f->settings->density_correction;
    TRY(flip_fill_deep(f));
    TRY(flip_survey_sheets(f));
    TRY(flip_add_tension(f, dt));
    TRY(solve_pressure(f, dt));
    TRY(flip_open_balance(f, gravity, flip_share_kept(f, dt)));
    if (corrects)
        TRY(solve_density(f));
    return LAUNCH(f->dev, "flip_subtract_gradient", flip_cell_items(f), matrix->strips,
                  BY_VALUE(f->tank.grid), gravity, flip_share_kept(f, dt), matrix->link,
                  f->fullness, f->pressure, corrects ? f->mass : NULL, f->unforced,
                  flip_viscous_share(f, dt), f->momentum, f->weight, f->face_flags);
}
