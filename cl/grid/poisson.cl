// Preconditioned conjugate gradients with one reduction an iteration (Chronopoulos and Gear 1989).
// Sums run down fixed columns, so their order does not depend on the lane width.
#include "grid/passes.h"
#include "grid/smooth.h"

kernel void poisson_clear(int items, global const int4 *strips, global float *diagonal,
                          global float *guess, global float *half_guess)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    store_lanes((lanes)0.0f, diagonal + cell);
    store_lanes((lanes)0.0f, guess + cell);
    store_lanes((lanes)0.0f, half_guess + cell);
}

// Starts from `solution`, with the right-hand side in `residual`.
kernel void poisson_start(int items, global const int4 *strips, grid_layout g,
                          global const float *link, global const float *diagonal,
                          global const float *solution, global float *residual, global float *guess,
                          global float *half_guess, global poisson_state *state)
{
    if ((int)get_global_id(0) >= items)
        return;
    if (get_global_id(0) == 0)
        state->stopped = state->finishing = 0;
    place at = item_place(strips, get_global_id(0));
    lanes own = load_lanes(diagonal + at.cell);
    lanes defect = 0.0f;
    if (any_lane(own > 0.0f)) {
        lanes pulled = linked_sum(link + at.cell, solution + at.cell, g, at.plain);
        defect = fma(-own, load_lanes(solution + at.cell), load_lanes(residual + at.cell) + pulled);
        store_lanes(defect, residual + at.cell);
    }
    store_lanes((lanes)0.0f, guess + at.cell);
    store_lanes(relaxation(at, RED, defect, own), half_guess + at.cell);
}

// image = A guess, and the partial sums of residual . guess and guess . image.
kernel HEAVY void poisson_apply(int items, global const int4 *strips, int strip_count,
                                grid_layout g, global const float *link,
                                global const float *diagonal, global const float *residual,
                                global const float *guess, global float *image, global float *sums,
                                global const poisson_state *state)
{
    int item = get_global_id(0);
    if (item >= items || HAS_CONVERGED(*state))
        return;
    int first = item / ITEMS_PER_STRIP * STRIPS_PER_SUM;
    lanes energy = 0.0f, curvature = 0.0f;
    for (int strip = first; strip < min(first + STRIPS_PER_SUM, strip_count); strip++) {
        place at = item_place(strips, strip * ITEMS_PER_STRIP + item % ITEMS_PER_STRIP);
        int cell = at.cell;
        lanes own = load_lanes(diagonal + cell);
        if (!any_lane(own > 0.0f))
            continue;
        lanes value = load_lanes(guess + cell);
        lanes applied = fma(own, value, -linked_sum(link + cell, guess + cell, g, at.plain));
        applied = own > 0.0f ? applied : (lanes)0.0f;
        store_lanes(applied, image + cell);
        energy = own > 0.0f ? fma(load_lanes(residual + cell), value, energy) : energy;
        curvature = fma(applied, value, curvature);
    }
    store_lanes(energy, sums + item * LANES);
    store_lanes(curvature, sums + (items + item) * LANES);
}

INLINE void choose_step(global poisson_state *state, float energy, float curvature, int restarts,
                        int is_first, float tolerance, float least_energy, float longest)
{
    if (is_first) {
        state->first_energy = energy;
        state->iterations = 0;
    }
    float beta = restarts ? 0.0f : energy / state->energy;
    if (!restarts)
        curvature -= beta * energy / state->alpha;
    state->energy = energy;
    if (!(energy > least_energy && curvature > 0.0f)) {
        state->stopped = 1;
        return;
    }
    state->alpha = min_of(energy / curvature, longest);
    state->beta = beta;
    state->iterations++;
    state->finishing = energy <= tolerance * tolerance * state->first_energy;
}

// `work` holds the parts of guess . image that a term beside the 7 points has.
kernel GROUP(SUM_COLUMNS /
             LANES) void poisson_choose_step(int items, global const float *sums, int sum_count,
                                             global poisson_state *state, int restarts,
                                             int is_first, float tolerance, float least_energy,
                                             float longest, global const float *work,
                                             int work_count)
{
    local float columns[2][SUM_COLUMNS];
    (void)items; // one whole group
    int column = get_local_id(0) * LANES;
    lanes energy = 0.0f, curvature = 0.0f;
    for (int i = column; i < sum_count; i += SUM_COLUMNS) {
        energy += load_lanes(sums + i);
        curvature += load_lanes(sums + sum_count + i);
    }
    store_lanes(energy, columns[0] + column);
    store_lanes(curvature, columns[1] + column);
    barrier(CLK_LOCAL_MEM_FENCE);
    if (column != 0)
        return;
    state->stopped |= state->finishing;
    if (state->stopped)
        return;
    float2 total = 0.0f;
    for (int i = 0; i < SUM_COLUMNS; i++)
        total += (float2)(columns[0][i], columns[1][i]);
    for (int i = 0; i < work_count; i++)
        total.y += work[i];
    choose_step(state, total.x, total.y, restarts, is_first, tolerance, least_energy, longest);
}

// Takes the step, and the first half-sweep of the next V-cycle. `half_guess` comes in as A guess.
kernel void poisson_step(int items, global const int4 *strips, global const float *diagonal,
                         global const float *guess, global float *half_guess,
                         global float *direction, global float *direction_image,
                         global float *solution, global float *residual,
                         global const poisson_state *state, int restarts)
{
    if ((int)get_global_id(0) >= items || state->stopped)
        return;
    place at = item_place(strips, get_global_id(0));
    lanes own = load_lanes(diagonal + at.cell);
    if (!any_lane(own > 0.0f))
        return;
    lanes along = load_lanes(guess + at.cell), image = load_lanes(half_guess + at.cell);
    if (!restarts) {
        along = fma((lanes)state->beta, load_lanes(direction + at.cell), along);
        image = fma((lanes)state->beta, load_lanes(direction_image + at.cell), image);
    }
    lanes moved = fma((lanes)state->alpha, along, load_lanes(solution + at.cell));
    lanes defect = fma((lanes)-state->alpha, image, load_lanes(residual + at.cell));
    store_lanes(along, direction + at.cell);
    store_lanes(image, direction_image + at.cell);
    store_lanes(own > 0.0f ? moved : (lanes)0.0f, solution + at.cell);
    store_lanes(defect, residual + at.cell);
    store_lanes(relaxation(at, RED, defect, own), half_guess + at.cell);
}
