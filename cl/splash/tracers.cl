// Tracers, and the artificial pressure around them (Roy 2020, 5.1 and 5.2).
#include "field/sample.h"
#include "particles/neighbors.h"
#include "splash/facts.h"
#include "splash/paths.h"

// Of the pull across a tracer's path, the share along it: strands form first, and then drops.
#define ALONG 0.3f

// A tracer feels gravity alone, and ends in the bulk or at a solid.
kernel void splash_fly_tracers(int items, frame_rules rules, barriers bounds,
                               global const shape *solids, time_slices slices, SEA_FIELD_PARAMETERS,
                               global float *position, global float *velocity, global uint *keep)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    liquid_field field = SEA_FIELD_ARGUMENTS;
    float3 from = load3(position, i), v = load3(velocity, i),
           fall = TRIPLE(rules.gravity) * rules.step;
    float3 to = fma(fma(fall, (float3)0.5f, v), (float3)rules.step, from);
    int3 is_held = slide_in_time(&bounds, solids, &slices, from, to).end != to;
    keep[i] = !(is_held.x | is_held.y | is_held.z) && sample_point(&field, to).w < SUBMERGED;
    store3(position, i, to);
    store3(velocity, i, settled3(v + fall));
}

kernel void splash_flag_rows(int items, global const uchar *values, int wanted, global uint *flags)
{
    int i = get_global_id(0);
    if (i < items)
        flags[i] = values[i] == wanted;
}

// A launched particle offers its place and its velocity.
kernel void splash_offer_tracers(int items, global const uint *offers_before, int first,
                                 global const float *fine_position,
                                 global const float *fine_velocity, global float *position,
                                 global float *velocity, global uint *keep)
{
    int i = get_global_id(0);
    if (i >= items || offers_before[i] == offers_before[i + 1])
        return;
    store3(position, first + offers_before[i], load3(fine_position, i));
    store3(velocity, first + offers_before[i], load3(fine_velocity, i));
    keep[first + offers_before[i]] = 1;
}

// Draws each ballistic particle towards its closest tracer, and blends their velocities. Leaves the
// new place in `aim`, with the distance in tracer radii. Both flags start as zeros.
kernel void splash_pull_to_tracers(int items, frame_rules frame, tracer_rules rules,
                                   NEIGHBOR_PARAMETERS, global const uint *order,
                                   global const float *tracer_velocity, global const uchar *state,
                                   global const uchar *launched, global const float *position,
                                   global float *velocity, global float4 *aim,
                                   global uint *is_drawn, global uint *is_used)
{
    int i = get_global_id(0);
    if (i >= items || (state[i] != STATE_BALLISTIC && !launched[i]))
        return;
    float3 point = load3(position, i), offset = 0.0f;
    float least = 2.0f;
    int closest = NO_ROW;
    FOR_EACH_NEAR(j, point) {
        float3 to = settled3((load3(sorted_position, j) - point) / near.radius);
        if (dot_of(to, to) < least) {
            least = dot_of(to, to);
            offset = to;
            closest = order[j];
        }
    }
    if (closest == NO_ROW)
        return;
    atomic_or(is_used + closest, 1);
    if (state[i] != STATE_BALLISTIC)
        return;
    float3 lead = load3(tracer_velocity, closest), own = load3(velocity, i);
    float3 heading = settled3(lead * frame.per_speed);
    offset -=
        heading * ((1.0f - ALONG) * dot_of(offset, heading) / (dot_of(heading, heading) + 1.0f));
    float pull = rules.pull * max_of(1.0f - least * least, 0.0f);
    aim[i] = (float4)(fma(offset, (float3)(pull * near.radius), point), sqrt(least));
    store3(velocity, i, settled3(fma(lead - own, (float3)pull, own)));
    is_drawn[i] = 1;
}

kernel void splash_list_drawn(int items, global const uint *drawn_before, global const float4 *aim,
                              global int *rows, global float *points)
{
    int i = get_global_id(0);
    if (i >= items || drawn_before[i] == drawn_before[i + 1])
        return;
    rows[drawn_before[i]] = i;
    store3(points, drawn_before[i], aim[i].xyz);
}

// Eq. 3 and 5, with Poly6 for W and Spiky for its gradient. The point q is the closest tracer, so
// particles pack closely around it and loosely further out. The sum is divided by its weights, and
// so is a share of `push`.
HEAVY kernel void splash_push_apart(int items, tracer_rules rules, NEIGHBOR_PARAMETERS,
                                    global const uint *order, global const int *rows,
                                    global const float4 *aim, barriers bounds,
                                    global const shape *solids, global float *position)
{
    int tile = get_global_id(0), first = tile * LANES;
    if (tile >= items)
        return;
    lane_reals to_tracer;
    for (int l = 0; l < LANES; l++)
        to_tracer.of[l] = first + l < near.count ? aim[rows[order[first + l]]].w : 0.0f;
    lanes q = fma(to_tracer.all, (lanes)0.2f, (lanes)0.65f), per_reference = 1.0f / (1.0f - q * q);
    lanes3 point = tile_load3(sorted_position, tile), sum = v3_all(0.0f);
    lanes total = 1.0f;
    float per_radius = 1.0f / near.radius;
    FOR_EACH_SOURCE(j, tile) {
        lanes3 apart = lanes_offset(point, load3(sorted_position, j));
        int_lanes is_near = lanes_dot(apart, apart) < near.radius_squared;
        apart = v3_settled(v3_scale(v3_pick(is_near, apart, v3_all(0.0f)), (lanes)per_radius));
        lanes squared = lanes_dot(apart, apart), r = sqrt(squared);
        lanes ratio = lanes_clamp((1.0f - squared) * per_reference, 0.3f, 3.0f),
              pressure = rules.stiffness;
        for (int n = 0; n < rules.power; n++)
            pressure *= ratio * ratio * ratio;
        pressure = squared > 0.0f ? settled(lanes_min(pressure, (lanes)1.0f)) : (lanes)0.0f;
        sum = v3_step(sum, apart, settled(pressure * (1.0f - r) * (1.0f - r) / (r + 0.01f)));
        total = fma(pressure, (lanes)0.25f, total);
    }
    lane_points ends;
    spill(v3_step(point, v3_settled(sum), rules.push / total), &ends);
    for (int l = 0; l < LANES && first + l < near.count; l++) {
        int row = rows[order[first + l]];
        store3(position, row, slide(&bounds, solids, load3(position, row), point_of(&ends, l)));
    }
}
