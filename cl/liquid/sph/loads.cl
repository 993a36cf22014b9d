// What the liquid gives back to moving solids (Akinci 2014, 3.2.4 and chapter 4), in whole numbers.
#include "liquid/sph/contact.h"
#include "solids/distance.h"

#define HARDEST_KNOCK (32.0f * LOAD_ONE) // of one particle on one sample

INLINE void add_to_sample(global int *sum, lanes3 load)
{
    atomic_add(sum, whole_total(load.x, HARDEST_KNOCK));
    atomic_add(sum + 1, whole_total(load.y, HARDEST_KNOCK));
    atomic_add(sum + 2, whole_total(load.z, HARDEST_KNOCK));
}

// A wedged particle touches well over one wall.
INLINE lanes wedged_share(lanes closeness)
{
    lanes walls = settled(closeness * closeness * (LAYER_WEIGHT / RESTING_SHARE));
    return lanes_clamp(2.5f * (walls - 1.2f), 0.0f, 1.0f);
}

// Each sample gets the opposite of what it gave. `pull_scale` turns a pull into m/s, and `fall` is
// gravity x step.
HEAVY kernel void sph_load_samples(int items, int count, MOVING_SAMPLE_PARAMETERS, sph_tank tank,
                                   global const shape *shapes, global const sph_solid *solids,
                                   float to_whole, float pull_scale, float4 fall,
                                   global const float *places, global const float *mass,
                                   global const float *closeness, global const float *impulse,
                                   global float *motion, global const uint *sums, global int *loads)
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
        lanes even = motion_row(own, MOTION_GAIN) * (1.0f / LATTICE_MOMENT),
              wedged = wedged_share(own_rows(closeness, tile, count));
        FOR_EACH_TOUCHED(j, walk, moving, p, motion_row(own, MOTION_TOUCHED) > 0.0f)
        {
            uint k = moving_order[j];
            int body = moving_samples[k].solid;
            global const sph_solid *solid = solids + body;
            contact c = no_contact();
            lanes steepness;
            touch_sample(pair_of(p, moving_places, j), moving_samples[k].share, solid->grip,
                         walk.wanted, pull_scale > 0.0f, &c, &steepness);
            lanes3 load = v3_step(v3_scale(c.slope, push), c.pull, (lanes)-pull_scale);
            load = v3_step(load, friction, -settled((c.stick + c.rub) * per_grip));
            load = v3_step(load, v3_all(fall.xyz), c.density * weight * solid->ballast);
            global int *sum = loads + 3 * LOADS_PER_SAMPLE * k;
            add_to_sample(sum, v3_scale(load, (lanes)to_whole));
            if (sum_of(sums, body, SUM_RIM) == 0.0f)
                continue;
            float4 head = rim_pressure(sums, body, fall.xyz * to_whole);
            lanes3 arm = lanes_offset(p, in_supports(&tank, ROW3(shapes[body].now.origin)));
            lanes still = positive(lanes_dot(arm, v3_all(head.xyz)) + head.w);
            add_to_sample(sum + 3, v3_scale(c.slope, even * ADDED_ONE));
            add_to_sample(sum + 6,
                          v3_scale(c.slope, settled(wedged * (push * to_whole - even * still))));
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
    const int targets[LOADS_PER_SAMPLE] = {SUM_LOAD, SUM_IMBALANCE, SUM_WEDGED};
    long total[6 * LOADS_PER_SAMPLE] = {0};
    for (int i = first; i < end; i++) {
        global const sph_sample *s = samples + i;
        float3 arm = load3(places, i) - in_supports(&tank, ROW3(shapes[s->solid].now.origin));
        for (int kind = 0; kind < LOADS_PER_SAMPLE; kind++) {
            int3 whole = vload3(LOADS_PER_SAMPLE * i + kind, loads);
            if (!(whole.x | whole.y | whole.z))
                continue;
            float3 load = convert_float3(whole);
            if (s->triangle >= 0) {
                global const int *corners = triangles + 3 * s->triangle;
                int3 second = convert_int3(load * s->u), third = convert_int3(load * s->v);
                add_to_vertex(vertex_loads + 3 * corners[0], whole - second - third);
                add_to_vertex(vertex_loads + 3 * corners[1], second);
                add_to_vertex(vertex_loads + 3 * corners[2], third);
            }
            add_load(total + 6 * kind, solids + s->solid, up.xyz, arm, load);
        }
        for (int k = 0; (i + 1 == end || s[1].solid != s->solid) && k < 6 * LOADS_PER_SAMPLE; k++) {
            add_whole(sums + 2 * (s->solid * SUMS_PER_SOLID + targets[k / 6] + k % 6), total[k]);
            total[k] = 0;
        }
    }
}
