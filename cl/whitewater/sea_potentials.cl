// Births from the ocean's height field, which has no overturning to measure: a front breaks where
// it is too steep, and a solid churns the water that it moves through.
#include "field/sea.h"
#include "solids/distance.h"
#include "whitewater/potentials.h"

// Spacings: a column emits as a layer of liquid this deep would, at both rates.
#define EMITTING_DEPTH 0.5f

INLINE float share_of(float value, ramp r)
{
    return clamp_to((value - r.low) * r.per_span, 0.0f, 1.0f);
}

// The kinetic energy's potential, relative to the solids that move within a column and a half.
INLINE float churning(const emission_rules *rules, global const shape *solids, int solid_count,
                      float3 point, float3 flow, float cell)
{
    float most = 0.0f;
    for (int s = 0; s < solid_count; s++) {
        if (!solids[s].moves)
            continue;
        float nearness = 1.5f - fabs(shape_surface(solids + s, point).w) / cell;
        if (!(nearness > 0.0f))
            continue;
        float3 passing = settled3((shape_velocity(solids + s, point) - flow) * rules->per_speed);
        most = max_of(most, min_of(nearness, 1.0f) *
                                share_of(0.5f * dot_of(passing, passing), rules->kinetic_energy));
    }
    return most;
}

// Value noise from 0 to 1.
INLINE float mottle(float2 at, uint octave)
{
    int i = (int)at.x, j = (int)at.y;
    float corners[4];
    for (int k = 0; k < 4; k++)
        corners[k] = random_unit(random_key(random_key(octave, i + (k & 1)), j + (k >> 1)), 0);
    return lerp_of(lerp_of(corners[0], corners[1], at.x - i),
                   lerp_of(corners[2], corners[3], at.x - i), at.y - j);
}

// A front breaks unevenly, which a height field does not show, and would leave an even carpet. This
// has a mean of about 1, in patches of 5 to 14 spacings.
INLINE float patchiness(float2 spacings)
{
    float both = mottle(spacings * 0.2f, 0) + mottle(spacings * 0.07f, 1);
    return 0.67f * (both * both) * (both * both);
}

// `counts` starts as zeros. A column's place is `first_count` on in it, and `first` on in
// `strengths`.
kernel void whitewater_sea_potentials(int items, emission_rules rules, float per_spacing,
                                      sea_grid sea, global const float4 *columns,
                                      global const float *sea_bed, global const float *rises,
                                      global const shape *solids, int solid_count, int first_count,
                                      global uint *counts, int first, global float *strengths)
{
    int at = get_global_id(0);
    if (at >= items)
        return;
    float4 column = columns[at];
    float2 place = sea_column_place(sea, at);
    float outside = 1.0f - sea_box_share(sea, place), depth = column.w - sea_bed[at];
    if (!(depth > SEA_FILM * sea.cell))
        return;
    // A front that runs at the speed of long waves lifts the surface at that speed times its slope,
    // and its crest spills at about that speed.
    float wave_speed = sqrt(depth * per_spacing);
    float2 flow = sea_place(sea, column.xyz) * rules.per_speed;
    float crest_speed = wave_speed + length_of(settled3((float3)(flow, 0.0f)));
    float breaks = share_of(rises[at] * rules.per_speed / wave_speed, rules.breaking) *
                   share_of(0.5f * crest_speed * crest_speed, rules.kinetic_energy);
    // Fronts foam in the box too, whose level the columns follow, or its outline would show in the
    // foam.
    float potential = breaks;
    if (outside > 1e-6f)
        potential = max_of(breaks, outside * churning(&rules, solids, solid_count,
                                                      sea_point(sea, place, column.w), column.xyz,
                                                      sea.cell));
    if (!(potential > 1e-6f))
        return;
    float width = sea.cell * per_spacing, volume = width * width * EMITTING_DEPTH;
    float patch = patchiness((place - (float2)(sea.origin[0], sea.origin[1])) * per_spacing);
    float births = volume * potential * lerp_of(0.1f, 1.0f, patch) *
                   (rules.trapped_air_births + rules.wave_crest_births);
    float chance = random_unit(random_key(~rules.key, at), 0);
    counts[first_count + at] = (uint)clamp_to(births + chance, 0.0f, 1e9f);
    strengths[first + at] = potential * min_of(0.5f * patch, 1.0f);
}
