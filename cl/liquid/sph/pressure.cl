// The solvers' pressure steps. Each pushes the particles by their pressures, checks the densities
// that would follow, and corrects the pressures. A pressure is held as an `impulse` in m/s.
#include "liquid/sph/sums.h"

#define MOST_CORRECTED 0.03f // of an overlap in one step; more would throw the particles about
#define AT_SURFACE 0.9f      // thinner liquid stays out of the divergence solve

// A bound on the eigenvalues of the pressure matrix over its diagonal, in all but odd packings.
#define SPECTRAL_RADIUS 3.0f
#define LONGEST_RUN 40.0f // iterations, after which the momentum starts anew

kernel void sph_rescale(int items, float factor, global const float *from, global const float *more,
                        global float *to)
{
    int i = get_global_id(0);
    if (i < items) {
        float value = factor * from[i] + (more ? more[i] : 0.0f);
        to[i] = value > 1e-10f ? value : 0.0f;
    }
}

INLINE lanes3 pushed(lanes3 velocity, lanes3 sum, lanes impulse, lanes3 wall_slope, lanes per_mass)
{
    return v3_settled(v3_step(
        velocity, v3_step(v3_scale(sum, (lanes)SLOPE_SCALE), wall_slope, -impulse), per_mass));
}

INLINE lanes3 sum_pushes(int tile, PAIR_PARAMETERS, global const float *impulse, lanes close,
                         global const float *closeness)
{
    lanes3 targets = tile_load3(places, tile), sum = v3_all(0.0f);
    lanes own = own_rows(impulse, tile, count);
    FOR_EACH_PAIR(j, tile)
    {
        pair p = pair_of(targets, places, j);
        sum =
            v3_step(sum, p.offset, with_image(own + impulse[j], close, closeness, j) * slope_of(p));
    }
    return sum;
}

// Akinci 2014, eq. 2.16 and 3.7, times `factor`. It follows iteration `number`, if that took place.
HEAVY kernel void sph_push(int items, PAIR_PARAMETERS, int number, global const sph_ledger *ledger,
                           float factor, global const float *mass, global const float *closeness,
                           global const float *wall_slope, global const float *impulse,
                           global const float *velocity, global float *trial)
{
    int tile = get_global_id(0);
    if (tile >= items || (uint)number > ledger->iterations)
        return;
    lanes own = own_rows(impulse, tile, count), close = load_lanes(closeness + tile * LANES);
    lanes3 sum = WITH_CLOSENESS(close, sum_pushes, tile, PAIR_ARGUMENTS, impulse);
    tile_store3(trial, tile,
                pushed(velocity ? own_rows3(velocity, tile, count) : v3_all(0.0f), sum, own,
                       tile_load3(wall_slope, tile), factor / own_mass(mass, tile, count)));
}

// A relaxed Jacobi step with momentum. Pressures stay at or above `least`.
INLINE void correct(int tile, int count, sph_turn turn, global const sph_ledger *ledger,
                    lanes error, lanes yield, lanes least, global float *impulse,
                    global float *change, global uint *tallies)
{
    error = are_rows(tile, count) ? error : (lanes)0.0f;
    add_to_sum(tally_slot(tallies, tile), error);
    lanes old = own_rows(impulse, tile, count),
          step = (turn.number > 1 ? ledger->gain : 1.2f / SPECTRAL_RADIUS) * turn.per_reach *
                 yield * error;
    if (turn.number > 1)
        step = fma(load_lanes(change + tile * LANES), (lanes)ledger->momentum, step);
    lanes corrected = settled(lanes_max(old + step, least));
    store_lanes(corrected, impulse + tile * LANES);
    store_lanes(settled(corrected - old), change + tile * LANES);
}

INLINE lanes sum_partings(int tile, PAIR_PARAMETERS, global const float *trial, lanes close,
                          global const float *closeness)
{
    lanes3 targets = tile_load3(places, tile), own = own_rows3(trial, tile, count);
    lanes sum = 0.0f;
    FOR_EACH_PAIR(j, tile)
    {
        pair p = pair_of(targets, places, j);
        sum = fma(with_image(lanes_dot(lanes_offset(own, load3(trial, j)), p.offset), close,
                             closeness, j),
                  slope_of(p), sum);
    }
    return sum;
}

