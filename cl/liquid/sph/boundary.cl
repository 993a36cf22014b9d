// What walls and solids do to the liquid (Akinci 2014, 3.2 and 5.2.2). Solids have one layer of
// samples; the domain's walls have the sums of such a layer in closed form (3.5).
#include "liquid/sph/contact.h"
#include "solids/distance.h"

INLINE lanes wall_share(lanes z)
{
    lanes rest = positive(1.0f - z), squared = rest * rest;
    return SAMPLE_GAIN * squared * squared * rest *
           fma(fma(z, (lanes)8.0f, (lanes)5.0f), z, (lanes)1.0f);
}

// The pull of a flat layer of samples at that distance: eq. 5.7 integrated over it, nearly.
INLINE lanes layer_pull(lanes distance)
{
    lanes t = lanes_clamp(2.0f - 2.0f * distance, 0.0f, 1.0f);
    return 1.94f * distance * t * fma(fma(t, (lanes)-0.62f, (lanes)0.93f), t, (lanes)0.69f);
}

// `facing` is 1 for a low wall and -1 for a high one.
INLINE void touch_wall(const sph_tank *tank, lanes gap, float facing, contact *c, lanes *slope,
                       lanes *pull)
{
    lanes distance = lanes_clamp(gap + SAMPLE_DEPTH, 0.0f, ADHESION_REACH);
    if (!any_lane(distance < ADHESION_REACH))
        return;
    lanes z = distance * (1.0f / SAMPLE_REACH), rest = positive(1.0f - z),
          share = settled(wall_share(z));
    c->density += share;
    c->stick = fma(share, (lanes)tank->grip.stick, c->stick);
    c->rub = fma(share, (lanes)tank->grip.rub, c->rub);
    *slope -= settled(facing * (14.0f * SAMPLE_GAIN / SAMPLE_REACH) * z * (rest * rest) *
                      (rest * rest) * fma(z, (lanes)4.0f, (lanes)1.0f));
    *pull -= facing * tank->grip.adhesion * layer_pull(distance * (1.0f / ADHESION_REACH));
}

// The lanes near a solid that keeps its form, and `moves` or does not.
INLINE int_lanes are_by_solids(const sph_tank *tank, global const shape *shapes, bool moves,
                               lanes3 p)
{
    int_lanes found = 0;
    // A thin edge's samples may lie outside it.
    float margin = (ADHESION_REACH + SAMPLE_DEPTH) / tank->per_support;
    for (global const shape *s = shapes; s < shapes + tank->solid_count; s++) {
        if ((bool)s->moves != moves)
            continue;
        lanes3 d = lanes_offset(p, TRIPLE(s->center));
        int_lanes in_box = (fabs(d.x) < s->reach[0] + margin) & (fabs(d.y) < s->reach[1] + margin) &
                           (fabs(d.z) < s->reach[2] + margin);
        found |= in_box & (lanes_dot(d, v3_all(TRIPLE(s->normal))) < margin);
    }
    return found;
}

INLINE void touch_still(lanes3 p, int_lanes pending, STILL_SAMPLE_PARAMETERS,
                        global const sph_solid *solids, bool clings, contact *c)
{
    FOR_EACH_TOUCHED(j, walk, still, p, pending)
    {
        global const sph_sample *s = still_samples + still_order[j];
        lanes steepness;
        touch_sample(pair_of(p, still_places, j), s->share, solids[s->solid].grip, walk.wanted,
                     clings, c, &steepness);
    }
}

// It comes last, since friction feels the mean velocity of all that is touched.
INLINE void touch_moving(lanes3 p, int_lanes pending, MOVING_SAMPLE_PARAMETERS,
                         global const sph_solid *solids, bool clings, contact *c,
                         global float *motion)
{
    lanes touched = 0.0f, rate = 0.0f;
    lanes3 carried = v3_all(0.0f);
    FOR_EACH_TOUCHED(j, walk, moving, p, pending)
    {
        global const sph_sample *s = moving_samples + moving_order[j];
        sph_grip grip = solids[s->solid].grip;
        pair between = pair_of(p, moving_places, j);
        lanes3 velocity = v3_all(TRIPLE(s->velocity));
        lanes steepness,
            share = touch_sample(between, s->share, grip, walk.wanted, clings, c, &steepness);
        touched += walk.wanted & are_within(&moving, between.offset) ? share + 1e-6f : (lanes)0.0f;
        rate = fma(lanes_dot(between.offset, velocity), steepness, rate);
        carried = v3_step(carried, velocity, settled(share * (grip.stick + grip.rub)));
    }
    lanes per_grip = 1.0f / lanes_max(c->stick + c->rub, (lanes)1e-10f);
    set_motion_row(motion, MOTION_TOUCHED, touched);
    set_motion_row(motion, MOTION_RATE, rate);
    set_motion_rows3(motion, MOTION_VELOCITY, v3_scale(carried, per_grip));
    set_motion_row(motion, MOTION_PER_GRIP, per_grip);
    set_motion_row(motion, MOTION_IMPULSE, 0.0f);
    set_motion_rows3(motion, MOTION_FRICTION, v3_all(0.0f));
}

