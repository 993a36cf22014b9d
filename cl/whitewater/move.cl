// Classifies, moves and ages whitewater (Kohl 2017, 4.4 to 4.6). The field is that at the end of
// the step, by when the liquid may have gone many cells. So a particle coasts to where its own
// velocity takes it, samples the field there, and corrects its path.
#include "field/sample.h"
#include "solids/sweep.h"
#include "whitewater/potentials.h"

#define AHEAD 32   // rows by which reading is asked for in advance
#define DAMP 0.02f // a fraction under which the liquid has left a particle behind

typedef struct flock {
    lanes3 position, velocity;
    int_lanes kind;
} flock;

// Eq. 20 and 21, exactly for a steady force. Wind pushes spray along until it keeps up, and still
// air does nothing to it. Mist relaxes to its drift.
INLINE flock fly(const motion_rules *rules, flock f)
{
    lanes3 wind = v3_all(TRIPLE(rules->wind_direction));
    lanes lag =
        lanes_clamp(rules->wind_speed - lanes_dot(f.velocity, wind), 0.0f, rules->wind_speed);
    lanes3 gain =
        v3_step(v3_all(TRIPLE(rules->gravity) * rules->step), wind, lag * rules->wind_grip);
    lanes3 drift = v3_all(TRIPLE(rules->mist_drift)), slip = v3_sub(f.velocity, drift);

    int_lanes is_mist = f.kind == KIND_MIST;
    lanes3 path = v3_pick(is_mist, v3_step(v3_scale(drift, rules->step), slip, rules->mist_coast),
                          v3_scale(v3_step(f.velocity, gain, 0.5f), rules->step));
    return (flock){
        v3_add(f.position, path),
        v3_pick(is_mist, v3_step(drift, slip, rules->mist_keep), v3_add(f.velocity, gain)), f.kind};
}

INLINE float surface_level(const motion_rules *rules)
{
    return 0.5f * (rules->spray_below + rules->bubble_above);
}

// Spray at the very surface flies on if it is leaving.
INLINE int_lanes lands(const motion_rules *rules, lanes3 velocity, liquid_sample liquid)
{
    lanes inward = lanes_dot(v3_sub(velocity, liquid.velocity), liquid.slope);
    return (liquid.fraction >= surface_level(rules)) |
           ((liquid.fraction >= rules->spray_below) & (inward > 0.0f));
}

// Where the liquid, as sampled at `guess`, takes each particle.
INLINE flock carry(const motion_rules *rules, flock f, lanes3 guess, lanes3 flow, lanes radius)
{
    // Eq. 24 and 25, with drag as a rate. Larger bubbles rise faster.
    lanes3 terminal = v3_step(flow, v3_all(TRIPLE(rules->bubble_rise)), radius * rules->per_radius);
    lanes3 bubble = v3_step(terminal, v3_sub(f.velocity, terminal), rules->bubble_keep);

    // Eq. 23. Foam's velocity is its mean over the last step, so a third of that and two thirds of
    // the flow are the second-order backward difference. Spray lands halfway, on average.
    int_lanes is_bubble = f.kind == KIND_BUBBLE;
    lanes own = is_bubble ? (lanes)0.5f : (lanes)(1.0f / 3.0f);
    lanes3 last = v3_pick(is_bubble, bubble, flow);
    lanes3 carried = v3_step(f.position, v3_step(last, v3_sub(f.velocity, last), own), rules->step);
    lanes3 landed = v3_step(guess, v3_sub(v3_step(f.position, flow, rules->step), guess), 0.5f);
    return (flock){v3_pick(f.kind == KIND_SPRAY, landed, carried), last, f.kind};
}

// Eq. 19. Foam has wider bounds, so that it does not flicker. Under an overhang, which may be a
// floor that we cannot see, air goes on rising.
INLINE int_lanes classify(const motion_rules *rules, int_lanes was, liquid_sample liquid,
                          lanes steepness)
{
    lanes top = was == KIND_BUBBLE ? (lanes)rules->spray_below : (lanes)(0.5f * rules->spray_below);
    lanes bottom =
        was == KIND_FOAM ? (lanes)(0.5f + 0.5f * rules->bubble_above) : (lanes)rules->bubble_above;
    lanes facing = -lanes_dot(liquid.slope, v3_all(TRIPLE(rules->up)));
    int_lanes is_covered =
        (facing < rules->least_facing * steepness) & (liquid.fraction > rules->spray_below);
    int_lanes wet =
        ((liquid.fraction > bottom) | is_covered) ? (int_lanes)KIND_BUBBLE : (int_lanes)KIND_FOAM;
    return liquid.fraction < top ? (int_lanes)KIND_SPRAY : wet;
}

