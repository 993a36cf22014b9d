// New particles (Kohl 2017, 4.3). Their sources are the rows of whitewater, which shed mist, and
// after those the liquid's emitters.
#include "base/random.h"
#include "whitewater/collide.h"
#include "whitewater/sample.h"

// Each new row's id holds, for now, its source and its place among that source's births.
kernel void whitewater_assign_births(int items, global const uint *births_before, int first_row,
                                     global ulong *id, global tidings *news)
{
    int source = get_global_id(0);
    if (source >= items)
        return;
    uint first = births_before[source], end = births_before[source + 1];
    if (end < first)
        atomic_or(&news->births_overflowed, 1);
    for (uint i = first; i < min(end, births_before[items]); i++)
        id[first_row + i] = (ulong)source << 32 | (i - first);
}

enum { DRAW_X, DRAW_Y, DRAW_Z, DRAW_RADIUS, DRAW_ANGLE, DRAW_HEIGHT, DRAW_LIFE, DRAW_SIZE };

// Uniform over the unit disc across `velocity`, with the basis of Duff and others, 2017.
INLINE float3 point_on_disc(float3 velocity, float speed, uint key)
{
    float3 n = speed > 0.0f ? velocity * (1.0f / speed) : (float3)(0.0f, 0.0f, 1.0f);
    float side = sign_of(n.z), a = -1.0f / (side + n.z), b = n.x * n.y * a;
    float3 first = (float3)(1.0f + side * n.x * n.x * a, side * b, -side * n.x);
    float3 second = (float3)(b, side + n.y * n.y * a, -n.y);

    float turn = 4.0f * random_unit(key, DRAW_ANGLE); // in quarters
    float t = turn - (turn < 2.0f ? 1.0f : 3.0f);
    float sine = t * fma(t * t, fma(t * t, 0.0721f, -0.6421f), 1.57f); // of t pi / 2
    float cosine = sqrt(max_of(1.0f - sine * sine, 0.0f)) * (turn < 2.0f ? 1.0f : -1.0f);
    return (first * cosine + second * sine) * sqrt(random_unit(key, DRAW_RADIUS));
}

// Moves an emitter out of the walls and solids. False if it is buried, or behind a thin wall
// through which the liquid's weight has reached it.
INLINE bool anchor(const liquid_field *field, const barriers *bounds, global const shape *solids,
                   float3 *point)
{
    *point = within_walls(bounds, *point);
    float reach = 2.0f * field->grid.cell;
    float4 surface = shapes_surface(solids, bounds->solid_count, *point);
    if (surface.w > reach)
        return true;
    float3 foot = *point - surface.xyz * surface.w;
    if (surface.w < bounds->skin)
        *point = within_walls(bounds, foot + surface.xyz * bounds->skin);
    float3 behind = foot - surface.xyz * reach;
    float back = shapes_surface(solids, bounds->solid_count, behind).w;
    if (back > 0.0f) {
        float3 probe = surface.xyz * (0.75f * field->grid.cell);
        float3 far_foot = behind + surface.xyz * min_of(back, reach);
        if (2.0f * sample_point(field, foot + probe).w < sample_point(field, far_foot - probe).w)
            return false;
    }
    return surface.w >= bounds->skin ||
           shapes_surface(solids, bounds->solid_count, *point).w > 0.5f * bounds->skin;
}

// Mirrored, so that as many are born beside a wall whatever the length of the cylinder.
INLINE float3 reach_from(const barriers *bounds, global const shape *solids, float3 from, float3 to)
{
    float3 inside = within_walls(bounds, to);
    return past_solids(bounds, solids, from, within_walls(bounds, inside + (inside - to)), 1.0f)
        .xyz;
}

// The emitters are the rows of `emitter_position`, or else the grid's nodes. All but mist start as
// spray, and whitewater_move then classifies them.
HEAVY kernel void
whitewater_give_birth(int items, int births, int first_row, birth_rules rules, FIELD_PARAMETERS,
                      barriers bounds, global const shape *solids,
                      global const float *emitter_position, global const float *emitter_velocity,
                      global const float *strengths, global const ulong *id, global float *position,
                      global float *velocity, global uchar *kind, global float *age,
                      global float *lifetime, global float *radius)
{
    if ((int)get_global_id(0) >= items)
        return;
    liquid_field field = FIELD_ARGUMENTS;
    int first = get_global_id(0) * LANES;
    for (int row = first_row + first; row < first_row + min(first + LANES, births); row++) {
        int source = id[row] >> 32, emitter = source - first_row;
        uint key = random_key(random_key(rules.key, source), (uint)id[row]);
        float3 scatter =
            (float3)(random_unit(key, DRAW_X), random_unit(key, DRAW_Y), random_unit(key, DRAW_Z));
        scatter = (scatter - 0.5f) * rules.scatter * TRIPLE(rules.free_axes); // eq. 12

        bool is_mist = emitter < 0;
        float3 start, flow;
        if (is_mist || emitter_position) {
            start = load3(is_mist ? position : emitter_position, is_mist ? source : emitter);
            flow = load3(is_mist ? velocity : emitter_velocity, is_mist ? source : emitter);
        } else {
            start = node_position(&grid, keys[emitter / BLOCK_NODES + 1], emitter % BLOCK_NODES);
            flow = sample_point(&field, start + scatter).xyz;
        }
        bool is_born = is_mist || anchor(&field, &bounds, solids, &start);

        // Eq. 15 and 16. The cylinder is centred on its emitter, and mist trails its parent.
        flow *= TRIPLE(rules.free_axes);
        float speed = length_of(flow);
        float3 across = point_on_disc(flow, speed, key) * TRIPLE(rules.free_axes);
        float lead = (random_unit(key, DRAW_HEIGHT) - (is_mist ? 1.0f : 0.5f)) * rules.step;
        float3 aim = start + (scatter + across * rules.disc + flow * lead);
        store3(position, row, reach_from(&bounds, solids, start, aim));
        store3(velocity, row, flow + across * (rules.spread * speed));

        // Eq. 26.
        float life = is_mist ? rules.mist_life
                             : lerp_of(rules.shortest_life, rules.longest_life, strengths[emitter]);
        float size = random_unit(key, DRAW_SIZE);
        lifetime[row] =
            life * fma(rules.life_spread, 2.0f * random_unit(key, DRAW_LIFE) - 1.0f, 1.0f);
        radius[row] = (is_mist ? rules.mist_radius : rules.radius) * fma(1.2f * size, size, 0.6f);
        age[row] = 0.0f;
        kind[row] = !is_born ? KIND_GONE : is_mist ? KIND_MIST : KIND_SPRAY;
    }
}