// Gives the closeness, the gradient of the boundary's share of the density, the friction there, and
// with `pull` the adhesion, in surface tensions over density spacing^2.
HEAVY kernel void sph_touch_boundary(int items, int count, sph_tank tank,
                                     global const shape *shapes, global const sph_solid *solids,
                                     STILL_SAMPLE_PARAMETERS, MOVING_SAMPLE_PARAMETERS,
                                     global const float *skin_box, float adhesion_scale,
                                     global const float *position, global const float *places,
                                     global float *closeness, global float *wall_slope,
                                     global float *wall_grip, global float *motion,
                                     global float *pull, global const float *own_viscosity,
                                     global float *viscosity)
{
    int first = get_global_id(0) * BUNDLE;
    for (int tile = first;
         (int)get_global_id(0) < items && tile < first + BUNDLE && tile * LANES < count; tile++) {
        int_lanes is_row = are_rows(tile, count);
        lanes3 p = own_places(places, tile, count);
        contact c = no_contact();
        touch_wall(&tank, p.x - tank.low[0], 1.0f, &c, &c.slope.x, &c.pull.x);
        touch_wall(&tank, tank.high[0] - p.x, -1.0f, &c, &c.slope.x, &c.pull.x);
        touch_wall(&tank, p.y - tank.low[1], 1.0f, &c, &c.slope.y, &c.pull.y);
        touch_wall(&tank, tank.high[1] - p.y, -1.0f, &c, &c.slope.y, &c.pull.y);
        touch_wall(&tank, p.z - tank.low[2], 1.0f, &c, &c.slope.z, &c.pull.z);
        touch_wall(&tank, tank.high[2] - p.z, -1.0f, &c, &c.slope.z, &c.pull.z);
        if (still.count > 0) {
            int_lanes pending =
                is_row & are_by_solids(&tank, shapes, false, own_rows3(position, tile, count));
            if (any_lane(pending))
                touch_still(p, pending, still, still_places, still_starts, still_order,
                            still_samples, solids, pull != 0, &c);
        }
        if (motion) {
            global float *own = motion + (size_t)tile * MOTION_ROWS * LANES;
            int_lanes pending =
                are_by_solids(&tank, shapes, true, own_rows3(position, tile, count));
            if (skin_box)
                pending |= are_by_box(skin_box, p, 1.01f * moving.radius);
            set_motion_row(own, MOTION_TOUCHED, 0.0f);
            if (moving.count > 0 && any_lane(is_row & pending))
                touch_moving(p, is_row & pending, moving, moving_places, moving_starts,
                             moving_order, moving_samples, solids, pull != 0, &c, own);
        }
        store_lanes(sqrt(c.density * (1.0f / LAYER_WEIGHT)), closeness + tile * LANES);
        // A wall's shear stress falls off more slowly with distance than its density does.
        store_lanes(lanes_min(sqrt(c.stick * (1.0f / RESTING_SHARE)), (lanes)2.0f),
                    wall_grip + 2 * tile * LANES);
        store_lanes(lanes_min(sqrt(c.rub * (1.0f / RESTING_SHARE)), (lanes)2.0f),
                    wall_grip + (2 * tile + 1) * LANES);
        // Along a slippery wall, the missing neighbours would have carried stress too.
        if (viscosity)
            store_lanes(own_mass(own_viscosity, tile, count) /
                            (1.0f - lanes_min(c.density - c.stick, (lanes)0.25f)),
                        viscosity + tile * LANES);
        tile_store3(wall_slope, tile, v3_settled(c.slope));
        if (pull)
            tile_store3(pull, tile, v3_settled(v3_scale(c.pull, (lanes)adhesion_scale)));
    }
}

// `most` is a share of the density.
kernel void sph_choose_free(int items, float most, global const float *closeness, global uint *keep)
{
    int i = get_global_id(0);
    if (i < items)
        keep[i] = closeness[i] * closeness[i] * LAYER_WEIGHT <= most;
}
