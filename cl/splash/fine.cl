// The life of fine particles (Roy 2020, 4.2 and 5.3). Each holds a share of a coarse parent's
// volume. The parent keeps the rest, its id and its path.
#include "field/sample.h"
#include "splash/facts.h"
#include "splash/paths.h"

#define COARSE_PARAMETERS global const float *coarse_position, global const float *coarse_velocity
#define FINE_PARAMETERS                                                                   \
    global float *position, global float *velocity, global float *slip, global ulong *id, \
        global int *parent, global int *share, global uchar *state

#define SCATTER 0.05f // of a fine particle's gain, the part that is across the push

enum { DRAW_GAIN, DRAW_X, DRAW_Y, DRAW_Z };

typedef struct motion {
    float3 position, velocity;
} motion;

INLINE float3 random_signs(uint key)
{
    float3 unit =
        (float3)(random_unit(key, DRAW_X), random_unit(key, DRAW_Y), random_unit(key, DRAW_Z));
    return fma(unit, (float3)2.0f, (float3)-1.0f);
}

// On a finer grid, the outermost liquid would have taken more of a push. Each particle draws how
// much, so the splash is stretched along its own direction into a longer and thinner sheet.
// Siblings draw partly alike, which makes fingers.
INLINE float3 unresolved_part(const fine_rules *fine, ulong id, uint seed, float fraction,
                              float3 push, float size)
{
    uint serial = (uint)id, own = random_key(seed, serial);
    uint family = random_key(~seed, serial / (uint)(fine->factor - 1));
    float lot = lerp_of(random_unit(own, DRAW_GAIN), random_unit(family, DRAW_GAIN), 0.3f);
    float exposure = clamp_to(2.5f * (1.0f - fraction), 0.0f, 1.0f);
    return fma(push, (float3)(1.4f * lot - 0.2f), random_signs(own) * (SCATTER * size)) *
           (fine->gain * exposure);
}

// The flow's second-order step. A frame may carry the liquid across many cells, so near its parent
// a particle also takes what the parent's true path adds to the grid's.
INLINE motion carry(const frame_rules *rules, const liquid_field *field, motion own, motion before,
                    motion after, float *fraction)
{
    float3 apart = settled3((own.position - before.position) / rules->spacing);
    float kinship = clamp_to(2.0f - 0.5f * length_of(apart), 0.0f, 1.0f);
    float3 surprise = fma(before.velocity, (float3)-rules->step, after.position - before.position);
    float3 guess =
        fma(surprise, (float3)kinship, fma(own.velocity, (float3)rules->step, own.position));
    float4 here = sample_point(field, guess), there = sample_point(field, after.position);
    *fraction = here.w;
    float3 fallen = fma(TRIPLE(rules->gravity), (float3)rules->step, own.velocity);
    float3 gain = after.velocity - before.velocity;
    float3 unaided = fma(own.velocity + gain - fallen, (float3)kinship, fallen);
    float3 flow =
        fma(after.velocity - there.xyz, (float3)(there.w > 0.0f ? kinship : 0.0f), here.xyz);
    flow = fma(flow - unaided, (float3)clamp_to(4.0f * here.w, 0.0f, 1.0f), unaided);
    float3 unshared = fma(gain, (float3)-kinship, flow - own.velocity);
    return (motion){fma(unshared, (float3)(0.5f * rules->step), guess), flow};
}

// Where a path from the air enters the liquid.
INLINE float3 entry_point(const liquid_field *field, float3 dry, float3 wet)
{
    for (int i = 0; i < 4; i++) {
        float3 middle = 0.5f * (dry + wet);
        if (sample_point(field, middle).w > 0.6f)
            wet = middle;
        else
            dry = middle;
    }
    return wet;
}

// A drop in the air outlives its parent by borrowing from liquid that is out of sight.
INLINE int foster_parent(uint key, global const uint *noted, int count)
{
    int row = NO_ROW;
    for (int attempt = 0; attempt < 8 && count > 0; attempt++) {
        row = random_key(key, attempt) % (uint)count;
        if (unpack_facts(noted[row]).fraction > SUBMERGED)
            break;
    }
    return row;
}

