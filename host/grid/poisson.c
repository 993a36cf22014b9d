#include "grid/poisson.h"

// With a good preconditioner steps are near 1. A long one follows a sealed body's free constant.
#define LONGEST_STEP 16.0

size_t poisson_sum_rows(size_t strips)
{
    return (strips + STRIPS_PER_SUM - 1) / STRIPS_PER_SUM;
}

status poisson_create(workspace *owner, grid_layout grid, poisson *p)
{
    *p = (poisson){0};
    TRY(multigrid_create(owner, grid, &p->matrix));
    TRY(grid_create_zeros(owner, "direction", (size_t)grid.span, &p->direction));
    TRY(grid_create_zeros(owner, "direction image", (size_t)grid.span, &p->direction_image));
    return grid_create_zeros(owner, "sums", poisson_sum_rows((size_t)grid.strip_count) * 2 * STRIP,
                             &p->sums);
}

status poisson_clear(poisson *p)
{
    multigrid *m = &p->matrix;
    return LAUNCH(m->dev, "poisson_clear", strip_items(m->dev, m->strip_count), m->strips,
                  m->diagonal, m->guess, m->half_guess);
}

status poisson_start(poisson *p, buffer *solution, bool carries_on)
{
    multigrid *m = &p->matrix;
    p->solution = solution;
    p->restarts = true;
    p->is_first = !carries_on;
    return LAUNCH(m->dev, "poisson_start", strip_items(m->dev, m->strip_count), m->strips,
                  BY_VALUE(m->levels[0]), m->link, m->diagonal, solution, m->residual, m->guess,
                  m->half_guess, m->state);
}

static status iterate(poisson *p)
{
    multigrid *m = &p->matrix;
    size_t rows = poisson_sum_rows(m->strip_count);
    double least_energy = p->least_error * p->least_error * (double)m->strip_count * STRIP;
    TRY(multigrid_cycle(m));
    TRY(LAUNCH(m->dev, "poisson_apply", strip_items(m->dev, rows), m->strips, m->strip_count,
               BY_VALUE(m->levels[0]), m->link, m->diagonal, m->residual, m->guess, m->half_guess,
               p->sums, m->state));
    if (p->term.apply)
        TRY(p->term.apply(p->term.context, m->guess, m->half_guess));
    TRY(LAUNCH(m->dev, "poisson_choose_step", 1, p->sums, rows * STRIP, m->state, p->restarts,
               p->is_first, p->tolerance, least_energy, LONGEST_STEP, p->term.work,
               p->term.work_count));
    return LAUNCH(m->dev, "poisson_step", strip_items(m->dev, m->strip_count), m->strips,
                  m->diagonal, m->guess, m->half_guess, p->direction, p->direction_image,
                  p->solution, m->residual, m->state, p->restarts);
}

status poisson_iterate(poisson *p, int iterations)
{
    for (int i = 0; i < iterations; i++) {
        TRY(iterate(p));
        p->restarts = p->is_first = false;
    }
    return OK;
}

status iterate_to_the_end(iteration solve, int expected, int limit, poisson_state *ended)
{
    int batch = 2;
    for (int queued = 0, next = expected > 1 ? expected : 1;; next = batch, batch *= 2) {
        next = next < limit - queued ? next : limit - queued;
        queued += next;
        TRY(solve.queue(solve.context, next));
        TRY(buffer_read(solve.state, 0, sizeof *ended, ended));
        if (HAS_CONVERGED(*ended) || queued == limit)
            return OK;
    }
}

static status queue_iterations(void *context, int iterations)
{
    return poisson_iterate(context, iterations);
}

status poisson_finish(poisson *p, int expected, int limit, poisson_state *ended)
{
    return iterate_to_the_end((iteration){queue_iterations, p, p->matrix.state}, expected, limit,
                              ended);
}