// Cells toward the surface. A film too thin to have one does not pull, or foam would gather where
// the film crosses the nodes.
INLINE lanes3 pull_to_surface(const motion_rules *rules, liquid_sample liquid, lanes steepness)
{
    lanes per_steepness = 1.0f / lanes_max(steepness, (lanes)0.1f);
    lanes depth =
        lanes_clamp((liquid.fraction - surface_level(rules)) * per_steepness, -0.5f, 0.5f);
    lanes pull = rules->foam_pull * climb_between(steepness, 0.15f, 0.4f);
    return v3_scale(liquid.slope, -depth * pull * per_steepness);
}

INLINE liquid_sample in_plane(const motion_rules *rules, liquid_sample liquid)
{
    liquid.velocity = v3_times(liquid.velocity, TRIPLE(rules->free_axes));
    liquid.slope = v3_times(liquid.slope, TRIPLE(rules->free_axes));
    return liquid;
}

INLINE int_lanes is_airborne(int_lanes kind)
{
    return (kind == KIND_SPRAY) | (kind == KIND_MIST);
}

// What a moving solid strikes, or turns aside, leaves with the solid's speed along the normal.
INLINE lanes3 after_passage(const motion_rules *rules, passages way, lanes3 velocity)
{
    return v3_pick(way.is_turned, v3_scale(way.pace, rules->per_step), velocity);
}

INLINE int_lanes crashes(passages way)
{
    return (way.outcome == PATH_BLOCKED) | (way.outcome == PATH_CRUSHED);
}

// Walls and solids swallow what flies into them, and turn back what the liquid carries.
INLINE flock advect(const motion_rules *rules, const liquid_field *field, const barriers *bounds,
                    global const shape *solids, const time_slices *slices, flock old, lanes radius)
{
    int_lanes flies = is_airborne(old.kind);
    lanes bounce = flies ? (lanes)0.0f : (lanes)1.0f;
    flock flown = fly(rules, old);
    flock aloft,
        next = {v3_pick(flies, flown.position, v3_step(old.position, old.velocity, rules->step)),
                flown.velocity, old.kind};
    int_lanes is_wet, stays_aloft;
    passages way;
    liquid_sample liquid;
    // First a guess, and then the move itself. A loop keeps the kernel small enough for Mesa.
    for (bool is_guess = true;; is_guess = false) {
        way = collide_in_time(bounds, solids, slices, old.position, &next.position, bounce);
        if (!is_guess) {
            liquid = in_plane(
                rules, sample_again(field, liquid, aloft.position, next.position, !stays_aloft));
            break;
        }
        liquid = in_plane(rules, sample_lanes(field, next.position));
        is_wet = flies ? lands(rules, flown.velocity, liquid) : liquid.fraction > DAMP;
        aloft = (flock){next.position, after_passage(rules, way, flown.velocity),
                        crashes(way) ? (int_lanes)KIND_GONE : old.kind};
        int_lanes is_mist = old.kind == KIND_MIST;
        aloft.kind = (is_mist & is_wet) ? (int_lanes)KIND_GONE : aloft.kind;
        stays_aloft = is_mist | (flies & !is_wet);
        if (!any_lane(!stays_aloft))
            return aloft;
        next = carry(rules, old, aloft.position, liquid.velocity, radius);
        next.position =
            v3_pick(stays_aloft, old.position, v3_pick(is_wet, next.position, flown.position));
        next.velocity = v3_pick(is_wet, next.velocity, flown.velocity);
        if (!(rules->step > 0.0f))
            break;
    }
    lanes steepness = sqrt(lanes_dot(liquid.slope, liquid.slope));
    next.kind = classify(rules, old.kind, liquid, steepness);
    int_lanes is_spray = next.kind == KIND_SPRAY, is_foam = next.kind == KIND_FOAM;
    stays_aloft |= flies & is_spray;
    next.kind = ((is_spray & crashes(way)) | (way.outcome == PATH_CRUSHED)) ? (int_lanes)KIND_GONE
                                                                            : next.kind;

    lanes3 corrected = next.position;
    lanes pull = (is_foam & !stays_aloft) ? (lanes)field->grid.cell : (lanes)0.0f;
    next.position = v3_step(corrected, pull_to_surface(rules, liquid, steepness), pull);
    collide(bounds, solids, corrected, &next.position, 0.0f);
    lanes3 moved = v3_scale(v3_sub(next.position, old.position), rules->per_step);
    next.velocity = v3_pick(is_spray | is_wet, next.velocity, liquid.velocity);
    if (rules->step > 0.0f)
        next.velocity = v3_pick(is_foam, moved, next.velocity);
    next.velocity = after_passage(rules, way, next.velocity);
    return (flock){v3_pick(stays_aloft, aloft.position, next.position),
                   v3_pick(stays_aloft, aloft.velocity, next.velocity),
                   stays_aloft ? aloft.kind : next.kind};
}

INLINE int_lanes has_left(const motion_rules *rules, const barriers *bounds, int lowest_liquid,
                          lanes3 p)
{
    int_lanes is_out = (p.x < bounds->exit_low[0]) | (p.x > bounds->exit_high[0]) |
                       (p.y < bounds->exit_low[1]) | (p.y > bounds->exit_high[1]) |
                       (p.z < bounds->exit_low[2]) | (p.z > bounds->exit_high[2]);
    if (lowest_liquid == NO_LIQUID)
        return is_out;
    return is_out | (lanes_dot(p, v3_all(TRIPLE(rules->up))) < from_ordered_bits(lowest_liquid));
}

