// What walls and solids do to the liquid (Akinci 2014, 3.2 and 5.2.2). Solids have one layer of
// samples; the domain's walls have the sums of such a layer in closed form (3.5).
#include "liquid/sph/sums.h"
#include "solids/distance.h"
#include "solids/patch.h"

// Times a sample's area, the integral of the kernel over a plane through it: pi / 7 reach^2.
#define PLANE_WEIGHT (0.448799f * SAMPLE_REACH * SAMPLE_REACH)

// A sample that lies well within another solid, or behind a wall, touches nothing.
kernel void sph_lay_samples(int items, sph_tank tank, global const patch *patches, int patch_count,
                            global const shape *solids, global float *places, global int *owners,
                            global uint *keep)
{
    int i = get_global_id(0), low = 0;
    if (i >= items)
        return;
    for (int high = patch_count; high - low > 1;) {
        int middle = (low + high) / 2;
        if (patches[middle].first <= i)
            low = middle;
        else
            high = middle;
    }
    global const patch *on = patches + low;
    int row = (i - on->first) / on->across;
    float3 u = ((float)((i - on->first) % on->across) + 0.5f) / (float)on->across,
           v = ((float)row + 0.5f) / (float)on->along;
    float3 start = fma(TRIPLE(on->corners[1]) - TRIPLE(on->corners[0]), u, TRIPLE(on->corners[0])),
           end = fma(TRIPLE(on->corners[3]) - TRIPLE(on->corners[2]), u, TRIPLE(on->corners[2]));
    float3 p = fma(end - start, v, start), outward = p - TRIPLE(on->center);
    if (on->radius > 0.0f)
        p = fma(outward, (float3)(on->radius / max_of(length_of(outward), 1e-20f)),
                TRIPLE(on->center));
    float3 place = (p - TRIPLE(tank.origin)) * tank.per_support;
    int3 behind = (place < TRIPLE(tank.low) - 0.9f * SAMPLE_DEPTH) |
                  (place > TRIPLE(tank.high) + 0.9f * SAMPLE_DEPTH);
    bool is_buried = behind.x | behind.y | behind.z;
    for (int s = 0; s < tank.solid_count; s++)
        is_buried |= s != on->solid &&
                     shape_surface(solids + s, p).w * tank.per_support < -1.1f * SAMPLE_DEPTH;
    store3(places, i, place);
    owners[i] = on->solid;
    keep[i] = !is_buried;
}

INLINE pair closer(pair p)
{
    lanes distance = p.distance * (1.0f / SAMPLE_REACH);
    return (pair){p.offset, distance, positive(1.0f - distance)};
}

// Eq. 3.2: a sample counts for less where there are more. Its traits are that share, and its
// solid's grip.
HEAVY kernel void sph_weigh_samples(int items, NEIGHBOR_PARAMETERS, global const uint *order,
                                    global const int *owners, global const float *grips,
                                    global float4 *traits)
{
    int tile = get_global_id(0), first = tile * LANES;
    if (tile >= items)
        return;
    lanes3 targets = tile_load3(sorted_position, tile);
    lane_reals sum = {0.0f};
    FOR_EACH_SOURCE(j, tile)
        sum.all += weight_of(closer(pair_of(targets, sorted_position, j)));
    for (int l = 0; l < LANES && first + l < near.count; l++)
        traits[first + l] = (float4)(1.0f / sum.of[l], load3(grips, owners[order[first + l]]));
}

typedef struct contact {
    lanes density, stick, rub; // the others are weighted by the first
    lanes3 slope, pull;
} contact;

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

INLINE void touch_sample(pair p, float4 traits, int_lanes wanted, bool clings, contact *c)
{
    pair close = closer(p);
    lanes volume = wanted ? (lanes)(SAMPLE_GAIN * traits.x) : (lanes)0.0f,
          share = settled(volume * weight_of(close));
    c->density += share;
    c->stick = fma(share, (lanes)traits.y, c->stick);
    c->rub = fma(share, (lanes)traits.z, c->rub);
    c->slope =
        v3_step(c->slope, p.offset,
                settled(volume * slope_of(close) * (-20.0f / (SAMPLE_REACH * SAMPLE_REACH))));
    if (!clings)
        return;
    lanes r = p.distance * (1.0f / ADHESION_REACH);
    lanes spline = sqrt(sqrt(positive((1.0f - r) * fma(r, (lanes)4.0f, (lanes)-2.0f))));
    float scale = -PLANE_WEIGHT / (SAMPLE_GAIN * ADHESION_REACH * ADHESION_REACH) * traits.w;
    c->pull =
        v3_step(c->pull, p.offset, volume * spline * scale / lanes_max(p.distance, (lanes)0.5f));
}