// A tracer covers many fine particles, so few of them need offer to be one.
INLINE uchar launch_mark(bool is_launched, uint key, int factor, int row)
{
    bool offers = random_unit(~key, row) * (float)factor < 2.0f;
    return !is_launched ? 0 : offers ? LAUNCHED_AND_OFFERS : LAUNCHED;
}

typedef struct grain {
    float3 position, velocity;
    float3 slip; // in the bulk: the velocity less the flow's, which eq. 7 carries along
    int state;
} grain;

// Eq. 8.
INLINE grain fly(const frame_rules *rules, grain g)
{
    float3 fall = TRIPLE(rules->gravity) * rules->step;
    return (grain){fma(fma(fall, (float3)0.5f, g.velocity), (float3)rules->step, g.position),
                   g.velocity + fall, (float3)0.0f, g.state};
}

// `before` and `after` are the parent's.
INLINE grain drift(const frame_rules *rules, const fine_rules *fine, const liquid_field *field,
                   grain g, motion before, motion after, ulong id, uint seed)
{
    float fraction;
    float3 old_flow = g.velocity - g.slip, slip = g.slip;
    motion flow = carry(rules, field, (motion){g.position, old_flow}, before, after, &fraction);
    float3 push = settled3((flow.velocity - old_flow - TRIPLE(rules->gravity) * rules->step) *
                           rules->per_speed);
    float size = length_of(push),
          excess = max_of(size - 2.0f * rules->support * rules->per_speed, 0.0f);
    if (excess > 0.0f)
        slip += unresolved_part(fine, id, seed, fraction, push * (excess / size), excess) /
                rules->per_speed;
    return (grain){fma(g.slip + slip, (float3)(0.5f * rules->step), flow.position),
                   flow.velocity + slip, slip, g.state};
}

// Figure 5. `arrival` is the velocity before any wall: in shallow water, a drop may reach the floor
// within the step.
INLINE grain change_state(const fine_rules *fine, grain g, float3 arrival, point_sample liquid)
{
    float3 against = arrival - liquid.velocity;
    bool dives = liquid.fraction > 0.5f && dot_of(settled3(against), settled3(liquid.slope)) > 0.0f;
    if (g.state == STATE_BALLISTIC && (dives || liquid.fraction > SUBMERGED))
        return (grain){g.position, liquid.velocity + IMPACT_BLEND * against, IMPACT_BLEND * against,
                       STATE_IMPACT};
    if (g.state == STATE_BALLISTIC || liquid.fraction < AIRBORNE)
        return (grain){g.position, g.velocity, (float3)0.0f, STATE_BALLISTIC};
    float depth = clamp_to(4.0f * (liquid.fraction - 0.75f), 0.0f, 1.0f);
    float3 kept = g.slip * lerp_of(fine->surface_keep, fine->deep_keep, depth);
    return (grain){g.position, g.velocity + (kept - g.slip), kept, STATE_BULK};
}

// The shares that a particle gives back once it has sunk, slowed or come to lie on a solid.
INLINE int repayment(const fine_rules *fine, int state, bool is_borne, float fraction, facts parent)
{
    bool is_in_sheet = fraction < SUBMERGED && parent.flies;
    if ((state == STATE_BALLISTIC && !is_borne) || is_in_sheet || state == STATE_IMPACT)
        return 0;
    return (int)min_of(fma(fraction > SUBMERGED ? 3.0f : 1.0f, fine->fade, 1.0f),
                       (float)WHOLE_SHARE);
}

INLINE bool speeds_up(const frame_rules *rules, float3 from, float3 to)
{
    from = settled3(from * rules->per_speed);
    to = settled3(to * rules->per_speed);
    return dot_of(to, to) > max_of(dot_of(from, from), 1.0f);
}

