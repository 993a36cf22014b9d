// Which liquid is refined, and what becomes of the fine particles.
#include "splash/pond.h"
#include "support/puppets.h"

#include <string.h>

#define LAUNCH_FRAME 8

// Lengths in spacings and times in natural units, so that it serves any scale.
static bool pool_with_jet(const pond *p, vec3 start, double time, vec3 *position, vec3 *velocity)
{
    double s = p->scene.spacing, unit = sqrt(s / 9.81);
    vec3 at = vec3_scale(start, 1 / s);
    double flown = time / unit - 6.9, speed = 4.5 + 0.5 * (at.y - 5);
    bool flies = at.y > 5 && hypot(at.x - 15, at.z - 15) < 2.5 && flown > 0 && flown < 2 * speed;
    *position = vec3_add(start, xyz(0, flies ? s * flown * (speed - 0.5 * flown) : 0, 0));
    *velocity = xyz(0, flies ? s / unit * (speed - flown) : 0, 0);
    return at.y < 8;
}

static bool falling_ball(const pond *p, vec3 start, double time, vec3 *position, vec3 *velocity)
{
    (void)p;
    *velocity = xyz(0.2, -9.81 * time, 0);
    *position = vec3_add(start, xyz(0.2 * time, -4.905 * time * time, 0));
    return vec3_length(vec3_sub(start, xyz(0.2, 2.8, 0.2))) < 0.12;
}

static bool steady_stream(const pond *p, vec3 start, double time, vec3 *position, vec3 *velocity)
{
    (void)p;
    *velocity = xyz(3, 0, 0);
    *position = vec3_add(start, vec3_scale(*velocity, time));
    return start.x < 0.4 && start.y < 0.1;
}

static bool nothing(const pond *p, vec3 start, double time, vec3 *position, vec3 *velocity)
{
    return pool_with_jet(p, start, time, position, velocity) && (time < 0.35 || time > 0.6) &&
           time > 0;
}

// It moves at 3 m/s, and brakes at 1.2 times the Earth's gravity.
static bool braking_ball(const pond *p, vec3 start, double time, vec3 *position, vec3 *velocity)
{
    (void)p;
    *velocity = xyz(3 - 11.8 * time, 0, 0);
    *position = vec3_add(start, xyz(time * (3 - 5.9 * time), 0, 0));
    return vec3_length(vec3_sub(start, xyz(0.2, 0.2, 0.2))) < 0.12;
}

static pond *jet_pond(int lanes, double spacing)
{
    pond *p = pond_open(lanes, spacing, vec3_scale(xyz(30, 44, 30), spacing), pool_with_jet);
    p->scene.fps = 24 * sqrt(0.02 / spacing);
    return p;
}

static size_t fine_count(const pond *p)
{
    return p->count - p->coarse_count;
}

static size_t most_fine(pond *p, const char *settings, int frames)
{
    size_t most = 0;
    for (pond_start(p, settings); p->frame < frames;) {
        pond_advance(p);
        most = fine_count(p) > most ? fine_count(p) : most;
    }
    return most;
}

static void expect_the_coarse_volume(const pond *p)
{
    double volume = 0, cube = pow(p->scene.spacing, 3);
    for (size_t i = 0; i < p->count; i++) {
        cr_assert(p->grains[i].volume > 0 && p->grains[i].volume < 1.001 * cube);
        volume += p->grains[i].volume;
    }
    EXPECT_NEAR(volume / cube, p->coarse_count, 1e-6 * (double)p->coarse_count);
}

static double nearest_coarse(const pond *p, vec3 point)
{
    double nearest = INFINITY;
    for (size_t i = 0; i < p->coarse_count; i++)
        nearest = fmin(nearest, vec3_length(vec3_sub(point, p->grains[i].position)));
    return nearest;
}

Test(splash, liquid_that_nothing_hits_is_left_as_it_is)
{
    pond *ponds[] = {pond_open(0, 0.02, xyz(0.6, 3, 0.4), falling_ball),
                     pond_open(0, 0.02, xyz(2.4, 0.2, 0.2), steady_stream)};
    for (size_t k = 0; k < COUNT_OF(ponds); k++) {
        pond *p = ponds[k];
        cr_expect_eq(most_fine(p, "{}", 10), 0);
        cr_expect_eq(p->splash.carried[2].count, 0);
        for (size_t i = 0; i < p->count; i++)
            cr_assert(p->grains[i].state == STATE_COARSE && p->grains[i].id == p->coarse[i].id &&
                      p->grains[i].position.x == (float)p->coarse[i].position.x);
        pond_close(p);
    }
}

