// Follows sunlight through the liquid to the floor, one ray for each texel.
#include "render/solids.h"
#include "render/sunlight.h"
#include "render/surface.h"

#define MOST_CROSSINGS 4

// Shares `amount` among the four texels around a place, given in texels.
INLINE void deposit(const light_grid *grid, global int *tallies, float x, float z, float amount)
{
    if (!(x >= 0.0f && z >= 0.0f && x < (float)(grid->width - 1) && z < (float)(grid->height - 1)))
        return;
    int i = (int)x, j = (int)z;
    float u = x - (float)i, w = z - (float)j;
    for (int k = 0; k < 4; k++)
        add_to_tally(tallies + (j + (k >> 1)) * grid->width + i + (k & 1),
                     (int)fma((k & 1 ? u : 1.0f - u) * (k & 2 ? w : 1.0f - w), amount, 0.5f));
}

// Rays that meet liquid add to `flux` where they land. `paths` gets the upper twenty bits of each
// finished texel, and is 0 where the ray met none. The grid's width is a multiple of 16.
kernel HEAVY void render_cast_sunlight(int items, view v, light_grid grid,
                                       global const prop *solids, BODY_PARAMETERS, global int *flux,
                                       global int *paths)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    liquid_body body = BODY_ARGUMENTS;
    float ground = v.tank_min[1], tall = grid.top - ground;
    lanes3 texel =
        triple(grid.x + ((float)(first % grid.width) + lane_numbers()) * grid.texel, (lanes)ground,
               (lanes)(grid.z + (float)(first / grid.width) * grid.texel));
    ray r = {plus_scaled(texel, SPREAD(v.sun), (lanes)(tall / v.sun[1])),
             scaled(SPREAD(v.sun), (lanes)-1.0f)};
    int_lanes active = ALL_LANES, inside = NO_LANES, met = NO_LANES;
    lanes carried = FLUX_ONE, way = 0.0f, height = 0.0f;
    for (int i = 0; i < MOST_CROSSINGS && any_lane(active); i++) {
        scenery_hit hit = next_scenery(&v, solids, r, active);
        lanes limit = hit.distance;
        crossing c = next_crossing(&v, &body, r, limit, inside, active);
        way += (active & c.inside) ? lanes_min(c.found ? c.distance : limit, (lanes)tall) : 0.0f;
        split parts = split_at(r, c);
        height = (c.found & !met) ? parts.onward.from.y - ground : height;
        met = met | c.found;
        // Light that a mesh stops lies in that mesh's shadow, or it would shine through a bowl.
        int_lanes is_stopped = active & !c.found & hit.on_solid;
        if (any_lane(is_stopped)) {
            is_stopped = is_stopped & is_mesh(solids, hit);
            r.from = choose(is_stopped, plus_scaled(r.from, r.along, limit), r.from);
            r.along = choose(is_stopped, scaled(SPREAD(v.sun), (lanes)-1.0f), r.along);
        }
        active = c.found;
        carried = active ? carried * (1.0f - parts.reflectance) : carried;
        inside = active ? parts.inside : inside;
        r.from = choose(active, parts.onward.from, r.from);
        r.along = choose(active, parts.onward.along, r.along);
    }
    lanes tint = way * strongest_absorption(&v) * (1023.0f / DEEPEST_TINT);
    int_lanes path = to_int_lanes(lanes_clamp(tint, 0.0f, 1023.0f)) << 10 |
                     to_int_lanes(lanes_clamp(height * (1023.0f / tall), 1.0f, 1023.0f)) << 20;
    store_lanes(met ? path : 0, paths + first);

    lanes3 landing = plus_scaled(r.from, r.along, (ground - r.from.y) / off_zero(r.along.y));
    float x[LANES], z[LANES], amount[LANES];
    store_lanes((landing.x - grid.x) / grid.texel, x);
    store_lanes((landing.z - grid.z) / grid.texel, z);
    store_lanes((met & (r.along.y < 0.0f)) ? carried : 0.0f, amount);
    for (int lane = 0; lane < LANES; lane++)
        if (amount[lane] > 0.0f)
            deposit(&grid, flux, x[lane], z[lane], amount[lane]);
}

// Tallies the area, in texels, that each whitewater particle shades.
kernel void render_cast_shade(int items, view v, light_grid grid, global const float *position,
                              global const float *radius, global const uchar *kind,
                              global int *shade)
{
    int i = get_global_id(0);
    if (i >= items || kind[i] == KIND_MIST)
        return;
    float3 p = view_point(&v, load3(position, i));
    float drop = (p.y - v.tank_min[1]) / v.sun[1], size = radius[i] * v.per_metre / grid.texel;
    float x = (p.x - drop * v.sun[0] - grid.x) / grid.texel + 0.5f;
    float z = (p.z - drop * v.sun[2] - grid.z) / grid.texel + 0.5f;
    if (x >= 0.0f && z >= 0.0f && x < (float)grid.width && z < (float)grid.height)
        add_to_tally(shade + (int)z * grid.width + (int)x,
                     (int)(clamp_to(M_PI_F * size * size, 0.0f, 4.0f) * SHADE_ONE));
}

// Softens the tallies over 5 x 5 texels and packs them. The outer two rings stay in plain sunlight.
kernel HEAVY void render_finish_sunlight(int items, light_grid grid, global const int *flux,
                                         global const int *shade, global const int *paths,
                                         global int *texels)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    int row = first / grid.width;
    if (row < 3 || row >= grid.height - 3) {
        store_lanes((int_lanes)(int)STRENGTH_ONE, texels + first);
        return;
    }
    lanes light = 0.0f, depth = 0.0f, way = 0.0f;
    for (int j = -2; j <= 2; j++)
        for (int i = -2; i <= 2; i++) {
            int at = first + j * grid.width + i;
            float share = (float)((3 - max(i, -i)) * (3 - max(j, -j))) / 81.0f;
            int_lanes path = load_lanes(paths + at);
            lanes direct = path == 0 ? (lanes)FLUX_ONE : (lanes)(0.35f * FLUX_ONE);
            light +=
                share * (0.65f * to_lanes(bounded(load_lanes(flux + at), 0, TALLY_LIMIT)) + direct);
            depth += share * to_lanes(bounded(load_lanes(shade + at), 0, TALLY_LIMIT));
            way += share * to_lanes(path >> 10 & 1023);
        }
    // Whitewater scatters much of the light onward.
    light *= (STRENGTH_ONE / FLUX_ONE) * (0.35f + 0.65f * decay(depth * (0.5f / SHADE_ONE)));
    int_lanes height = load_lanes(paths + first) >> 20;
    store_lanes(to_int_lanes(lanes_clamp(light + 0.5f, 0.0f, 1023.0f)) | to_int_lanes(way) << 10 |
                    height << 20,
                texels + first);
}
