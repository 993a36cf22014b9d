// Particles at rest under pressure lock, as grains do, and can hold a heavy liquid on top of a
// light one for ever. So wherever the heavier of two neighbours lies higher, their relative motion
// is amplified, up to a speed that unlocks them. It keeps momentum, and ends once they have
// swapped.
#include "liquid/sph/sums.h"

// The lock is as strong as the pressure: that speed's square is `per_pascal` times the pair's two.
HEAVY kernel void sph_stir(int items, PAIR_PARAMETERS, float4 up, float growth, float per_pascal,
                           global const float *mass, global const float *pressure,
                           global const float *velocity, global float *stirred)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes3 targets = tile_load3(places, tile), own = own_rows3(velocity, tile, count),
           sum = v3_all(0.0f);
    lanes weight = own_mass(mass, tile, count), load = own_rows(pressure, tile, count);
    FOR_EACH_PAIR(j, tile)
    {
        if (!any_lane(weight != mass[j]))
            continue;
        pair p = pair_of(targets, places, j);
        lanes3 gap = lanes_offset(own, load3(velocity, j));
        // The contrast, times the sine of the pair's slope. A level interface is a little rough.
        lanes contrast = (weight - mass[j]) / (weight + mass[j]);
        lanes upturned =
            positive(2.0f * contrast * lanes_dot(p.offset, v3_all(up.xyz)) - 0.5f * fabs(contrast));
        lanes share = weight_of(p) * lanes_min(weight, (lanes)mass[j]) *
                      positive(1.0f - lanes_dot(gap, gap) / fma(upturned * per_pascal,
                                                                load + pressure[j], (lanes)1e-20f));
        sum = v3_step(sum, gap, upturned > 0.0f ? share : (lanes)0.0f);
    }
    tile_store3(stirred, tile, v3_settled(v3_step(own, sum, growth / weight)));
}
