// Surface tension (Akinci 2014, 5.2.1): cohesion, area minimisation and their symmetric correction.
#include "liquid/sph/sums.h"

// Their size is fitted on the period of a drop of 3,000 particles. With more cohesion in the mix a
// drop sets like jelly, and with less it loses particles.
#define COHESION 0.41f
#define FLATTENING 0.44f

// Unlike liquids hold on to each other half as well, which gives their interface a tension.
INLINE lanes kinship(global const uchar *material, int_lanes own, int j)
{
    return material ? (own == (int)material[j] ? (lanes)1.0f : (lanes)0.5f) : (lanes)1.0f;
}

INLINE int_lanes own_material(global const uchar *material, int tile)
{
    return material ? to_int_lanes(load_lanes(material + tile * LANES)) : (int_lanes)0;
}

// The gradient of the colour field, which points inwards and vanishes within the liquid.
HEAVY kernel void sph_find_normals(int items, PAIR_PARAMETERS, global const uchar *material,
                                   global const float *own_density, global float *normals)
{
    (void)count;
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes3 targets = tile_load3(places, tile), sum = v3_all(0.0f);
    int_lanes own = own_material(material, tile);
    FOR_EACH_PAIR(j, tile)
    {
        pair p = pair_of(targets, places, j);
        sum = v3_step(sum, p.offset,
                      slope_of(p) * kinship(material, own, j) * (-SLOPE_SCALE / own_density[j]));
    }
    tile_store3(normals, tile, v3_settled(sum));
}

// Eq. 5.2, with a peak of 1.
INLINE lanes cohesion_spline(pair p)
{
    lanes product = 4.0f * p.rest * p.distance, cube = settled(product * product * product);
    return p.distance > 0.5f ? cube : fma(cube, (lanes)2.0f, (lanes)-1.0f);
}

// `kick` comes in as the adhesion, and goes out as the change of velocity by all three. `scale` is
// surface tension x step / (density spacing^2).
HEAVY kernel void sph_pull_surface(int items, PAIR_PARAMETERS, float scale,
                                   global const uchar *material, global const float *mass,
                                   global const float *own_density, global const float *normals,
                                   global float *kick)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes3 targets = tile_load3(places, tile), normal = tile_load3(normals, tile),
           sum = tile_load3(kick, tile);
    lanes density = load_lanes(own_density + tile * LANES);
    int_lanes own = own_material(material, tile);
    FOR_EACH_PAIR(j, tile)
    {
        pair p = pair_of(targets, places, j);
        lanes correction = 2.0f * kinship(material, own, j) / (density + own_density[j]); // eq. 5.4
        lanes per_distance = 1.0f / lanes_max(p.distance, (lanes)0.01f);
        // Eq. 5.3, but only along the pair's line, so that it cannot spin a drop, and fading out,
        // so that it does not jump when a neighbour comes or goes.
        lanes bend = lanes_dot(lanes_offset(normal, load3(normals, j)), p.offset) * per_distance *
                     lanes_min(4.0f * p.rest, (lanes)1.0f);
        sum = v3_step(sum, p.offset,
                      -correction * per_distance *
                          fma(bend, (lanes)FLATTENING, COHESION * cohesion_spline(p)));
    }
    tile_store3(kick, tile,
                v3_settled(v3_scale(v3_settled(sum), scale / own_mass(mass, tile, count))));
}
