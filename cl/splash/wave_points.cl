// Evenly spaced points that ride on the coarse surface (Roy 2020, 6.1).
#include "field/sample.h"
#include "solids/barriers.h"
#include "solids/distance.h"
#include "splash/facts.h"

// Newton's method towards the fraction of a half. False where there is no clear surface nearby, or
// it is a wall or the height field's.
INLINE bool project(const frame_rules *rules, const liquid_field *field, const barriers *bounds,
                    global const shape *solids, float3 *point, float3 *velocity)
{
    for (int i = 0;; i++) {
        point_sample liquid = sample_with_slope(field, *point);
        float3 slope = settled3(liquid.slope * TRIPLE(rules->free_axes));
        float squared = dot_of(slope, slope), miss = 0.5f - liquid.fraction;
        *velocity = liquid.velocity * TRIPLE(rules->free_axes);
        if (squared < 0.01f || i == 4)
            return false;
        if (fabs(miss) < 0.02f)
            break;
        float cells = clamp_to(miss / sqrt(squared), -0.6f, 0.6f);
        *point = fma(slope, (float3)(cells * field->grid.cell / sqrt(squared)), *point);
    }
    float margin = 0.1f * rules->spacing;
    int3 is_out =
        (*point < TRIPLE(bounds->low) + margin) | (*point > TRIPLE(bounds->high) - margin);
    return !(is_out.x | is_out.y | is_out.z) && box_share(*field->sea, *point) > 0.0f &&
           shapes_surface(solids, bounds->solid_count, *point).w > 0.0f;
}

#define SURFACE_PARAMETERS frame_rules rules, barriers bounds, global const shape *solids

kernel void wave_points_carry(int items, SURFACE_PARAMETERS, SEA_FIELD_PARAMETERS,
                              global float *position, global float *velocity, global uint *keep)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    liquid_field field = SEA_FIELD_ARGUMENTS;
    float3 v = load3(velocity, i), point = fma(v, (float3)rules.step, load3(position, i));
    float4 ahead = sample_point(&field, point);
    if (ahead.w > 0.0f)
        point = fma(ahead.xyz * TRIPLE(rules.free_axes) - v, (float3)(0.5f * rules.step), point);
    keep[i] = project(&rules, &field, &bounds, solids, &point, &v);
    store3(position, i, point);
    store3(velocity, i, settled3(v));
}

// Gaps open as the surface moves, so once it is filled, slow liquid seldom need offer points.
kernel void wave_points_flag_surface(int items, float least_chance, uint key,
                                     global const uint *noted, global uint *flags)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    facts f = unpack_facts(noted[i]);
    flags[i] = f.fraction > 0.45f && f.fraction < SUBMERGED &&
               random_unit(key, i) < fma(f.speed, 0.2f, least_chance);
}

// Each coarse particle at the surface offers a place, at random so that no lattice shows.
kernel void wave_points_offer(int items, SURFACE_PARAMETERS, SEA_FIELD_PARAMETERS, uint key,
                              global const uint *offers_before, int first,
                              global const float *coarse_position, global float *position,
                              global float *velocity, global float *height, global float *rate,
                              global uint *keep)
{
    int row = get_global_id(0);
    if (row >= items || offers_before[row] == offers_before[row + 1])
        return;
    liquid_field field = SEA_FIELD_ARGUMENTS;
    int i = first + offers_before[row];
    key = random_key(key, row);
    float3 jitter = (float3)(random_unit(key, 0), random_unit(key, 1), random_unit(key, 2)) - 0.5f,
           v;
    float3 point =
        fma(jitter * TRIPLE(rules.free_axes), (float3)rules.spacing, load3(coarse_position, row));
    keep[i] = project(&rules, &field, &bounds, solids, &point, &v);
    store3(position, i, point);
    store3(velocity, i, settled3(v));
    height[i] = UNSET;
    rate[i] = 0.0f;
}
