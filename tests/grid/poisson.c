#include "grid/poisson.h"
#include "support/rig.h"

#include <stdlib.h>

// A ragged set of unknowns with random face weights, and the right-hand side of a known solution.
typedef struct problem {
    grid_layout g;
    float *link, *diagonal, *right, *answer;
} problem;

static bool is_unknown(grid_layout g, int x, int y, int z)
{
    bool inner =
        x > 0 && y > 0 && z > 0 && x < g.size[0] - 1 && y < g.size[1] - 1 && z < g.size[2] - 1;
    return inner && (y < 2 || y < 0.6 * g.size[1] + 3 * sin(0.4 * x + z) || (x + y + z) % 17 == 0);
}

static double apply(const problem *p, const float *value, int cell)
{
    const int strides[3] = {1, p->g.row, p->g.plane};
    double sum = (double)p->diagonal[cell] * value[cell];
    for (int axis = 0; axis < 3; axis++) {
        const float *link = &p->link[(size_t)axis * p->g.span + cell];
        sum -= (double)link[0] * value[cell - strides[axis]] +
               (double)link[strides[axis]] * value[cell + strides[axis]];
    }
    return sum;
}

static problem make_problem(int nx, int ny, int nz)
{
    grid_layout g = grid_lay_out(nx, ny, nz);
    size_t span = (size_t)g.span;
    float *all = calloc(6 * span, sizeof *all);
    cr_assert(all);
    problem p = {g, all, all + 3 * span, all + 4 * span, all + 5 * span};
    uint32_t random = 5;
    for (size_t i = 0; i < 3 * span; i++)
        p.link[i] = 0.3F + 0.7F * test_random(&random);
    for (int i = 0; i < g.plane * nz; i++) {
        int cell = g.first + i;
        if (!is_unknown(g, i % g.row, i % g.plane / g.row, i / g.plane))
            continue;
        p.answer[cell] = test_random(&random) + 0.1F * (float)(i % g.row);
        p.diagonal[cell] = p.link[cell] + p.link[cell + 1] + p.link[span + cell] +
                           p.link[span + cell + g.row] + p.link[2 * span + cell] +
                           p.link[2 * span + cell + g.plane];
    }
    for (int cell = g.first; cell < g.span - g.first; cell++)
        p.right[cell] = p.diagonal[cell] > 0 ? (float)apply(&p, p.answer, cell) : 0;
    return p;
}

static float *solve(rig *r, const problem *p, int expected, poisson_state *ended)
{
    size_t bytes = (size_t)p->g.span * sizeof(float);
    poisson *solver = calloc(1, sizeof *solver);
    buffer *solution = NULL;
    cr_assert(solver);
    MUST(r, poisson_create(r->owner, p->g, solver));
    MUST(r, grid_create_zeros(r->owner, "solution", (size_t)p->g.span, &solution));
    solver->matrix.strip_count = (size_t)p->g.strip_count;
    solver->tolerance = 1e-5;
    MUST(r, buffer_write(solver->matrix.link, 0, 3 * bytes, p->link));
    MUST(r, buffer_write(solver->matrix.diagonal, 0, bytes, p->diagonal));
    MUST(r, buffer_write(solver->matrix.residual, 0, bytes, p->right));
    MUST(r, multigrid_coarsen(&solver->matrix));
    MUST(r, poisson_start(solver, solution, false));
    MUST(r, poisson_finish(solver, expected, 100, ended));
    free(solver);
    return rig_download(r, solution, bytes);
}

Test(poisson, finds_a_known_solution_in_few_iterations_at_any_size)
{
    const int sizes[][3] = {{3, 3, 3}, {16, 5, 4}, {17, 13, 3}, {33, 18, 23}, {97, 61, 67}};
    rig *r = rig_open(0);
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        problem p = make_problem(sizes[i][0], sizes[i][1], sizes[i][2]);
        poisson_state ended;
        float *got = solve(r, &p, 1, &ended);
        int wrong = 0;
        for (int cell = 0; cell < p.g.span; cell++)
            wrong += !(fabsf(got[cell] - p.answer[cell]) <= 1e-3F);
        cr_expect_eq(wrong, 0, "size %zu", i);
        cr_expect(HAS_CONVERGED(ended) && ended.iterations <= 16, "%d iterations",
                  ended.iterations);
        free(got);
        free(p.link);
    }
    rig_close(r);
}

Test(poisson, gives_the_same_bits_however_it_is_queued_and_in_the_gpu_form)
{
    problem p = make_problem(50, 37, 29);
    rig *r = rig_open(0);
    rig *gpu = rig_open(1);
    poisson_state ended;
    float *results[] = {solve(r, &p, 1, &ended), solve(r, &p, 40, &ended),
                        solve(gpu, &p, 7, &ended)};
    for (int i = 1; i < 3; i++) {
        cr_expect_arr_eq(results[0], results[i], (size_t)p.g.span * sizeof(float));
        free(results[i]);
    }
    free(results[0]);
    free(p.link);
    rig_close(r);
    rig_close(gpu);
}
