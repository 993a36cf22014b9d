// Potentials at the grid's nodes (Kohl 2017, 4.2). A group holds its block's surroundings as cubes
// of 8 x 8 x 8 nodes, from -2 to 5 along each axis.
#include "field/blocks.h"
#include "field/sea.h"
#include "whitewater/potentials.h"

#define CUBE 512

typedef struct surroundings {
    float fraction[CUBE], steepness[CUBE], normal[3][CUBE];
    float weight[CUBE], velocity[3][CUBE];
} surroundings;

INLINE int cube_index(int3 node)
{
    return node.x + 8 * node.y + 64 * node.z + 146;
}

// LANES nodes of a block lie in rows of four.
INLINE lanes load_nodes(local const float *first)
{
#if LANES == 16
    return (lanes)(vload4(0, first), vload4(2, first), vload4(4, first), vload4(6, first));
#elif LANES == 8
    return (lanes)(vload4(0, first), vload4(2, first));
#else
    return load_lanes(first);
#endif
}

INLINE emitter emitter_at(local const surroundings *s, int at)
{
    return (emitter){{load_nodes(s->velocity[0] + at), load_nodes(s->velocity[1] + at),
                      load_nodes(s->velocity[2] + at)},
                     {load_nodes(s->normal[0] + at), load_nodes(s->normal[1] + at),
                      load_nodes(s->normal[2] + at)}};
}

INLINE bool has_fast_node(const emission_rules *rules, global const float *nodes,
                          global const uint *links)
{
    global const float *own = nodes + channel_start(links[link_to(0, 0, 0)], 0);
    bool is_fast = false;
    for (int i = 0; i < BLOCK_NODES; i += LANES) {
        lanes weight = load_lanes(own + CHANNEL_WEIGHT * BLOCK_NODES + i);
        lanes3 momentum = {load_lanes(own + CHANNEL_X * BLOCK_NODES + i),
                           load_lanes(own + CHANNEL_Y * BLOCK_NODES + i),
                           load_lanes(own + CHANNEL_Z * BLOCK_NODES + i)};
        lanes scale = weight > 1e-4f ? rules->per_speed / weight : (lanes)0.0f;
        is_fast |= any_lane(kinetic_energy_of(rules, v3_scale(momentum, scale)) > 0.0f);
    }
    return is_fast;
}

INLINE void load_surroundings(local surroundings *s, const emission_rules *rules,
                              global const float *nodes, global const uint *links, int row)
{
    int y = (row & 7) - 2, z = (row >> 3) - 2;
    vstore8(node_row(nodes, links, CHANNEL_FRACTION, y, z), row, s->fraction);
    if (y < -1 || y > 4 || z < -1 || z > 4)
        return;
    float8 weight = node_row(nodes, links, CHANNEL_WEIGHT, y, z);
    float8 scale = weight > 1e-4f ? rules->per_speed / weight : (float8)0.0f;
    weight = weight > 1e-4f ? weight : (float8)0.0f;
    vstore8(weight < 1.0f ? weight : (float8)1.0f, row, s->weight);
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        float8 velocity = node_row(nodes, links, CHANNEL_X + axis, y, z) * scale;
        vstore8(fabs(velocity) > 1e-10f ? velocity : (float8)0.0f, row, s->velocity[axis]);
    }
}

INLINE void find_normals(local surroundings *s, const emission_rules *rules, int at)
{
    local const float *f = s->fraction + at;
    lanes3 slope = {load_lanes(f + 1) - load_lanes(f - 1), load_lanes(f + 8) - load_lanes(f - 8),
                    load_lanes(f + 64) - load_lanes(f - 64)};
    slope = v3_times(slope, 0.5f * TRIPLE(rules->free_axes));
    lanes steepness = sqrt(lanes_dot(slope, slope));
    lanes3 normal = normal_of(slope, steepness);
    store_lanes(steepness, s->steepness + at);
    store_lanes(normal.x, s->normal[0] + at);
    store_lanes(normal.y, s->normal[1] + at);
    store_lanes(normal.z, s->normal[2] + at);
}

