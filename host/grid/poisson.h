// Solves a 7-point system by conjugate gradients with a multigrid preconditioner. Convergence is
// judged on the device, so the result does not depend on how many iterations the host queues.
#pragma once

#include "grid/multigrid.h"

enum { POISSON_BYTES_PER_CELL = 42 };

// A symmetric part of the matrix beside its 7 points, which the preconditioner does not know.
typedef struct poisson_term {
    // Adds the term times `value` to `image`. Leaves `value` . that in `work`, as a few floats.
    status (*apply)(void *context, const buffer *value, buffer *image);
    void *context;
    const buffer *work;
    size_t work_count;
} poisson_term;

typedef struct poisson {
    multigrid matrix;
    buffer *direction, *direction_image, *sums;
    double tolerance;   // on the error in the solution's gradient, as a share of that gradient
    double least_error; // an error per cell that is small enough in any case

    poisson_term term; // all zeros for none

    buffer *solution;
    bool restarts, is_first;
} poisson;

status poisson_create(workspace *owner, grid_layout grid, poisson *p);

// Empties the matrix's strips. Call it before changing the list of strips.
status poisson_clear(poisson *p);

// Starts on the right-hand side in matrix.residual, from the values in `solution`, which is 0 in
// every cell that is no unknown. `carries_on` keeps the measure of error and the count of
// iterations of the solve before, for a matrix that has changed a little. The caller has already
// taken the term times `solution` off the right-hand side.
status poisson_start(poisson *p, buffer *solution, bool carries_on);

// Queues iterations, and does not wait.
status poisson_iterate(poisson *p, int iterations);

// Iterates until converged or at `limit` in all. The first wait comes after `expected` more.
status poisson_finish(poisson *p, int expected, int limit, poisson_state *ended);

// Any solve that poisson_choose_step judges.
typedef struct iteration {
    status (*queue)(void *context, int iterations);
    void *context;
    const buffer *state;
} iteration;

status iterate_to_the_end(iteration solve, int expected, int limit, poisson_state *ended);

// Rows of STRIP partial sums in a dot product over so many strips.
size_t poisson_sum_rows(size_t strips);