// IISPH (eq. 2.19 and 2.22) and DFSPH (Bender and Koschier 2017) predict the density from the
// velocities' divergence. Unless it `restores` the density, the solve only keeps it from rising.
HEAVY kernel void
sph_check_divergence(int items, PAIR_PARAMETERS, sph_turn turn, global const sph_ledger *ledger,
                     int restores, global const float *closeness, global const float *wall_slope,
                     global float *motion, global const float *density, global const float *yield,
                     global const float *least, global const float *trial, global float *impulse,
                     global float *change, global uint *tallies)
{
    int tile = get_global_id(0);
    if (tile >= items || (turn.number > 1 && ledger->done))
        return;
    lanes3 own = own_rows3(trial, tile, count);
    lanes now = load_lanes(density + tile * LANES), close = load_lanes(closeness + tile * LANES);
    lanes sum = WITH_CLOSENESS(close, sum_partings, tile, PAIR_ARGUMENTS, trial);
    lanes rise =
        turn.reach *
        settled(fma(sum, (lanes)-SLOPE_SCALE,
                    lanes_dot(own, tile_load3(wall_slope, tile)) - motion_rate(motion, tile)));
    lanes error = restores ? rise + lanes_min(now - 1.0f, (lanes)MOST_CORRECTED)
                           : (now > AT_SURFACE ? rise : (lanes)0.0f);
    correct(tile, count, turn, ledger, error, load_lanes(yield + tile * LANES),
            least ? own_rows(least, tile, count) : (lanes)0.0f, impulse, change, tallies);
}

// The pair at the end of the step, if it was one at the start: a tile's list holds others too.
INLINE pair pair_ahead(lanes3 targets, lanes3 own, global const float *places,
                       global const float *trial, int j, float reach)
{
    lanes3 d = lanes_offset(targets, load3(places, j));
    pair p = pair_at(v3_step(d, lanes_offset(own, load3(trial, j)), (lanes)reach));
    p.rest = lanes_dot(d, d) < 1.0f ? p.rest : (lanes)0.0f;
    return p;
}

// Near a wall, the boundary's share of the density goes about as the fifth power of the depth
// within its reach. Gives the ratio of those depths after a move that, at first, adds `rise`.
INLINE lanes depth_ahead(lanes share, lanes rise)
{
    return lanes_clamp(1.0f + 0.2f * rise / lanes_max(share, (lanes)1e-3f), 0.01f, 1.5f);
}

INLINE lanes fourth_power(lanes a)
{
    return (a * a) * (a * a);
}

// PCISPH (2.6.2.1) and PBF (Macklin and Mueller 2013) sum the density at the predicted places. The
// first has one stiffness for all, but no more than is stable beside a wall; the second each
// particle's own, there.
HEAVY kernel void sph_check_places(int items, PAIR_PARAMETERS, sph_turn turn,
                                   global const sph_ledger *ledger, int is_pbf,
                                   global const float *mass, global const float *closeness,
                                   global const float *wall_slope, global float *motion,
                                   global const float *density, global const float *own_density,
                                   global const float *yield, global const float *trial,
                                   global float *impulse, global float *change,
                                   global uint *tallies)
{
    int tile = get_global_id(0);
    if (tile >= items || (turn.number > 1 && ledger->done))
        return;
    lanes3 targets = tile_load3(places, tile), own = own_rows3(trial, tile, count),
           sum = v3_all(0.0f), wall = tile_load3(wall_slope, tile);
    lanes weights = 0.0f, squares = 0.0f, close = load_lanes(closeness + tile * LANES);
    FOR_EACH_PAIR(j, tile)
    {
        pair p = pair_ahead(targets, own, places, trial, j, turn.reach);
        weights += with_image(weight_of(p), close, closeness, j);
        if (is_pbf) {
            lanes slope = with_image(slope_of(p), close, closeness, j), size = slope * p.distance;
            sum = v3_step(sum, p.offset, slope);
            squares = fma(mass ? size * (1.0f / mass[j]) : size, size, squares);
        }
    }
    lanes now = load_lanes(density + tile * LANES), weight = own_mass(mass, tile, count);
    lanes share = now - load_lanes(own_density + tile * LANES),
          ratio =
              depth_ahead(share, turn.reach * (lanes_dot(own, wall) - motion_rate(motion, tile))),
          boundary = share * (fourth_power(ratio) * ratio - 1.0f);
    wall = v3_scale(wall, fourth_power(ratio));
    lanes error =
        fma(weights, (lanes)OWN_WEIGHT, boundary) - lanes_max(now - MOST_CORRECTED, (lanes)1.0f);
    sum = v3_settled(v3_step(wall, sum, (lanes)-SLOPE_SCALE));
    lanes diagonal = fma(squares, (lanes)(SLOPE_SCALE * SLOPE_SCALE), lanes_dot(sum, sum) / weight);
    lanes give = is_pbf ? 1.0f / lanes_max(diagonal, 1.0f / weight)
                        : lanes_min(weight / LATTICE_STIFFNESS, load_lanes(yield + tile * LANES));
    correct(tile, count, turn, ledger, error, give, 0.0f, impulse, change, tallies);
}