Test(splash, fine_particles_come_early_and_unseen_pass_through_every_state_and_settle)
{
    pond *p = jet_pond(0, 0.02);
    pond_start(p, "factor: 8");
    uint64_t next_id = (uint64_t)1 << FINE_ID_BIT;
    size_t seen[4] = {0};
    uint8_t *last_state = calloc(1 << 20, 1);
    cr_assert(last_state);
    while (p->frame < 45) {
        pond_advance(p);
        expect_the_coarse_volume(p);
        cr_expect((fine_count(p) > 0) == (p->frame >= LAUNCH_FRAME - 4) || p->frame > LAUNCH_FRAME,
                  "frame %d", p->frame);
        for (size_t i = p->coarse_count; i < p->count; i++) {
            const grain *g = &p->grains[i];
            uint8_t *was = &last_state[g->id % (1 << 20)];
            cr_assert(i == p->coarse_count || g->id > g[-1].id);
            cr_assert((g->id >= next_id) == (*was == 0) &&
                      (g->state != STATE_IMPACT || *was == STATE_BALLISTIC));
            if (g->id >= next_id) {
                cr_assert(nearest_coarse(p, g->position) < (g->state == STATE_BULK ? 0.02 : 0.04));
                cr_assert(g->volume <= 1.001 * pow(0.02, 3) / 8);
                next_id = g->id + 1;
            }
            seen[ *was = (uint8_t)g->state]++;
        }
    }
    cr_expect(seen[STATE_COARSE] == 0 && seen[STATE_BULK] > 100 && seen[STATE_BALLISTIC] > 100 &&
              seen[STATE_IMPACT] > 50);
    cr_expect_eq(fine_count(p), 0);
    free(last_state);
    pond_close(p);
}

Test(splash, the_factor_is_the_number_that_share_a_parent)
{
    const char *const settings[] = {"factor: 2", "factor: 5", "factor: 27"};
    const size_t factors[] = {2, 5, 27};
    pond *p = jet_pond(0, 0.02);
    for (size_t k = 0; k < COUNT_OF(factors); k++) {
        most_fine(p, settings[k], LAUNCH_FRAME - 4);
        size_t refined = 0;
        for (size_t i = 0; i < p->count; i++) {
            bool is_fine = p->grains[i].state != STATE_COARSE;
            refined += is_fine && i < p->coarse_count;
            EXPECT_NEAR(p->grains[i].volume / pow(0.02, 3), is_fine ? 1.0 / (double)factors[k] : 1,
                        1e-3);
        }
        cr_expect(refined > 20 && fine_count(p) == refined * (factors[k] - 1));
    }
    pond_close(p);
}

Test(splash, boxes_include_and_exclude)
{
    pond *p = jet_pond(0, 0.02);
    size_t usual = most_fine(p, "{}", LAUNCH_FRAME);
    size_t half =
        most_fine(p, "exclude: [{box: {min: [0, 0, 0], max: [0.3, 9, 9]}}]", LAUNCH_FRAME);
    EXPECT_NEAR((double)half / (double)usual, 0.5, 0.15);
    cr_expect_eq(most_fine(p, "impact: 20", LAUNCH_FRAME), 0);
    cr_expect_geq(most_fine(p, "{impact: 20, include: [{box: {min: [0, 0, 0], max: [9, 9, 9]}}]}",
                            LAUNCH_FRAME),
                  usual / 2);
    cr_expect_eq(most_fine(p, "threshold: 2", LAUNCH_FRAME - 2), 0);
    pond_close(p);
}

Test(splash, any_scale_and_a_liquid_without_ids_are_refined_alike)
{
    double usual = 0;
    const double spacings[] = {0.02, 0.0002, 2, 0.02};
    for (size_t k = 0; k < COUNT_OF(spacings); k++) {
        pond *p = jet_pond(0, spacings[k]);
        p->has_ids = k < 3;
        double count = (double)most_fine(p, "{}", 14);
        usual = k ? usual : count;
        expect_the_coarse_volume(p);
        EXPECT_NEAR(count / usual, 1, p->has_ids ? 0.05 : 0.35);
        pond_close(p);
    }
}

Test(splash, volume_is_kept_when_the_liquid_vanishes_and_returns)
{
    pond *p = pond_open(0, 0.02, xyz(0.6, 0.88, 0.6), nothing);
    for (pond_start(p, "{}"); p->frame < 18;) {
        pond_advance(p);
        expect_the_coarse_volume(p);
    }
    pond_close(p);
}

