// New particles (Kohl 2017, 4.3). Their sources are the rows of whitewater, which shed mist, and
// after those the liquid's emitters and the sea's columns.
#include "field/sample.h"
#include "solids/collide.h"
#include "whitewater/potentials.h"

// A shard keeps the births of one emitter in `shards`, drawn afresh in each frame.
kernel void whitewater_keep_share(int items, int first_emitter, uint key, int shard, int shards,
                                  global uint *counts)
{
    int emitter = get_global_id(0);
    if (emitter < items && random_key(~key, emitter) % (uint)shards != (uint)shard)
        counts[first_emitter + emitter] = 0;
}

// Each new row's id holds, for now, its source and its place among that source's births.
kernel void whitewater_assign_births(int items, int sources, global const uint *births_before,
                                     int first_row, global ulong *id, global int *overflowed)
{
    int first = get_global_id(0) * LANES, last = min(first + LANES, sources);
    if ((int)get_global_id(0) >= items || births_before[first] == births_before[last])
        return;
    uint total = births_before[sources];
    for (int source = first; source < last; source++) {
        uint start = births_before[source], end = births_before[source + 1];
        if (end < start)
            atomic_or(overflowed, 1);
        for (uint i = start; id && i < end && i < total; i++)
            id[first_row + i] = (ulong)source << 32 | (i - start);
    }
}

enum { DRAW_X, DRAW_Y, DRAW_Z, DRAW_RADIUS, DRAW_ANGLE, DRAW_HEIGHT, DRAW_LIFE, DRAW_SIZE };

// Uniform over the unit disc across `velocity`, with the basis of Duff and others, 2017.
INLINE lanes3 point_on_disc(lanes3 velocity, lanes speed, uint_lanes key)
{
    lanes3 n = v3_pick(speed > 0.0f, v3_scale(velocity, 1.0f / speed), v3_all((float3)(0, 0, 1)));
    lanes side = n.z < 0.0f ? (lanes)-1.0f : (lanes)1.0f;
    lanes a = -1.0f / (side + n.z), b = n.x * n.y * a;
    lanes3 first = {1.0f + side * n.x * n.x * a, side * b, -side * n.x};
    lanes3 second = {b, side + n.y * n.y * a, -n.y};

    lanes turn = 4.0f * random_lanes(key, DRAW_ANGLE); // in quarters
    lanes t = turn < 2.0f ? turn - 1.0f : turn - 3.0f;
    lanes sine = t * fma(t * t, fma(t * t, (lanes)0.0721f, (lanes)-0.6421f), (lanes)1.57f);
    lanes cosine = sqrt(positive(1.0f - sine * sine));
    lanes3 rim = v3_step(v3_scale(first, turn < 2.0f ? cosine : -cosine), second, sine);
    return v3_scale(rim, sqrt(random_lanes(key, DRAW_RADIUS)));
}

// Moves an emitter out of the walls and solids. False if it is buried, or behind a thin wall
// through which the liquid's weight has reached it. `drift` gets the velocity of a solid nearby.
INLINE bool anchor(const liquid_field *field, const barriers *bounds, global const shape *solids,
                   float3 *point, float3 *drift)
{
    *point = within_walls(bounds, *point);
    float reach = 2.0f * field->grid.cell;
    float4 surface = shapes_surface(solids, bounds->solid_count, *point);
    if (surface.w > reach)
        return true;
    global const shape *solid = solids + nearest_shape(solids, bounds->solid_count, *point);
    *drift = settled3(shape_velocity(solid, *point));
    float3 foot = *point - surface.xyz * surface.w;
    if (surface.w < bounds->skin)
        *point = within_walls(bounds, foot + surface.xyz * bounds->skin);
    float3 behind = foot - surface.xyz * reach;
    float back = shapes_surface(solids, bounds->solid_count, behind).w;
    if (back > 0.0f) {
        float3 probe = surface.xyz * (0.75f * field->grid.cell);
        float3 far_foot = behind + surface.xyz * min_of(back, reach);
        // Within a shell, liquid on either side weighs on it alike.
        float benefit =
            solid->form == SHAPE_FIELD && surface.w < 0.25f * field->grid.cell ? 1.0f : 2.0f;
        if (benefit * sample_point(field, foot + probe).w < sample_point(field, far_foot - probe).w)
            return false;
    }
    return surface.w >= bounds->skin ||
           shapes_surface(solids, bounds->solid_count, *point).w > 0.5f * bounds->skin;
}

typedef struct source_rows {
    global const float *position, *velocity, *radius;
} source_rows;

// Where a tile's births come from.
typedef struct parents {
    lanes3 position, velocity; // a node's velocity is not yet known
    lanes3 drift;              // the velocity of a solid nearby
    lanes strength;
    int_lanes kind;
    uint_lanes key;
} parents;