// The tile was sorted for another table, so lanes whose keys are close go round together.
INLINE void touch_samples(lanes3 targets, int_lanes pending, NEIGHBOR_PARAMETERS,
                          global const float4 *traits, bool clings, contact *c)
{
    lane_points points;
    lane_integers keys;
    spill(targets, &points);
    for (int l = 0; l < LANES; l++)
        keys.of[l] = cell_key(&near, point_of(&points, l));
    keys.all = pending ? keys.all : (int_lanes)INT_MAX;
    for (int turn = 0; turn < LANES && any_lane(keys.all != INT_MAX); turn++) {
        int low = INT_MAX, high = 0;
        for (int l = 0; l < LANES; l++)
            low = min(low, keys.of[l]);
        for (int l = 0; l < LANES; l++)
            high = keys.of[l] - low < 8 ? max(high, keys.of[l]) : high;
        int_lanes wanted = keys.all <= high;
        keys.all = wanted ? (int_lanes)INT_MAX : keys.all;
        for (row_walk rows = walk_from_keys(low, high); next_row(&rows, &near, cell_start);)
            for (int j = rows.begin; j < rows.end; j++) {
                lanes3 d = lanes_offset(targets, load3(sorted_position, j));
                if (any_lane(wanted & (lanes_dot(d, d) < near.radius_squared)))
                    touch_sample(pair_at(d), traits[j], wanted, clings, c);
            }
    }
}

INLINE int_lanes are_by_solids(const sph_tank *tank, global const shape *solids, lanes3 p)
{
    int_lanes found = 0;
    float margin = (ADHESION_REACH + SAMPLE_DEPTH) /
                   tank->per_support; // a thin edge's samples may lie outside it
    for (global const shape *s = solids; s < solids + tank->solid_count; s++) {
        lanes3 d = lanes_offset(p, TRIPLE(s->center));
        int_lanes in_box = (fabs(d.x) < s->reach[0] + margin) & (fabs(d.y) < s->reach[1] + margin) &
                           (fabs(d.z) < s->reach[2] + margin);
        found |= in_box & (lanes_dot(d, v3_all(TRIPLE(s->normal))) < margin);
    }
    return found;
}

// Gives the closeness, the gradient of the boundary's share of the density, the friction there, and
// with `pull` the adhesion, in surface tensions over density spacing^2.
HEAVY kernel void sph_touch_boundary(int items, int count, sph_tank tank,
                                     global const shape *solids, NEIGHBOR_PARAMETERS,
                                     global const float4 *traits, float adhesion_scale,
                                     global const float *position, global const float *places,
                                     global float *closeness, global float *wall_slope,
                                     global float *wall_grip, global float *pull,
                                     global const float *own_viscosity, global float *viscosity)
{
    int first = get_global_id(0) * BUNDLE;
    for (int tile = first;
         (int)get_global_id(0) < items && tile < first + BUNDLE && tile * LANES < count; tile++) {
        int_lanes is_row = are_rows(tile, count);
        lanes3 p = v3_pick(is_row, tile_load3(places, tile), v3_all(load3(places, tile * LANES)));
        contact c = {0.0f, 0.0f, 0.0f, v3_all(0.0f), v3_all(0.0f)};
        touch_wall(&tank, p.x - tank.low[0], 1.0f, &c, &c.slope.x, &c.pull.x);
        touch_wall(&tank, tank.high[0] - p.x, -1.0f, &c, &c.slope.x, &c.pull.x);
        touch_wall(&tank, p.y - tank.low[1], 1.0f, &c, &c.slope.y, &c.pull.y);
        touch_wall(&tank, tank.high[1] - p.y, -1.0f, &c, &c.slope.y, &c.pull.y);
        touch_wall(&tank, p.z - tank.low[2], 1.0f, &c, &c.slope.z, &c.pull.z);
        touch_wall(&tank, tank.high[2] - p.z, -1.0f, &c, &c.slope.z, &c.pull.z);
        if (near.count > 0) {
            int_lanes pending =
                is_row & are_by_solids(&tank, solids, own_rows3(position, tile, count));
            if (any_lane(pending))
                touch_samples(p, pending, near, sorted_position, cell_start, traits, pull != 0, &c);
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