Test(splash, a_lone_drop_flies_on_a_parabola_and_stops_at_a_thin_solid)
{
    pond *p = jet_pond(0, 0.02);
    p->solid.shape =
        (shape_settings){.is_box = true, .box = {xyz(0.5, 0, 0), xyz(0.501, 0.88, 0.6)}};
    p->scene.solids.count = 1;
    pond_start(p, "{impact: 20}");
    pond_advance(p);
    pond_throw(p, xyz(0.05, 0.5, 0.1), xyz(3, 2, 0));
    while (p->frame < 7) {
        pond_advance(p);
        double time = p->frame / 24.0;
        const grain *g = &p->grains[p->count - 1];
        EXPECT_NEAR(g->position.y, 0.5 + time * (2 - 4.905 * time), 1e-5);
        EXPECT_NEAR(g->position.x, fmin(0.05 + 3 * time, 0.499), 1e-3);
        EXPECT_NEAR(g->velocity.x, g->position.x < 0.49 ? 3 : 0, 1e-3);
    }
    pond_close(p);
}

// The paddle turns about x = 0.2, y = 0.7 by 150 degrees, and meets the drop after 90.
Test(splash, a_thin_paddle_bats_a_drop_ahead_of_itself)
{
    pond *p = jet_pond(0, 0.02);
    p->scene.gravity = xyz(0, 0, 0);
    puppets *paddle = puppets_open(
        p->r, &p->scene,
        "[{box: {min: [0.05, 0.6995, 0], max: [0.35, 0.7005, 0.2]}, spin: [0, 0, 3600]}]");
    pond_start(p, "{threshold: 1}");
    p->context.reads[1] = p->context.observed_solids = &paddle->frame;
    pond_advance(p);
    pond_throw(p, xyz(0.2, 0.75, 0.1), xyz(0, 0, 0));
    puppets_advance(paddle);
    pond_advance(p);
    const grain *g = p->grains;
    while (g < p->grains + p->count &&
           !(g->id >> FINE_ID_BIT && g->position.y > 0.65 && g->position.z < 0.11))
        g++;
    cr_assert(g < p->grains + p->count);
    // A bead on a turning rod slides out to r cosh(angle), and has the rod's speed there.
    vec3 arm = vec3_sub(g->position, xyz(0.2, 0.7, 0.1)), normal = xyz(-0.5, -sqrt(0.75), 0);
    double radius = 0.05 * cosh(M_PI / 3), speed = radius * 20 * M_PI;
    EXPECT_NEAR(vec3_dot(arm, normal), 0.0015, 0.001);
    EXPECT_NEAR(vec3_length(arm), radius, 0.15 * radius);
    EXPECT_NEAR(vec3_dot(g->velocity, normal), speed, 0.15 * speed);
    puppets_close(paddle);
    pond_close(p);
}

// The mean number of ballistic fine particles within a spacing of each, and the same for a tenth.
static void measure_clumps(const pond *p, double *near, double *touching)
{
    double count = 0;
    *near = *touching = 0;
    for (size_t i = p->coarse_count; i < p->count; i++) {
        count += p->grains[i].state == STATE_BALLISTIC;
        for (size_t j = p->coarse_count; j < p->count && p->grains[i].state == STATE_BALLISTIC;
             j++) {
            double distance = vec3_length(vec3_sub(p->grains[i].position, p->grains[j].position));
            *near += j != i && distance < 0.02;
            *touching += j != i && distance < 0.004;
        }
    }
    *near /= count;
    *touching /= count;
}

Test(splash, tracers_gather_drops_and_their_pressure_keeps_particles_apart)
{
    const char *const settings[] = {"{factor: 8, cohesion: 0}", "{factor: 8}",
                                    "{factor: 8, stiffness: 0}"};
    double near[3], touching[3];
    pond *p = jet_pond(0, 0.02);
    for (int k = 0; k < 3; k++) {
        most_fine(p, settings[k], 15);
        measure_clumps(p, &near[k], &touching[k]);
        cr_expect_eq(p->splash.carried[1].count > 0, k > 0);
    }
    cr_expect(near[1] > 1.5 * near[0], "%g, and %g without tracers", near[1], near[0]);
    cr_expect(touching[1] < 0.3 * touching[2], "%g, and %g without pressure", touching[1],
              touching[2]);
    pond_close(p);
}

Test(splash, without_gravity_no_push_is_put_down_to_weight)
{
    const flow_formula flows[] = {steady_stream, braking_ball};
    for (size_t k = 0; k < COUNT_OF(flows); k++) {
        pond *p = pond_open(0, 0.02, xyz(2.4, 0.4, 0.4), flows[k]);
        p->scene.gravity = xyz(0, 0, 0);
        cr_expect_eq(most_fine(p, "{}", 2) > 0, flows[k] == braking_ball);
        pond_close(p);
    }
}
