// Potentials at the liquid's particles (Ihmsen 2012, as Kohl 2017, 4.2, gives them).
#include "particles/neighbors.h"
#include "whitewater/potentials.h"
#include "whitewater/sample.h"

// The fraction's gradient at each sorted particle. The field knows about walls, which a sum over
// neighbours would take for air.
HEAVY kernel void whitewater_particle_slopes(int items, global const float *sorted_position,
                                             FIELD_PARAMETERS, global float4 *surface)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    liquid_field field = FIELD_ARGUMENTS;
    lanes3 point = load_lanes3(sorted_position, tile * LANES), slope = v3_all(0.0f);
    for (int side = 0; side < 6; side++) {
        int axis = side / 2;
        float3 step = (float3)(axis == 0, axis == 1, axis == 2) * (side & 1 ? 1.0f : -1.0f);
        if (axis != grid.flat_axis) {
            lanes fraction = sample_lanes(&field, v3_add(point, v3_all(step * grid.cell))).fraction;
            slope = v3_step(slope, v3_all(0.5f * step), fraction);
        }
    }
    slope = v3_settled(slope);
    lanes steepness = sqrt(lanes_dot(slope, slope));
    lane_points normals;
    float each[LANES];
    spill(normal_of(slope, steepness), &normals);
    store_lanes(steepness, each);
    for (int l = 0; l < LANES; l++)
        surface[tile * LANES + l] = (float4)(point_of(&normals, l), each[l]);
}

typedef struct liquid_rows {
    global const uint *order;
    global const float *velocity, *volume;
    float per_speed, per_volume;
} liquid_rows;

// A sorted particle's velocity in xyz and its volume in w, in natural units.
INLINE float4 motion_of(const liquid_rows *liquid, int sorted)
{
    int row = liquid->order[sorted];
    float3 velocity = load3(liquid->velocity, row) * liquid->per_speed;
    return (float4)(fabs(velocity) > 1e-10f ? velocity : (float3)0.0f,
                    liquid->volume ? liquid->volume[row] * liquid->per_volume : 1.0f);
}

// `counts` starts as zeros. It, from `first_count` on, and all other results go by the liquid's
// rows.
HEAVY kernel void
whitewater_particle_potentials(int items, NEIGHBOR_PARAMETERS, global const uint *order,
                               global const float *velocity, global const float *volume,
                               global const float4 *surface, float per_spacing,
                               emission_rules rules, int first_count, global uint *counts,
                               global float *strengths, SAVED_PARAMETERS)
{
    int tile = get_global_id(0), first = tile * LANES;
    if (tile >= items)
        return;
    liquid_rows liquid = {order, velocity, volume, rules.per_speed,
                          per_spacing * per_spacing * per_spacing};
    lane_rows motions, surfaces;
    for (int l = 0; l < LANES; l++) {
        motions.of[l] = first + l < near.count ? motion_of(&liquid, first + l) : (float4)0.0f;
        surfaces.of[l] = first + l < near.count ? surface[first + l] : (float4)0.0f;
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
        float4 other = motion_of(&liquid, j);
        lanes weight =
            is_near ? other.w * positive(1.0f - distance * per_reach) : (lanes)0.0f; // eq. 5
        lanes3 toward = v3_scale(offset, metres > 0.0f ? 1.0f / metres : (lanes)0.0f);
        add_pair(&sums, self, (emitter){v3_all(other.xyz), v3_all(surface[j].xyz)}, toward,
                 distance, weight);
        crowd += weight;
    }

    // Eq. 5's integral over a ball, or a disc. Where particles crowd, each stands for less liquid.
    bool is_flat = rules.free_axes[0] * rules.free_axes[1] * rules.free_axes[2] == 0.0f;
    float full_weight = M_PI_F / 3.0f * reach * reach * (is_flat ? 1.0f : reach);
    exposed *= full_weight / lanes_max(crowd, (lanes)full_weight);
    potentials p = potentials_of(&rules, self, sums, 0.6f * reach * full_weight, exposed);

    float expected[LANES];
    store_lanes(p.births, expected);
    for (int l = 0; l < LANES && first + l < near.count; l++) {
        uint row = order[first + l];
        counts[first_count + row] = whole_births(expected[l], random_key(rules.key, row));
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