// The velocity after a solid has moved the end of `path` along `rebuff`. What is fixed takes away
// the part that runs into it, and what moves gives its own in place of that.
INLINE float3 turned_aside(const frame_rules *rules, passage way, float3 path, float3 velocity,
                           float3 rebuff)
{
    float3 gain = settled3((way.pace - path) / rules->spacing);
    if (way.outcome == PATH_CLEAR || dot_of(gain, gain) == 0.0f)
        return velocity -
               rebuff * (min_of(dot_of(velocity, rebuff), 0.0f) / dot_of(rebuff, rebuff));
    return way.pace / rules->step;
}

// `lent` starts as zeros. `launched` marks particles whose speed rises in the narrow band, for the
// tracers.
kernel void splash_move_fine(int items, frame_rules rules, fine_rules fine, barriers bounds,
                             global const shape *solids, global const shape *drains,
                             SEA_FIELD_PARAMETERS, global const float *earlier_position,
                             global const float *earlier_velocity, global const int *later,
                             COARSE_PARAMETERS, global const uint *noted,
                             global const uchar *picked, FINE_PARAMETERS, global uchar *launched,
                             global int *lent, global uint *keep)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    liquid_field field = SEA_FIELD_ARGUMENTS;
    float3 free_axes = TRIPLE(rules.free_axes);
    grain old = {load3(position, i), load3(velocity, i), load3(slip, i), state[i]}, next;
    bool was_aloft = old.state == STATE_BALLISTIC;
    int row = later[parent[i]];
    if (was_aloft && row == NO_ROW)
        row = foster_parent(random_key(rules.key, (uint)id[i]), noted, fine.coarse_count);
    keep[i] = 0;
    if (row == NO_ROW)
        return;

    if (was_aloft) {
        next = fly(&rules, old);
    } else {
        motion before = {load3(earlier_position, parent[i]), load3(earlier_velocity, parent[i])};
        motion after = {load3(coarse_position, row), load3(coarse_velocity, row)};
        next = drift(&rules, &fine, &field, old, before, after, id[i], fine.seed);
    }
    float3 aim = fma(next.position - old.position, free_axes, old.position),
           arrival = next.velocity;
    // One that dives in goes again, to where it enters. A loop keeps the kernel small enough for
    // Mesa.
    passage way;
    point_sample liquid;
    float3 rebuff;
    for (bool dives = false;; dives = true) {
        way = slide_in_time(&bounds, solids, &fine.slices, old.position, aim);
        next.position = way.end;
        if (dives)
            break;
        rebuff = settled3((next.position - aim) / rules.spacing);
        if (dot_of(rebuff, rebuff) > 0.0f)
            next.velocity = turned_aside(&rules, way, aim - old.position, arrival, rebuff);
        liquid = sample_with_slope(&field, next.position);
        next = change_state(&fine, next, arrival, liquid);
        if (next.state != STATE_IMPACT || way.outcome != PATH_CLEAR)
            break;
        aim = entry_point(&field, old.position, next.position);
    }

    if (!picked[row])
        share[i] -= repayment(&fine, next.state, dot_of(rebuff, TRIPLE(rules.gravity)) < 0.0f,
                              liquid.fraction, unpack_facts(noted[row]));
    bool merges = next.state == STATE_BULK && box_share(sea, next.position) == 0.0f;
    if (share[i] <= 0 || merges || has_left(&bounds, next.position) ||
        way.outcome == PATH_CRUSHED || is_in_posed(&bounds, solids, next.position) ||
        shapes_surface(drains, fine.drain_count, next.position).w < 0.0f)
        return;
    keep[i] = 1;
    atomic_add(lent + row, share[i]);
    bool rises =
        liquid.fraction < SUBMERGED && speeds_up(&rules, old.velocity, next.velocity * free_axes);
    launched[i] = launch_mark(!was_aloft && (rises || next.state == STATE_BALLISTIC), rules.key,
                              fine.factor, i);
    store3(position, i, next.position);
    store3(velocity, i, settled3(next.velocity * free_axes));
    store3(slip, i, settled3(next.slip * free_axes));
    parent[i] = row;
    state[i] = next.state;
}