// A particle's radius is drawn once, so its last digits serve as a lot that it keeps for life.
// Those with high lots may not be of a kind that the user has thinned out.
INLINE int_lanes is_thinned(const motion_rules *rules, int_lanes kind, lanes radius)
{
    lanes digits = radius * rules->per_radius * 1024.0f;
    lanes share = kind == KIND_SPRAY ? (lanes)rules->spray_share : (lanes)rules->foam_share;
    share = kind == KIND_BUBBLE ? (lanes)rules->bubble_share : share;
    return (kind != KIND_MIST) & (digits - to_lanes(to_int_lanes(digits)) >= share);
}

// The time by which life is put off in this step. Spray waits to land, if there is anywhere to.
INLINE lanes reprieve(const motion_rules *rules, int lowest_liquid, int_lanes kind)
{
    bool is_bottomless = rules->floor_is_unseen && lowest_liquid == NO_LIQUID;
    lanes ageing = kind == KIND_BUBBLE ? (lanes)rules->bubble_ageing : (lanes)1.0f;
    ageing = kind == KIND_SPRAY ? (lanes)(is_bottomless ? 1.0f : rules->spray_ageing) : ageing;
    return (1.0f - ageing) * rules->step;
}

// Fast spray sheds mist.
INLINE void count_mist(const motion_rules *rules, flock f, lanes radius, int row,
                       global uint *counts)
{
    lanes3 airflow = v3_sub(f.velocity, v3_all(TRIPLE(rules->wind_direction) * rules->wind_speed));
    lanes births = rules->mist_births * climb(sqrt(lanes_dot(airflow, airflow)), rules->mist_speed);
    births = f.kind == KIND_SPRAY ? births : (lanes)0.0f;
    if (any_lane(births > 0.0f))
        store_lanes(whole_births(births, rules->key, mark_of(f.position, radius)), counts + row);
}

// Works on LANES rows an item from `first_row`; those from `end_row` on are padding. Counts each
// item's survivors, and each row's mist where there is `mist_counts`, which starts as zeros.
HEAVY kernel void whitewater_move(int items, int first_row, int end_row, motion_rules rules,
                                  SEA_FIELD_PARAMETERS, barriers bounds, global const shape *solids,
                                  time_slices slices, global const int *lowest_liquid,
                                  global float *position, global float *velocity,
                                  global uchar *kind, global float *age, global float *lifetime,
                                  global const float *radius, global uint *survivors,
                                  global uint *mist_counts)
{
    if ((int)get_global_id(0) >= items)
        return;
    int row = first_row + get_global_id(0) * LANES;
    for (int i = 0; i < 3 * LANES; i += 16) {
        WILL_NEED(position + 3 * (row + AHEAD) + i);
        WILL_NEED(velocity + 3 * (row + AHEAD) + i);
    }
    WILL_NEED(kind + row + 2 * AHEAD);
    WILL_NEED(age + row + AHEAD);
    WILL_NEED(lifetime + row + AHEAD);
    WILL_NEED(radius + row + AHEAD);
    liquid_field field = SEA_FIELD_ARGUMENTS;
    int_lanes was = to_int_lanes(load_lanes(kind + row));
    int_lanes is_row = (to_int_lanes(lane_numbers()) + row < end_row) & (was != KIND_GONE);
    flock f = {v3_pick(is_row, load_lanes3(position, row), v3_all(0.0f)),
               v3_pick(is_row, load_lanes3(velocity, row), v3_all(0.0f)),
               is_row ? was : (int_lanes)KIND_MIST};
    lanes size = is_row ? load_lanes(radius + row) : (lanes)0.0f;
    f = advect(&rules, &field, &bounds, solids, &slices, f, size);

    lanes lived = load_lanes(age + row) + rules.step;
    lanes life = load_lanes(lifetime + row) + reprieve(&rules, *lowest_liquid, f.kind);
    int_lanes ends = !is_row | (lived >= life) | is_thinned(&rules, f.kind, size) |
                     has_left(&rules, &bounds, *lowest_liquid, f.position) |
                     is_buried(&bounds, solids, f.position);
    f.kind = ends ? (int_lanes)KIND_GONE : f.kind;

    store_lanes3(position, row, f.position);
    store_lanes3(velocity, row, v3_settled(f.velocity));
    store_lanes(lived, age + row);
    store_lanes(life, lifetime + row);
    store_lanes(to_uchar_lanes(f.kind), kind + row);
    lane_integers lives = {(f.kind != KIND_GONE) & 1};
    uint alive = 0;
    for (int l = 0; l < LANES; l++)
        alive += lives.of[l];
    survivors[row / LANES] = alive;
    if (mist_counts)
        count_mist(&rules, f, size, row, mist_counts);
}
