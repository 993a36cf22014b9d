// The damped wave equation M h'' = -c^2 K h - mu M h' on the surface points, by the implicit
// midpoint rule, which never adds energy. Conjugate gradients solve each step for the mean rate, in
// the form of Chronopoulos and Gear, with one sum an iteration.
#include "splash/links.h"
#include "splash/rules.h"

// Far from an impact, the solver's tails would shrink to denormals.
INLINE lanes flushed(lanes a)
{
    return fabs(a) > 1e-8f ? a : (lanes)0.0f;
}

typedef struct products {
    lanes own, mass, stiffness; // rows of x, M x and K x
} products;

INLINE products multiply(int tile, int count, global const float *x, LINK_PARAMETERS)
{
    lanes own = tile_values(x, tile, count), shared = 0.0f, stiffness = 0.0f;
    FOR_EACH_LINK(at, tile)
    {
        lanes difference = own - x[list[at]];
        shared = fma(load_lanes(link_part(links, at, 0)), difference, shared);
        stiffness = fma(load_lanes(link_part(links, at, 1)), difference, stiffness);
    }
    return (products){own, flushed(own - shared), flushed(stiffness)};
}

// The solver's columns, `stride` floats apart. The last four are terms to be summed.
enum { RESIDUAL, MEAN_RATE, DIRECTION, DIRECTION_PRODUCT, RESIDUAL_PRODUCT, TERMS };
#define WORK(column) (work + (size_t)(column)*stride + tile * LANES)
#define WORK_PARAMETERS int count, int stride, global float *work

// The matrix is inertia M + spring K. The present rate is the first guess.
HEAVY kernel void wave_begin_step(int items, WORK_PARAMETERS, LINK_PARAMETERS, float step,
                                  float inertia, float spring, global const float *height,
                                  global const float *rate)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    products moving = multiply(tile, count, rate, list_start, list, links);
    lanes bent = multiply(tile, count, height, list_start, list, links).stiffness;
    store_lanes(flushed((1.0f - inertia) * moving.mass -
                        spring * fma((lanes)(2.0f / step), bent, moving.stiffness)),
                WORK(RESIDUAL));
    store_lanes(moving.own, WORK(MEAN_RATE));
    store_lanes((lanes)0.0f, WORK(DIRECTION));
    store_lanes((lanes)0.0f, WORK(DIRECTION_PRODUCT));
}

HEAVY kernel void wave_apply_matrix(int items, WORK_PARAMETERS, LINK_PARAMETERS, float inertia,
                                    float spring)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    products parts = multiply(tile, count, work, list_start, list, links);
    lanes product = flushed(fma((lanes)inertia, parts.mass, spring * parts.stiffness));
    store_lanes(product, WORK(RESIDUAL_PRODUCT));
    store_lanes(parts.own * parts.own, WORK(TERMS));
    store_lanes(parts.own * product, WORK(TERMS + 1));
}

// Sums go by runs of a fixed length, and then over the runs, so the count alone sets their order.
HEAVY kernel void wave_sum_runs(int items, WORK_PARAMETERS, int columns, global float4 *sums)
{
    int run = get_global_id(0), end = (run + 1) * SUM_RUN < count ? (run + 1) * SUM_RUN : count;
    if (run >= items)
        return;
    global const float *terms = work + (size_t)TERMS * stride;
    float2 low = 0.0f, high = 0.0f;
    for (int i = run * SUM_RUN; i < end; i++)
        low += (float2)(terms[i], terms[stride + i]);
    for (int i = run * SUM_RUN; i < end && columns > 2; i++)
        high += (float2)(terms[2 * (size_t)stride + i], terms[3 * (size_t)stride + i]);
    sums[run] = (float4)(low, high);
}

// Leaves the total in totals[0]. In totals[1] are the last squared residual, and the two factors of
// the next update.
HEAVY kernel void wave_sum_all(int items, int runs, global const float4 *sums, int is_first,
                               global float4 *totals)
{
    if ((int)get_global_id(0) >= items)
        return;
    float4 total = 0.0f, last = is_first ? (float4)1.0f : totals[1];
    for (int run = 0; run < runs; run++)
        total += sums[run];
    float squared = total.x, curvature = total.y;
    bool goes_on = squared > 1e-12f && last.y > 0.0f;
    float turn = is_first || !goes_on ? 0.0f : squared / last.x;
    curvature -= turn > 0.0f ? turn * squared / last.y : 0.0f;
    totals[0] = total;
    totals[1] =
        (float4)(squared, goes_on && curvature > 0.0f ? squared / curvature : 0.0f, turn, 0.0f);
}

// Given a `height`, this is the last update, and ends the step.
HEAVY kernel void wave_update(int items, WORK_PARAMETERS, global const float4 *totals, float step,
                              global float *height, global float *rate)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes stretch = totals[1].y, turn = totals[1].z, residual = load_lanes(WORK(RESIDUAL));
    lanes direction = flushed(fma(turn, load_lanes(WORK(DIRECTION)), residual));
    lanes product =
        flushed(fma(turn, load_lanes(WORK(DIRECTION_PRODUCT)), load_lanes(WORK(RESIDUAL_PRODUCT))));
    lanes mean = fma(stretch, direction, load_lanes(WORK(MEAN_RATE)));
    store_lanes(direction, WORK(DIRECTION));
    store_lanes(product, WORK(DIRECTION_PRODUCT));
    store_lanes(mean, WORK(MEAN_RATE));
    store_lanes(flushed(fma(-stretch, product, residual)), WORK(RESIDUAL));
    if (!height)
        return;
    store_lanes(flushed(fma((lanes)step, mean, tile_values(height, tile, count))),
                height + tile * LANES);
    store_lanes(flushed(fma((lanes)2.0f, mean, -tile_values(rate, tile, count))),
                rate + tile * LANES);
}

HEAVY kernel void wave_measure_volume(int items, WORK_PARAMETERS, global const float *height,
                                      global const float *rate)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes h = tile_values(height, tile, count), r = tile_values(rate, tile, count);
    store_lanes(h, WORK(TERMS));
    store_lanes(fabs(h), WORK(TERMS + 1));
    store_lanes(r, WORK(TERMS + 2));
    store_lanes(fabs(r), WORK(TERMS + 3));
}

// Scales the waves. Given `totals`, takes their net volume out in proportion to them, so that calm
// water stays calm.
HEAVY kernel void wave_adjust(int items, int count, float factor, global const float4 *totals,
                              global float *height, global float *rate)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    float2 excess = totals ? totals->xz / (totals->yw + 1e-9f) : (float2)0.0f;
    lanes h = tile_values(height, tile, count), r = tile_values(rate, tile, count);
    store_lanes(flushed(fma((lanes)-excess.x, fabs(h), factor * h)), height + tile * LANES);
    store_lanes(flushed(fma((lanes)-excess.y, fabs(r), factor * r)), rate + tile * LANES);
}

// Twice the kinetic energy, and twice the potential energy over c^2.
HEAVY kernel void wave_measure_energy(int items, WORK_PARAMETERS, LINK_PARAMETERS,
                                      global const float *height, global const float *rate)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    products moving = multiply(tile, count, rate, list_start, list, links),
             bent = multiply(tile, count, height, list_start, list, links);
    store_lanes(moving.own * moving.mass, WORK(TERMS));
    store_lanes(bent.own * bent.stiffness, WORK(TERMS + 1));
}
