// Potentials at the liquid's particles (Ihmsen 2012, as Kohl 2017, 4.2, gives them).
#include "field/sample.h"
#include "particles/neighbors.h"
#include "whitewater/potentials.h"

// What pairs need of a sorted particle, in natural units.
typedef struct traits {
    float4 motion; // the velocity, and the volume
    float4
        surface; // the normal, and the fraction's steepness, which fades out at an ocean box's rim
} traits;

// A particle's own velocity has noise, in FLIP above all, that would pass for collisions, while the
// field's is smoother than the nodes'. This is the share of the first.
#define OWN_VELOCITY 0.4f

// Pairs of particles see steeper shear than pairs of nodes. This gives both about as many births.
#define YIELD 0.7f

// Normals come from the field. It knows about walls, which a sum over neighbours would take for
// air.
HEAVY kernel void
whitewater_particle_traits(int items, int count, global const float *sorted_position,
                           global const uint *order, global const float *own_velocity,
                           global const float *volume, FIELD_PARAMETERS, sea_grid sea,
                           float per_speed, float per_volume, global traits *each)
{
    int tile = get_global_id(0), first = tile * LANES;
    if (tile >= items)
        return;
    liquid_field field = FIELD_ARGUMENTS;
    lanes3 point = load_lanes3(sorted_position, first), slope = v3_all(0.0f), velocity = slope;
    for (int side = 0; side < 7; side++) { // six steps along the axes, and then none
        int axis = side / 2;
        float3 step = (float3)(axis == 0, axis == 1, axis == 2) * (side & 1 ? 1.0f : -1.0f);
        if (axis != grid.flat_axis) {
            liquid_sample liquid = sample_lanes(&field, v3_add(point, v3_all(step * grid.cell)));
            slope = v3_step(slope, v3_all(0.5f * step), liquid.fraction);
            velocity = liquid.velocity;
        }
    }
    slope = v3_settled(slope);
    lane_reals steepness = {sqrt(lanes_dot(slope, slope))};
    lane_points normals, velocities;
    spill(normal_of(slope, steepness.all), &normals);
    spill(velocity, &velocities);
    for (int l = 0; l < LANES && first + l < count; l++) {
        int row = order[first + l];
        float3 smooth = point_of(&velocities, l);
        float3 blend = (smooth + OWN_VELOCITY * (load3(own_velocity, row) - smooth)) * per_speed;
        blend = fabs(blend) > 1e-10f ? blend : (float3)0.0f;
        each[first + l].motion = (float4)(blend, volume ? volume[row] * per_volume : 1.0f);
        each[first + l].surface =
            (float4)(point_of(&normals, l),
                     steepness.of[l] * box_share(sea, load3(sorted_position, first + l)));
    }
}

// `counts` starts as zeros. It, from `first_count` on, and all other results go by the liquid's
// rows.
HEAVY kernel void whitewater_particle_potentials(int items, NEIGHBOR_PARAMETERS,
                                                 global const uint *order,
                                                 global const traits *each, float per_spacing,
                                                 emission_rules rules, int first_count,
                                                 global uint *counts, global float *strengths,
                                                 SAVED_PARAMETERS)
{
    int tile = get_global_id(0), first = tile * LANES;
    if (tile >= items)
        return;
    lane_rows motions, surfaces;
    for (int l = 0; l < LANES; l++) {
        motions.of[l] = first + l < near.count ? each[first + l].motion : (float4)0.0f;
        surfaces.of[l] = first + l < near.count ? each[first + l].surface : (float4)0.0f;
    }
    lanes4 motion = transposed(&motions), shape = transposed(&surfaces);
    emitter self = {motion.xyz, shape.xyz};
    lanes exposed = motion.w * exposure_of(&rules, self.normal, shape.w);
    if (!saved_position && !any_lane(may_emit(&rules, self, exposed)))
        return;

    lanes3 point = load_lanes3(sorted_position, first);
    float reach = near.radius * per_spacing, per_reach = 1.0f / reach;
    pair_sums sums = NO_PAIRS;
    lanes crowd = 0.0f;
    FOR_EACH_SOURCE(j, tile) {
        lanes3 offset = v3_sub(v3_all(load3(sorted_position, j)), point);
        lanes squared = lanes_dot(offset, offset);
        int_lanes is_near = squared < near.radius_squared;
        lanes metres = sqrt((is_near & (squared > 1e-30f)) ? squared : (lanes)0.0f);
        lanes distance = metres * per_spacing;
        float4 other = each[j].motion;
        lanes weight =
            is_near ? other.w * positive(1.0f - distance * per_reach) : (lanes)0.0f; // eq. 5
        lanes3 toward = v3_scale(offset, metres > 0.0f ? 1.0f / metres : (lanes)0.0f);
        add_pair(&sums, self, (emitter){v3_all(other.xyz), v3_all(each[j].surface.xyz)}, toward,
                 distance, weight);
        crowd += weight;
    }

    // Eq. 5's integral over a ball, or a disc. Where particles crowd, each stands for less liquid.
    bool is_flat = rules.free_axes[0] * rules.free_axes[1] * rules.free_axes[2] == 0.0f;
    float full_weight = M_PI_F / 3.0f * reach * reach * (is_flat ? 1.0f : reach);
    exposed *= YIELD * full_weight / lanes_max(crowd, (lanes)full_weight);
    potentials p = potentials_of(&rules, self, sums, 0.6f * reach * full_weight, exposed);

    uint births[LANES];
    store_lanes(whole_births(p.births, rules.key, first + to_int_lanes(lane_numbers())), births);
    for (int l = 0; l < LANES && first + l < near.count; l++) {
        uint row = order[first + l];
        counts[first_count + row] = births[l];
        if (saved_position)
            store3(saved_position, row, load3(sorted_position, first + l));
    }
    tile_scatter(strengths, 1, order, near.count, tile, strength_of(p));
    if (!saved_position)
        return;
    tile_scatter(saved_trapped_air, 1, order, near.count, tile, p.trapped_air);
    tile_scatter(saved_wave_crest, 1, order, near.count, tile, p.wave_crest);
    tile_scatter(saved_kinetic_energy, 1, order, near.count, tile, p.kinetic_energy);
    tile_scatter(saved_impact, 1, order, near.count, tile, p.impact);
    tile_scatter(saved_births, 1, order, near.count, tile, p.births);
}
