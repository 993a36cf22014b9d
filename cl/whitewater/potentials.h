// The potentials of Kohl 2017, 4.2, for nodes and for particles alike, in natural units. Each sum
// is divided by that of its weights, so that neither the stencil nor crowding changes it.
#ifndef WHITEWATER_POTENTIALS_H
#define WHITEWATER_POTENTIALS_H

#include "base/vectors.h"
#include "whitewater/rules.h"

// A node or a particle of the liquid.
typedef struct emitter {
    lanes3 velocity;
    lanes3 normal; // a unit vector out of the liquid, or zero away from the surface
} emitter;

typedef struct pair_sums {
    lanes stirring, closing, lever; // lever: weight times distance
    lanes bending, area;            // area: weight times distance squared, on the surface
} pair_sums;

#define NO_PAIRS ((pair_sums){(lanes)0.0f, (lanes)0.0f, (lanes)0.0f, (lanes)0.0f, (lanes)0.0f})

// The fraction falls by about 0.5 a cell across a surface, and by up to 0.1 from noise alone.
#define SURFACE_SLOPE 0.1f

// The share of its speed, per spacing, at which liquid that falls straight down may close unhit.
#define FALL_NOISE 0.05f

INLINE lanes3 normal_of(lanes3 slope, lanes steepness)
{
    return v3_scale(slope, steepness > SURFACE_SLOPE ? -1.0f / steepness : (lanes)0.0f);
}

// `toward` is the unit vector from `self` to `other`, `distance` spacings away.
INLINE void add_pair(pair_sums *sums, emitter self, emitter other, lanes3 toward, lanes distance,
                     lanes weight)
{
    // Trapped air, eq. 7.
    lanes3 relative = v3_sub(self.velocity, other.velocity);
    lanes approach = lanes_dot(relative, toward);
    sums->stirring = fma(weight, sqrt(lanes_dot(relative, relative)) + approach, sums->stirring);
    sums->closing = fma(weight, positive(approach), sums->closing);
    sums->lever = fma(weight, distance, sums->lever);

    // Wave crest, eq. 9 and 11: a convex neighbour lies behind the tangent plane.
    lanes on_surface = weight * lanes_dot(other.normal, other.normal);
    lanes bend = lanes_dot(toward, self.normal) < 0.0f
                     ? positive(1.0f - lanes_dot(self.normal, other.normal))
                     : (lanes)0.0f;
    sums->bending = fma(on_surface, bend, sums->bending);
    sums->area = fma(on_surface, distance * distance, sums->area);
}

typedef struct potentials {
    lanes trapped_air, wave_crest, kinetic_energy, impact; // each from 0 to 1
    lanes births;                                          // expected in this frame
} potentials;

INLINE lanes kinetic_energy_of(const emission_rules *rules, lanes3 velocity)
{
    return climb(0.5f * lanes_dot(velocity, velocity), rules->kinetic_energy);
}

// Air comes in only at a free surface.
INLINE lanes exposure_of(const emission_rules *rules, lanes3 normal, lanes steepness)
{
    lanes facing = lanes_dot(normal, v3_all(TRIPLE(rules->up)));
    return facing >= rules->least_facing ? climb_between(steepness, SURFACE_SLOPE, 0.25f)
                                         : (lanes)0.0f;
}

INLINE int_lanes may_emit(const emission_rules *rules, emitter self, lanes exposed_volume)
{
    return (exposed_volume > 0.0f) & (kinetic_energy_of(rules, self.velocity) > 0.0f);
}

// `full_lever` is the sum's value inside the liquid; a few lone neighbours count for less.
// `exposed_volume` is in cubic spacings.
INLINE potentials potentials_of(const emission_rules *rules, emitter self, pair_sums sums,
                                float full_lever, lanes exposed_volume)
{
    potentials p;
    lanes speed = sqrt(lanes_dot(self.velocity, self.velocity));
    lanes per_lever = 1.0f / lanes_max(sums.lever, (lanes)(0.25f * full_lever));
    p.kinetic_energy = kinetic_energy_of(rules, self.velocity);
    p.trapped_air = climb(sums.stirring * per_lever, rules->trapped_air);

    // On a sphere, 1 - cos is half the square of distance times curvature, and half the
    // neighbours lie behind the tangent plane.
    lanes curvature = sqrt(4.0f * sums.bending / lanes_max(sums.area, (lanes)(0.5f * full_lever)));
    int_lanes advances = lanes_dot(self.velocity, self.normal) >= rules->crest_alignment * speed;
    p.wave_crest = advances ? climb(curvature, rules->wave_crest) : (lanes)0.0f;

    // Liquid in free fall may be fast and curved, but nothing in it runs together, except that a
    // stream narrows as it stretches at the rate g / speed, and that solvers' errors grow with
    // speed.
    lanes per_speed = 1.0f / lanes_max(speed, (lanes)1e-3f);
    lanes dive = positive(-lanes_dot(self.velocity, v3_all(TRIPLE(rules->up))) * per_speed);
    lanes falling = fma(FALL_NOISE * speed, dive * dive * dive, rules->free_stretch * per_speed);
    p.impact = climb(fma(sums.closing, per_lever, -falling), rules->impact);

    // Eq. 14.
    lanes rate = fma(p.trapped_air, (lanes)rules->trapped_air_births,
                     p.wave_crest * rules->wave_crest_births);
    p.births = settled(exposed_volume * p.impact) * (p.kinetic_energy * rate);
    return p;
}

// The mean of the three potentials, which sets the lifetime (eq. 26).
INLINE lanes strength_of(potentials p)
{
    return (p.trapped_air + p.wave_crest + p.kinetic_energy) * (1.0f / 3.0f);
}

// Rounded at random, or short steps would make nothing. The cap is past any table's limit.
INLINE uint_lanes whole_births(lanes expected, uint key, int_lanes source)
{
    lanes chance = random_lanes(random_key_lanes((uint_lanes)key, as_uint_lanes(source)), 0);
    return as_uint_lanes(to_int_lanes(lanes_clamp(expected + chance, 0.0f, 1e9f)));
}

// Stands for a particle of whitewater in random draws. Its row and its id depend on all the others,
// which a shard does not have.
INLINE int_lanes mark_of(lanes3 position, lanes radius)
{
    lanes3 p = v3_settled(position);
    uint_lanes mark = random_key_lanes(as_uint_lanes(radius), as_uint_lanes(p.x));
    mark = random_key_lanes(mark, as_uint_lanes(p.y));
    return WITH_LANES(as_int)(random_key_lanes(mark, as_uint_lanes(p.z)));
}

// The columns that users can ask for. All are NULL otherwise.
#define SAVED_PARAMETERS                                                                           \
    global float *saved_position, global float *saved_trapped_air, global float *saved_wave_crest, \
        global float *saved_kinetic_energy, global float *saved_impact, global float *saved_births

#endif