INLINE parents parents_of(const liquid_field *field, const barriers *bounds,
                          global const shape *solids, source_rows old, source_rows emitters,
                          global const float *strengths, int first_emitter, int first_column,
                          global const ulong *sources, int count, uint key)
{
    lane_rows places, motions, drifts;
    lane_integers kinds, source, serial;
    for (int l = 0; l < LANES; l++) {
        ulong both = sources[l < count ? l : 0];
        int from = both >> 32, emitter = source.of[l] = from - first_emitter;
        serial.of[l] = (int)both;
        float3 point, velocity = 0.0f, drift = 0.0f;
        if (emitter >= first_column) {
            float4 column = field->sea_columns[emitter - first_column];
            point = sea_point(*field->sea, sea_column_place(*field->sea, emitter - first_column),
                              column.w);
            velocity = column.xyz;
        } else if (emitter < 0 || emitters.position) {
            point = emitter < 0 ? load3(old.position, from) : load3(emitters.position, emitter);
            velocity = emitter < 0 ? load3(old.velocity, from) : load3(emitters.velocity, emitter);
        } else {
            ulong block = field->keys[emitter / BLOCK_NODES + 1];
            point = node_position(&field->grid, block, emitter % BLOCK_NODES);
        }
        kinds.of[l] = emitter < 0                                     ? KIND_MIST
                      : anchor(field, bounds, solids, &point, &drift) ? KIND_SPRAY
                                                                      : KIND_GONE;
        places.of[l] = (float4)(point, emitter < 0 ? 0.0f : strengths[emitter]);
        motions.of[l] = (float4)(velocity, emitter < 0 ? old.radius[from] : 0.0f);
        drifts.of[l] = (float4)(drift, 0.0f);
    }
    lanes4 place = transposed(&places), motion = transposed(&motions);
    int_lanes parent = source.all < 0 ? mark_of(place.xyz, motion.w) : source.all;
    uint_lanes keys = random_key_lanes(random_key_lanes((uint_lanes)key, as_uint_lanes(parent)),
                                       as_uint_lanes(serial.all));
    return (parents){place.xyz, motion.xyz, transposed(&drifts).xyz, place.w, kinds.all, keys};
}

// The emitters are the rows of `emitter_position`, or else the grid's nodes, and from
// `first_column` on the sea's columns. All but mist start as spray, and whitewater_move then
// classifies them.
HEAVY kernel void
whitewater_give_birth(int items, int births, int first_row, int first_column, birth_rules rules,
                      SEA_FIELD_PARAMETERS, barriers bounds, global const shape *solids,
                      global const float *emitter_position, global const float *emitter_velocity,
                      global const float *strengths, global const ulong *id, global float *position,
                      global float *velocity, global uchar *kind, global float *age,
                      global float *lifetime, global float *radius)
{
    int first = get_global_id(0) * LANES, row = first_row + first;
    if ((int)get_global_id(0) >= items)
        return;
    liquid_field field = SEA_FIELD_ARGUMENTS;
    parents from = parents_of(&field, &bounds, solids, (source_rows){position, velocity, radius},
                              (source_rows){emitter_position, emitter_velocity, 0}, strengths,
                              first_row, first_column, id + row, births - first, rules.key);
    int_lanes is_mist = from.kind == KIND_MIST;
    float3 free_axes = TRIPLE(rules.free_axes);

    // Eq. 12.
    lanes3 scatter = {random_lanes(from.key, DRAW_X) - 0.5f, random_lanes(from.key, DRAW_Y) - 0.5f,
                      random_lanes(from.key, DRAW_Z) - 0.5f};
    lanes3 base = v3_add(from.position, v3_times(scatter, rules.scatter * free_axes));
    lanes3 flow = from.velocity;
    if (!emitter_position)
        flow = v3_pick(is_mist, flow, sample_lanes(&field, base).velocity);
    flow = v3_settled(v3_times(flow, free_axes));

    // Eq. 15 and 16. The cylinder is centred on its emitter, and mist trails its parent. Walls
    // mirror it, so that as many are born beside them whatever its length. Beside a moving solid it
    // follows the flow as the solid sees it.
    lanes3 passing = v3_sub(flow, v3_times(from.drift, free_axes));
    lanes speed = sqrt(lanes_dot(passing, passing));
    lanes3 across = v3_times(point_on_disc(passing, speed, from.key), free_axes);
    lanes lead = random_lanes(from.key, DRAW_HEIGHT) - (is_mist ? (lanes)1.0f : (lanes)0.5f);
    lanes3 aim = v3_step(v3_step(base, across, rules.disc), passing, lead * rules.step);
    collide(&bounds, solids, from.position, &aim, 1.0f);
    store_lanes3(position, row, aim);
    store_lanes3(velocity, row, v3_step(flow, across, rules.spread * speed));

    // Eq. 26.
    lanes life = fma(from.strength, (lanes)(rules.longest_life - rules.shortest_life),
                     (lanes)rules.shortest_life);
    lanes luck = 1.0f + rules.life_spread * (2.0f * random_lanes(from.key, DRAW_LIFE) - 1.0f);
    lanes size = random_lanes(from.key, DRAW_SIZE);
    lanes mean_radius = is_mist ? (lanes)rules.mist_radius : (lanes)rules.radius;
    store_lanes((is_mist ? (lanes)rules.mist_life : life) * luck, lifetime + row);
    store_lanes(mean_radius * (0.6f + 1.2f * size * size), radius + row);
    store_lanes((lanes)0.0f, age + row);
    store_lanes(to_uchar_lanes(from.kind), kind + row);
}