// With eq. 5 over sqrt(3) cells, the six nodes across faces and the twelve across edges have
// weight.
#define FACE_WEIGHT 0.42264973f
#define EDGE_WEIGHT 0.18350342f
constant char4 neighbours[18] = {
    (char4)(-1, 0, 0, 0), (char4)(1, 0, 0, 0), (char4)(0, -1, 0, 0),  (char4)(0, 1, 0, 0),
    (char4)(0, 0, -1, 0), (char4)(0, 0, 1, 0), (char4)(-1, -1, 0, 0), (char4)(1, -1, 0, 0),
    (char4)(-1, 1, 0, 0), (char4)(1, 1, 0, 0), (char4)(-1, 0, -1, 0), (char4)(1, 0, -1, 0),
    (char4)(-1, 0, 1, 0), (char4)(1, 0, 1, 0), (char4)(0, -1, -1, 0), (char4)(0, 1, -1, 0),
    (char4)(0, -1, 1, 0), (char4)(0, 1, 1, 0)};

INLINE pair_sums sum_pairs(local const surroundings *s, int at, emitter self, float cell_size)
{
    pair_sums sums = NO_PAIRS;
    for (int k = 0; k < 18; k++) {
        int3 step = convert_int3(neighbours[k].xyz);
        int other = at + cube_index(step) - cube_index((int3)0);
        float3 toward = convert_float3(step) * (k < 6 ? 1.0f : M_SQRT1_2_F);
        add_pair(&sums, self, emitter_at(s, other), v3_all(toward),
                 (lanes)(cell_size * (k < 6 ? 1.0f : M_SQRT2_F)),
                 load_nodes(s->weight + other) * (k < 6 ? FACE_WEIGHT : EDGE_WEIGHT));
    }
    return sums;
}

// The box's rim is no surface, and in its band the height field takes over.
INLINE lanes box_shares(sea_grid sea, const lattice *grid, ulong key, int first_node)
{
    lane_reals shares;
    for (int l = 0; l < LANES; l++)
        shares.of[l] = box_share(sea, node_position(grid, key, first_node + l));
    return settled(shares.all);
}

// `counts` starts as zeros, and a node's place in it is `first_count` + its place in `strengths`.
HEAVY kernel void whitewater_grid_potentials(int items, lattice grid, global const ulong *keys,
                                             global const uint *links, global const float *nodes,
                                             emission_rules rules, sea_grid sea, int first_count,
                                             global uint *counts, global float *strengths,
                                             global uint *saved_keep, SAVED_PARAMETERS)
{
    local surroundings s;
    uint block = own_group(items) + 1;
    links += (size_t)block * BLOCK_LINKS;
    int is_wanted = saved_keep || has_fast_node(&rules, nodes, links);
    SHARE(row, is_wanted * 64)
        load_surroundings(&s, &rules, nodes, links, row);
    barrier(CLK_LOCAL_MEM_FENCE);
    SHARE(i, is_wanted * 6 * 64 / LANES)
        find_normals(&s, &rules, 64 + i * LANES);
    barrier(CLK_LOCAL_MEM_FENCE);

    uint key = random_key(random_key(rules.key, (uint)keys[block]), (uint)(keys[block] >> 32));
    float cell_volume =
        rules.cell_size * rules.cell_size * (grid.flat_axis < 0 ? rules.cell_size : 1.0f);
    float full_lever = rules.cell_size * (6.0f * FACE_WEIGHT + 12.0f * M_SQRT2_F * EDGE_WEIGHT);
    SHARE(i, is_wanted * BLOCK_NODES / LANES) {
        int node = i * LANES, at = cube_index(node_in_block(node));
        int row = (block - 1) * BLOCK_NODES + node;
        emitter self = emitter_at(&s, at);
        lanes weight = load_nodes(s.weight + at);
        lanes exposed = weight * exposure_of(&rules, self.normal, load_nodes(s.steepness + at));
        if (sea.size[0])
            exposed *= box_shares(sea, &grid, keys[block], node);
        if (!saved_keep && !any_lane(may_emit(&rules, self, exposed)))
            continue;
        potentials p = potentials_of(&rules, self, sum_pairs(&s, at, self, rules.cell_size),
                                     full_lever, exposed * cell_volume);
        store_lanes(whole_births(p.births, key, node + to_int_lanes(lane_numbers())),
                    counts + first_count + row);
        store_lanes(strength_of(p), strengths + row);
        if (!saved_keep)
            continue;
        for (int l = 0; l < LANES; l++) {
            store3(saved_position, row + l, node_position(&grid, keys[block], node + l));
            saved_keep[row + l] = s.weight[cube_index(node_in_block(node + l))] > 0.0f;
        }
        store_lanes(p.trapped_air, saved_trapped_air + row);
        store_lanes(p.wave_crest, saved_wave_crest + row);
        store_lanes(p.kinetic_energy, saved_kinetic_energy + row);
        store_lanes(p.impact, saved_impact + row);
        store_lanes(p.births, saved_births + row);
    }
}