// A parent is refined again once it has most of its volume back.
kernel void splash_choose_parents(int items, global const uchar *picked, global const int *lent,
                                  global uint *chosen)
{
    int i = get_global_id(0);
    if (i < items)
        chosen[i] = picked[i] && lent[i] <= WHOLE_SHARE / 4;
}

// Seeds lie on a jittered lattice that fills the parent's cube, with the parent as one of its
// points.
kernel void splash_seed_fine(int items, frame_rules rules, fine_rules fine, barriers bounds,
                             global const shape *solids, SEA_FIELD_PARAMETERS,
                             global const uint *chosen_before, int first_row, ulong first_id,
                             COARSE_PARAMETERS, FINE_PARAMETERS, global uchar *launched,
                             global int *lent)
{
    int row = get_global_id(0);
    if (row >= items || chosen_before[row] == chosen_before[row + 1])
        return;
    liquid_field field = SEA_FIELD_ARGUMENTS;
    float3 centre = load3(coarse_position, row), own = load3(coarse_velocity, row);
    float4 there = sample_point(&field, centre);
    int each = (WHOLE_SHARE - lent[row]) / fine.factor;
    lent[row] += each * (fine.factor - 1);
    for (int k = 1; k < fine.factor; k++) {
        int serial = chosen_before[row] * (fine.factor - 1) + k - 1, i = first_row + serial;
        int3 steps = (int3)(fine.strides[0], fine.strides[1], fine.strides[2]) * k % fine.factor;
        float3 offset = fma(random_signs(random_key(rules.key, serial)), (float3)fine.jitter,
                            convert_float3(steps) / (float)fine.factor);
        offset = offset > 0.5f ? offset - 1.0f : offset;
        float3 point = slide(&bounds, solids, centre,
                             fma(offset * TRIPLE(rules.free_axes), (float3)rules.spacing, centre));
        float4 here = sample_point(&field, point);
        float3 shear = here.w > 0.05f && there.w > 0.05f ? here.xyz - there.xyz : (float3)0.0f;
        store3(position, i, point);
        store3(velocity, i, settled3(own + shear * TRIPLE(rules.free_axes)));
        store3(slip, i, 0.0f);
        id[i] = first_id + serial;
        parent[i] = row;
        share[i] = each;
        state[i] = here.w < AIRBORNE ? STATE_BALLISTIC : STATE_BULK;
        launched[i] = launch_mark(here.w < AIRBORNE, rules.key, fine.factor, i);
    }
}

// The whole liquid again: coarse rows, then fine ones, then the coarse rows of deep
// liquid. Where foster children ask too much of a parent, all get less, so its volume is kept.
kernel void splash_assemble(int items, int shallow_count, int fine_count, int factor,
                            float usual_volume, COARSE_PARAMETERS, global const ulong *coarse_id,
                            global const float *coarse_volume, global const uint *noted,
                            global const int *lent, FINE_PARAMETERS, global float *out_position,
                            global float *out_velocity, global ulong *out_id,
                            global float *out_volume, global uchar *out_state)
{
    int out = get_global_id(0), i = out - shallow_count;
    if (out >= items)
        return;
    (void)slip;
    bool is_fine = i >= 0 && i < fine_count;
    int row = is_fine ? parent[i] : i < 0 ? out : out - fine_count;
    int owed = lent[row], whole = max((int)WHOLE_SHARE, owed + WHOLE_SHARE / factor);
    float part = (float)(is_fine ? share[i] : whole - owed) / (float)whole;
    out_volume[out] = part * (coarse_volume ? coarse_volume[row] : usual_volume);
    store3(out_position, out, is_fine ? load3(position, i) : load3(coarse_position, row));
    store3(out_velocity, out, is_fine ? load3(velocity, i) : load3(coarse_velocity, row));
    if (out_id)
        out_id[out] = is_fine ? id[i] : coarse_id[row];
    if (is_fine)
        out_state[out] = state[i];
    else if (owed == 0)
        out_state[out] = STATE_COARSE;
    else
        out_state[out] =
            unpack_facts(noted[row]).fraction < AIRBORNE ? STATE_BALLISTIC : STATE_BULK;
}
