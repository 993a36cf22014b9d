// What the liquid gives back to moving solids (Akinci 2014, 3.2.4 and chapter 4), in whole numbers.
#include "liquid/sph/contact.h"
#include "solids/distance.h"

#define HARDEST_KNOCK (32.0f * LOAD_ONE) // of one particle on one sample

// Each sample gets the opposite of what it gave. `pull_scale` turns a pull into m/s, and `fall` is
// gravity x step.
HEAVY kernel void sph_load_samples(int items, int count, MOVING_SAMPLE_PARAMETERS,
                                   global const sph_solid *solids, float to_whole, float pull_scale,
                                   float4 fall, global const float *places,
                                   global const float *mass, global const float *impulse,
                                   global float *motion, global int *loads)
{
    int first = get_global_id(0) * BUNDLE;
    for (int tile = first;
         (int)get_global_id(0) < items && tile < first + BUNDLE && tile * LANES < count; tile++) {
        global const float *own = motion_of(motion, tile);
        if (!own)
            continue;
        lanes3 p = own_places(places, tile, count), friction = motion_rows3(own, MOTION_FRICTION);
        lanes push = (own_rows(impulse, tile, count) + motion_row(own, MOTION_IMPULSE)) *
                     motion_row(own, MOTION_GAIN),
              per_grip = motion_row(own, MOTION_PER_GRIP),
              weight = own_mass(mass, tile, count) * (1.0f / RESTING_SHARE);
        FOR_EACH_TOUCHED(j, walk, moving, p, motion_row(own, MOTION_TOUCHED) > 0.0f)
        {
            uint k = moving_order[j];
            global const sph_solid *solid = solids + moving_samples[k].solid;
            contact c = no_contact();
            lanes steepness;
            touch_sample(pair_of(p, moving_places, j), moving_samples[k].share, solid->grip,
                         walk.wanted, pull_scale > 0.0f, &c, &steepness);
            lanes3 load = v3_step(v3_scale(c.slope, push), c.pull, (lanes)-pull_scale);
            load = v3_step(load, friction, -settled((c.stick + c.rub) * per_grip));
            load = v3_step(load, v3_all(fall.xyz), c.density * weight * solid->ballast);
            atomic_add(loads + 3 * k, whole_total(load.x * to_whole, HARDEST_KNOCK));
            atomic_add(loads + 3 * k + 1, whole_total(load.y * to_whole, HARDEST_KNOCK));
            atomic_add(loads + 3 * k + 2, whole_total(load.z * to_whole, HARDEST_KNOCK));
        }
    }
}

INLINE void add_to_vertex(global int *sum, int3 load)
{
    atomic_add(sum, load.x);
    atomic_add(sum + 1, load.y);
    atomic_add(sum + 2, load.z);
}

// Sums the samples' loads by solid, with their twists in supports about its origin, and shares
// those of the skin among their corners.
HEAVY kernel void sph_gather_loads(int items, int count, int span, sph_tank tank,
                                   global const shape *shapes, global const sph_solid *solids,
                                   float4 up, global const float *places,
                                   global const sph_sample *samples, global const int *loads,
                                   global const int *triangles, global uint *sums,
                                   global int *vertex_loads)
{
    int first = get_global_id(0) * span;
    if ((int)get_global_id(0) >= items)
        return;
    int end = min(first + span, count);
    long total[6] = {0};
    for (int i = first; i < end; i++) {
        global const sph_sample *s = samples + i;
        int3 whole = (int3)(loads[3 * i], loads[3 * i + 1], loads[3 * i + 2]);
        if (whole.x | whole.y | whole.z) {
            float3 load = convert_float3(whole);
            if (s->triangle >= 0) {
                global const int *corners = triangles + 3 * s->triangle;
                int3 second = convert_int3(load * s->u), third = convert_int3(load * s->v);
                add_to_vertex(vertex_loads + 3 * corners[0], whole - second - third);
                add_to_vertex(vertex_loads + 3 * corners[1], second);
                add_to_vertex(vertex_loads + 3 * corners[2], third);
            }
            add_load(total, solids + s->solid, up.xyz,
                     load3(places, i) - in_supports(&tank, ROW3(shapes[s->solid].now.origin)),
                     load);
        }
        for (int k = 0; (i + 1 == end || s[1].solid != s->solid) && k < 6; k++) {
            add_whole(sums + 2 * (s->solid * SUMS_PER_SOLID + SUM_LOAD + k), total[k]);
            total[k] = 0;
        }
    }
}
