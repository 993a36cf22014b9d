// Guides (Etikala 2022, 4.8), which act on the particles' velocities before the pressure does.
#include "base/vectors.h"
#include "field/sample.h"
#include "liquid/guides/fields.h"
#include "solids/distance.h"

// Of the spacing that a mesh's distances were built for: up to here they have a true slope.
#define TRUSTED 4.0f

// In spacings: a curve's pull grows from nothing over about this distance.
#define CORE 2.0f

// Over the last quarter of the radius.
#define FADE(distance, pull) (4.0f * (1.0f - (distance) * (pull).per_radius))

// Down the signed distance, inside too, so the liquid takes the form of the shape however much
// there is of it. `rough` is null but for a mesh, and then the same at `rough_spacing`.
kernel void guide_to_shape(int items, guide_pull pull, global const shape *fine,
                           global const shape *rough, float rough_spacing,
                           global const float *position, global float *velocity)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 p = load3(position, i), v = load3(velocity, i);
    float4 surface = shape_surface(fine, p);
    float slope = 1.0f;
    if (rough && fabs(surface.w) > TRUSTED * pull.spacing) {
        surface = shape_surface(rough, p);
        float3 off = settled3(p - ROW3(rough->center));
        if (surface.w > TRUSTED * rough_spacing)
            surface.xyz = off / (length_of(off) + 1e-12f);
        slope = surface.w > -TRUSTED * rough_spacing ? 1.0f : 0.0f;
    }
    float weight = clamp_to(FADE(surface.w, pull), 0.0f, 1.0f);
    // Further off, liquid falls freely, and so arrives sooner.
    float near = clamp_to(2.0f - surface.w / max_of(rough_spacing, pull.spacing), 0.25f, 1.0f);
    v = fma(shape_velocity(fine, p) - v, (float3)(pull.share * near * weight), v);
    store3(velocity, i,
           settled3(fma(settled3(surface.xyz), (float3)(-pull.kick * slope * weight), v)));
}

// Liquid that has passed the end of an open curve is let go.
kernel void guide_along_curve(int items, int count, guide_pull pull, global const segment *segments,
                              int segment_count, int is_closed, global const float *position,
                              global float *velocity)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    lanes3 p = v3_pick(lane_numbers() < (float)(count - first), load_lanes3(position, first),
                       v3_all(0.0f));
    lanes3 way = v3_all(0.0f), along = way, v = load_lanes3(velocity, first);
    lanes least = FLT_MAX, held = 1.0f;
    for (int k = 0; k < segment_count; k++) {
        global const segment *s = segments + k;
        lanes3 direction = v3_all(TRIPLE(s->along)),
               back = v3_settled(v3_sub(v3_all(TRIPLE(s->start)), p));
        lanes gone = -lanes_dot(back, direction);
        back = v3_settled(v3_step(back, direction, lanes_clamp(gone, 0.0f, s->length)));
        lanes square = lanes_dot(back, back);
        int_lanes is_nearer = square < least;
        least = lanes_min(square, least);
        way = v3_pick(is_nearer, back, way);
        along = v3_pick(is_nearer, direction, along);
        if (k == segment_count - 1 && !is_closed)
            held = (is_nearer & (gone > s->length)) ? (lanes)0.0f : held;
    }
    lanes weight = held * lanes_clamp(FADE(sqrt(least), pull), 0.0f, 1.0f);
    v = v3_step(v, v3_sub(v3_scale(along, (lanes)pull.speed), v), pull.share * weight);
    v = v3_step(v, way,
                pull.kick * weight / sqrt(least + CORE * CORE * pull.spacing * pull.spacing));
    store_lanes3(velocity, first, v3_settled(v));
}

// Lanes past the last row look at the origin.
INLINE liquid_sample sample_rows(const liquid_field *field, global const float *position, int first,
                                 int count)
{
    int_lanes is_row = lane_numbers() < (float)(count - first);
    return sample_some(field, v3_pick(is_row, load_lanes3(position, first), v3_all(0.0f)), 0,
                       LANES);
}

// Sums `factor` times a field's momentum and fraction at each particle. The velocity gets `drift`
// times the fraction's slope, which leads towards its liquid.
kernel HEAVY void guide_sample_coarse(int items, int count, FIELD_PARAMETERS, float factor,
                                      float drift, int is_first, global const float *position,
                                      global float *momentum, global float *fraction)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    liquid_field field = FIELD_ARGUMENTS;
    liquid_sample s = sample_rows(&field, position, first, count);
    lanes weight = settled(factor * s.fraction);
    store_lanes3(momentum, first,
                 v3_step(is_first ? v3_all(0.0f) : load_lanes3(momentum, first),
                         v3_step(s.velocity, s.slope, (lanes)drift), weight));
    store_lanes((is_first ? (lanes)0.0f : load_lanes(fraction + first)) + weight, fraction + first);
}

// The field is that of these particles themselves, on the coarse run's grid. Only what that grid
// shows of their motion is corrected, so their detail stays.
kernel HEAVY void guide_after_coarse(int items, int count, FIELD_PARAMETERS, float share,
                                     float drift, global const float *position,
                                     global const float *momentum, global const float *fraction,
                                     global float *velocity)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    liquid_field field = FIELD_ARGUMENTS;
    liquid_sample own = sample_rows(&field, position, first, count);
    lanes coarse = load_lanes(fraction + first);
    lanes3 wanted = v3_scale(load_lanes3(momentum, first), 1.0f / lanes_max(coarse, (lanes)0.01f));
    store_lanes3(velocity, first,
                 v3_settled(v3_step(
                     load_lanes3(velocity, first),
                     v3_settled(v3_sub(wanted, v3_step(own.velocity, own.slope, (lanes)drift))),
                     share * climb_between(coarse, 0.01f, 0.1f))));
}
