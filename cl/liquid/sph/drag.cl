// Viscosity, XSPH (Akinci 2014, 2.7) and friction (3.2.3), and the move that ends a step.
#include "liquid/sph/drag.h"
#include "liquid/sph/sums.h"
#include "solids/collide.h"

// Morris's Laplacian, which is exact on a lattice. Unlike liquids meet with the harmonic mean of
// their viscosities.
INLINE lanes3 sum_differences(int tile, PAIR_PARAMETERS, sph_drag drag, lanes3 own, lanes weight,
                              lanes thickness, global const float *mass,
                              global const float *viscosity, global const float *velocity)
{
    (void)count;
    lanes3 targets = tile_load3(places, tile), sum = v3_all(0.0f);
    FOR_EACH_PAIR(j, tile)
    {
        pair p = pair_of(targets, places, j);
        lanes shear = drag.viscous * 2.0f * SLOPE_SCALE / (4.0f * LATTICE_MOMENT),
              smoothing = drag.smoothing * OWN_WEIGHT;
        if (viscosity)
            shear *= 2.0f * thickness * viscosity[j] / (thickness + viscosity[j]);
        if (mass)
            smoothing *= lanes_min(weight, (lanes)mass[j]);
        lanes share =
            slope_of(p) * fma(p.rest * fma(p.distance, (lanes)4.0f, (lanes)1.0f), smoothing, shear);
        sum = v3_step(sum, lanes_offset(own, load3(velocity, j)), -share);
    }
    return sum;
}

// One stage of a Runge-Kutta-Legendre step (Meyer, Balsara and Aslam 2014), in which n stages cover
// n (n + 1) / 2 explicit steps. `older` comes in as the stage before `velocity`, and goes out as
// the next.
HEAVY kernel void sph_diffuse(int items, PAIR_PARAMETERS, sph_drag drag, global const float *mass,
                              global const float *viscosity, global const float *wall_slope,
                              global const float *wall_grip, global float *motion,
                              global const float *kick, global const float *velocity,
                              global float *older)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes3 own = own_rows3(velocity, tile, count), change;
    lanes weight = own_mass(mass, tile, count), thickness = own_mass(viscosity, tile, count);
    if (viscosity)
        change = sum_differences(tile, PAIR_ARGUMENTS, drag, own, weight, thickness, mass,
                                 viscosity, velocity);
    else
        change =
            sum_differences(tile, PAIR_ARGUMENTS, drag, own, weight, thickness, 0, 0, velocity);
    lanes stick = load_lanes(wall_grip + 2 * tile * LANES),
          rub = load_lanes(wall_grip + (2 * tile + 1) * LANES);
    global float *moved = motion_of(motion, tile);
    lanes3 wall = moved ? motion_rows3(moved, MOTION_VELOCITY) : v3_all(0.0f),
           slip = v3_sub(own, wall);
    // At rest a wall is half a spacing away, hence the 2.
    lanes braking = -2.0f * drag.viscous * thickness * stick;
    change = v3_step(change, slip, braking);
    lanes3 friction = v3_scale(slip, braking * (drag.share * drag.lasting));
    change = v3_add(v3_scale(change, 1.0f / weight), v3_all(TRIPLE(drag.fall)));
    if (kick)
        change = v3_add(change, own_rows3(kick, tile, count));
    lanes3 next = v3_step(own, change, (lanes)drag.share);
    if (drag.carried > 0.0f)
        next = v3_step(next, v3_sub(own, own_rows3(older, tile, count)), (lanes)drag.carried);
    if (drag.rubbing > 0.0f && any_lane(rub > 0.0f)) {
        // A rough wall's stress goes with the square of the speed along it.
        lanes3 normal = tile_load3(wall_slope, tile);
        slip = v3_sub(next, wall);
        lanes3 along = v3_settled(
            v3_step(slip, normal,
                    -lanes_dot(slip, normal) / lanes_max(lanes_dot(normal, normal), (lanes)1e-6f)));
        lanes rate = drag.rubbing * rub * sqrt(lanes_dot(along, along)),
              lost = -settled(rate / (1.0f + rate));
        next = v3_step(next, along, lost);
        friction = v3_step(friction, along, lost * weight);
    }
    if (moved)
        set_motion_rows3(moved, MOTION_FRICTION,
                         v3_add(motion_rows3(moved, MOTION_FRICTION), friction));
    tile_store3(older, tile, v3_settled(next));
}

// Pressure keeps liquid out of walls and solids; should it fail, the particle slides along them.
// No particle goes further than `farthest`, if that is above 0.
HEAVY kernel void sph_move(int items, int count, barriers bounds, global const shape *solids,
                           float dt, float farthest, global float *velocity, global float *position)
{
    int first = get_global_id(0) * BUNDLE;
    for (int tile = first;
         (int)get_global_id(0) < items && tile < first + BUNDLE && tile * LANES < count; tile++) {
        lanes3 from = own_rows3(position, tile, count), v = own_rows3(velocity, tile, count);
        lanes time = farthest > 0.0f
                         ? lanes_min((lanes)dt, farthest / sqrt(lanes_dot(v, v) + 1e-20f))
                         : (lanes)dt;
        lanes3 to = v3_step(from, v, time);
        int_lanes met = collide(&bounds, solids, from, &to, (lanes)0.0f);
        tile_store3(position, tile, to);
        if (!any_lane(met))
            continue;
        // One that is only put back in its place gains no speed by that.
        lanes3 slid = v3_settled(v3_scale(v3_sub(to, from), (lanes)(1.0f / dt)));
        lanes kept =
            lanes_min(sqrt(lanes_dot(v, v) / (lanes_dot(slid, slid) + 1e-20f)), (lanes)1.0f);
        tile_store3(velocity, tile, v3_pick(met, v3_settled(v3_scale(slid, kept)), v));
    }
}

// Takes each pressure most of the way to the mean of those around, and multiplies it by `factor`.
HEAVY kernel void sph_smooth_pressure(int items, PAIR_PARAMETERS, float factor,
                                      global const float *pressure, global float *impulse)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes3 targets = tile_load3(places, tile);
    lanes sum = 0.0f, total = 1e-6f;
    FOR_EACH_PAIR(j, tile)
    {
        lanes weight = settled(weight_of(pair_of(targets, places, j)));
        sum = fma(weight, (lanes)pressure[j], sum);
        total += weight;
    }
    store_lanes(settled(factor * (0.8f * sum / total + 0.2f * own_rows(pressure, tile, count))),
                impulse + tile * LANES);
}