// PBF moves the particles by each correction in turn, along the gradients at the predicted places.
// An iteration that did not take place only copies them.
HEAVY kernel void sph_push_ahead(int items, PAIR_PARAMETERS, sph_turn turn,
                                 global const sph_ledger *ledger, global const float *mass,
                                 global const float *closeness, global const float *wall_slope,
                                 global float *motion, global const float *density,
                                 global const float *own_density, global const float *change,
                                 global const float *trial, global float *next)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes3 targets = tile_load3(places, tile), moving = own_rows3(trial, tile, count),
           sum = v3_all(0.0f);
    if ((uint)turn.number <= ledger->iterations) {
        lanes own = own_rows(change, tile, count), close = load_lanes(closeness + tile * LANES);
        FOR_EACH_PAIR(j, tile)
        {
            pair p = pair_ahead(targets, moving, places, trial, j, turn.reach);
            sum = v3_step(sum, p.offset,
                          with_image(own + change[j], close, closeness, j) * slope_of(p));
        }
        lanes3 wall = tile_load3(wall_slope, tile);
        lanes steeper = fourth_power(
            depth_ahead(load_lanes(density + tile * LANES) - load_lanes(own_density + tile * LANES),
                        turn.reach * (lanes_dot(moving, wall) - motion_rate(motion, tile))));
        moving =
            pushed(moving, sum, own, v3_scale(wall, steeper), 1.0f / own_mass(mass, tile, count));
        global float *moved = motion_of(motion, tile);
        if (moved)
            set_motion_row(moved, MOTION_IMPULSE,
                           fma(own, are_rows(tile, count) ? steeper - 1.0f : (lanes)0.0f,
                               motion_row(moved, MOTION_IMPULSE)));
    }
    tile_store3(next, tile, moving);
}

// Decides on the device whether a solve goes on, so that the host need not wait for each iteration.
// The gains are those of Brakhage's nu-method with nu = 1, in which n iterations reach as far as
// n^2 / 4 of Jacobi's; Chebyshev's reach further, but overshoot so that the liquid rings. Should
// the error grow, it starts again with less.
GROUP(1)
kernel void sph_judge(int items, int number, int fewest, ulong allowed, global uint *tallies,
                      global sph_ledger *ledger)
{
    (void)items;
    if (number > 1 && ledger->done)
        return;
    ulong total = collect_sum(tallies);
    ledger->done = total <= allowed && number >= fewest;
    ledger->iterations = number;
    ledger->error[0] = (uint)total;
    ledger->error[1] = (uint)(total >> 32);
    float error = (float)total;
    bool has_grown = number > 2 && error > 1.25f * ledger->least_error && total > allowed;
    ledger->least_error = number <= 2 || has_grown ? error : min_of(error, ledger->least_error);
    ledger->relaxation =
        number == 1 ? 1.0f : max_of(ledger->relaxation * (has_grown ? 0.7f : 1.0f), 0.1f);
    float k =
        number == 1 ? 2.0f : (has_grown || ledger->run == LONGEST_RUN ? 1.0f : ledger->run + 1.0f);
    float both = (k + 1.0f) * (2.0f * k + 3.0f);
    ledger->run = k;
    ledger->gain = ledger->relaxation * 4.0f * k * (2.0f * k + 1.0f) / (both * SPECTRAL_RADIUS);
    ledger->momentum =
        (k - 1.0f) * fabs(2.0f * k - 3.0f) * (2.0f * k + 1.0f) / (both * (2.0f * k - 1.0f));
}

// Tait's equation (eq. 2.12) with an exponent of 7. `pressure` follows it slowly, and a share of
// that is taken off again, which damps sound and nothing slower.
kernel void sph_state_equation(int items, float stiffness, float following, float relaxed,
                               float to_impulse, global const float *mass,
                               global const float *density, global float *pressure,
                               global float *impulse)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    // It goes on straight from there, or a hard knock would need shorter steps than all else.
    float n = min_of(density[i], 1.02f), cube = n * n * n;
    float rise = (cube * cube * n - 1.0f) * (1.0f / 7.0f) + cube * cube * (density[i] - n);
    float now = max_of(stiffness * (mass ? mass[i] : 1.0f) * rise - relaxed * pressure[i], 0.0f);
    float mean = lerp_of(pressure[i], now, following);
    pressure[i] = mean > 1e-10f ? mean : 0.0f;
    impulse[i] = now * to_impulse > 1e-10f ? now * to_impulse : 0.0f;
}
