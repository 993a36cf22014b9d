// One drop lands on water, and the ring is measured on the surface points.
#include "splash/pond.h"

#include <stdio.h>
#include <string.h>

#define SPACING 0.01
#define LEVEL 0.04
#define BALL 0.16 // its radius

enum { SECTORS = 8 };

static bool flat_pool(const pond *p, vec3 start, double time, vec3 *position, vec3 *velocity)
{
    (void)p, (void)time;
    *position = start;
    *velocity = xyz(0, 0, 0);
    return start.y < LEVEL;
}

static bool deep_pool(const pond *p, vec3 start, double time, vec3 *position, vec3 *velocity)
{
    flat_pool(p, start, time, position, velocity);
    return start.y < 0.2;
}

static vec3 ball_centre(double time)
{
    return xyz(0.2 + 0.15 * time, 0.2, 0.2);
}

static bool drifting_ball(const pond *p, vec3 start, double time, vec3 *position, vec3 *velocity)
{
    (void)p;
    *velocity = xyz(0.15, 0, 0);
    *position = vec3_add(start, vec3_scale(*velocity, time));
    return vec3_length(vec3_sub(start, ball_centre(0))) < BALL;
}

typedef struct ring {
    double radius[SECTORS], mean; // where the energy of motion and height lies, m
    double volume, size;          // the sums of the heights and of their sizes
    double energy;                // as far as the points alone tell
    size_t points;
} ring;

// On a ball, distances are along the surface from its top.
static ring measure_ring(pond *p, vec3 centre, double frequency, bool on_ball)
{
    ring found = {0};
    float(*x)[3] = pond_read(p, "resume/wave_position", &found.points);
    float *height = pond_read(p, "resume/wave_height", &found.points);
    float *rate = pond_read(p, "resume/wave_rate", &found.points);
    double weights[SECTORS] = {0};
    for (size_t i = 0; i < found.points; i++) {
        vec3 at = vec3_sub(xyz(x[i][0], x[i][1], x[i][2]), centre);
        double distance = hypot(at.x, at.z),
               weight = pow(height[i], 2) + pow(rate[i] / frequency, 2);
        int sector = (int)((atan2(at.z, at.x) / M_PI + 1) / 2 * SECTORS) % SECTORS;
        found.radius[sector] += weight * (on_ball ? BALL * atan2(distance, at.y) : distance);
        weights[sector] += weight;
        found.energy += weight;
        found.volume += height[i];
        found.size += fabs((double)height[i]);
    }
    for (int k = 0; k < SECTORS; k++)
        found.mean += (found.radius[k] /= weights[k]) / SECTORS;
    free(x);
    free(height);
    free(rate);
    return found;
}

static double energy_of(pond *p)
{
    uint32_t bits = (uint32_t)*layer_counter(&p->splash, "wave_energy");
    float energy;
    memcpy(&energy, &bits, sizeof energy);
    return energy;
}

static void land_a_drop(pond *p, vec3 above, vec3 drift, double speed, const char *more)
{
    char settings[128];
    snprintf(settings, sizeof settings, "{window: 1, wave_speed: %g, %s}", speed, more);
    pond_start(p, settings);
    pond_advance(p);
    pond_throw(p, above, vec3_add(drift, xyz(0, -fmax(1.5, 0.015 * p->scene.fps), 0)));
    pond_advance(p);
    cr_assert_eq(p->grains[p->count - 1].state, STATE_IMPACT);
}

static double frequency_of(double speed)
{
    return speed / sqrt(9.81 * SPACING) * 4.9 / 10;
}

static void expect_true_ring(int lanes, double fps, double speed)
{
    pond *p = pond_open(lanes, SPACING, xyz(0.9, 0.08, 0.9), flat_pool);
    vec3 centre = xyz(0.453, LEVEL + 0.005, 0.441);
    p->scene.fps = fps;
    land_a_drop(p, centre, xyz(0, 0, 0), speed, "wave_damping: 0");
    int early = (int)ceil(0.14 / speed * fps), late = (int)floor(0.33 / speed * fps);
    ring first = {0}, last = {0};
    while (p->frame < late) {
        double energy = energy_of(p);
        pond_advance(p);
        cr_assert(energy_of(p) <= energy && energy_of(p) > 0.97 * energy);
        last = measure_ring(p, centre, frequency_of(speed), false);
        first = p->frame == early ? last : first;
        cr_assert(fabs(last.volume) <= 1e-4 * last.size);
    }
    EXPECT_NEAR((last.mean - first.mean) / (late - early) * fps / speed, 1, 0.05);
    for (int k = 0; k < SECTORS; k++)
        EXPECT_NEAR(last.radius[k] / last.mean, 1, 0.05);
    pond_close(p);
}

Test(splash_waves, a_ring_is_round_and_has_the_set_speed_and_no_volume)
{
    expect_true_ring(0, 24, 0.4);
    expect_true_ring(1, 24, 0.23);
}

Test(splash_waves, the_same_holds_at_5_and_240_fps)
{
    expect_true_ring(0, 5, 0.4);
    expect_true_ring(0, 240, 1.1);
}

// Worked out from the points alone, so that the stage's own bookkeeping cannot hide a rise.
Test(splash_waves, heights_stay_bounded_when_a_frame_spans_the_pool)
{
    pond *p = pond_open(0, SPACING, xyz(0.3, 0.08, 0.3), flat_pool);
    p->scene.fps = 5;
    land_a_drop(p, xyz(0.15, LEVEL + 0.005, 0.15), xyz(0, 0, 0), 30, "wave_damping: 0");
    double first = measure_ring(p, xyz(0, 0, 0), frequency_of(30), false).energy;
    for (int frame = 0; frame < 6; frame++) {
        pond_advance(p);
        cr_expect(measure_ring(p, xyz(0, 0, 0), frequency_of(30), false).energy < 3 * first);
    }
    cr_expect(first > 0);
    pond_close(p);
}

Test(splash_waves, damping_takes_energy_at_its_rate_until_the_pool_is_calm)
{
    pond *p = pond_open(0, SPACING, xyz(0.4, 0.08, 0.4), flat_pool);
    land_a_drop(p, xyz(0.2, LEVEL + 0.005, 0.2), xyz(0, 0, 0), 0.4, "wave_damping: 0.2");
    pond_advance(p);
    pond_advance(p);
    double first = energy_of(p);
    for (int frame = 0; frame < 8; frame++)
        pond_advance(p);
    EXPECT_NEAR(log(first / energy_of(p)) / (8 / 24.0 * sqrt(9.81 / SPACING)), 0.2, 0.03);
    while (p->frame < 60)
        pond_advance(p);
    cr_expect(energy_of(p) == 0 && p->splash.carried[2].count == 0 && p->count == p->coarse_count);
    for (size_t i = 0; i < p->count; i++)
        cr_assert(p->grains[i].position.y == (float)p->coarse[i].position.y);
    pond_close(p);
}

Test(splash_waves, the_liquid_rises_and_falls_with_the_velocity_that_it_is_given)
{
    pond *p = pond_open(0, SPACING, xyz(0.5, 0.08, 0.5), flat_pool);
    p->scene.fps = 240;
    land_a_drop(p, xyz(0.25, LEVEL + 0.005, 0.25), xyz(0, 0, 0), 0.4, "wave_height: 2");
    while (p->frame < 30)
        pond_advance(p);
    size_t count = p->coarse_count;
    grain *before = malloc(count * sizeof *before);
    cr_assert(before);
    memcpy(before, p->grains, count * sizeof *before);
    pond_advance(p);
    double misfit = 0, motion = 0, net = 0, size = 0, highest = 0;
    for (size_t i = 0; i < count; i++) {
        const grain *g = &p->grains[i];
        double rise = g->position.y - p->coarse[i].position.y;
        double moved = (g->position.y - before[i].position.y) * p->scene.fps;
        misfit += pow(moved - 0.5 * (g->velocity.y + before[i].velocity.y), 2);
        motion += moved * moved;
        net += rise;
        size += fabs(rise);
        highest = fmax(highest, rise);
        cr_assert(p->coarse[i].position.y > SPACING || fabs(rise) < 1e-8);
    }
    cr_expect(highest > 0.05 * SPACING && highest < SPACING, "%g", highest);
    EXPECT_NEAR(sqrt(misfit / motion), 0, 0.1);
    EXPECT_NEAR(net / size, 0, 0.1);
    free(before);
    pond_close(p);
}

Test(splash_waves, a_ring_follows_a_curved_and_moving_surface)
{
    pond *p = pond_open(0, SPACING, xyz(0.6, 0.4, 0.4), drifting_ball);
    land_a_drop(p, vec3_add(ball_centre(0), xyz(0, BALL + 0.005, 0)), xyz(0.15, 0, 0), 0.4,
                "wave_damping: 0");
    ring first = {0}, last = {0};
    while (p->frame < 20) {
        pond_advance(p);
        last = measure_ring(p, ball_centre(p->frame / 24.0), frequency_of(0.4), true);
        first = p->frame == 9 ? last : first;
    }
    EXPECT_NEAR((last.mean - first.mean) / 11 * 24 / 0.4, 1, 0.1);
    for (int k = 0; k < SECTORS; k++)
        EXPECT_NEAR(last.radius[k] / last.mean, 1, 0.07);

    size_t count = 0;
    float(*x)[3] = pond_read(p, "resume/wave_position", &count);
    for (size_t i = 0; i < count; i++) {
        vec3 at = xyz(x[i][0], x[i][1], x[i][2]);
        double nearest = 1;
        for (size_t j = 0; j < count; j++)
            nearest =
                j == i ? nearest
                       : fmin(nearest, vec3_length(vec3_sub(at, xyz(x[j][0], x[j][1], x[j][2]))));
        EXPECT_NEAR(vec3_length(vec3_sub(at, ball_centre(20 / 24.0))), BALL, 0.5 * SPACING);
        EXPECT_NEAR(nearest / SPACING, 1.6, 1);
    }
    EXPECT_NEAR((double)count * SPACING * SPACING / (4 * M_PI * BALL * BALL), 0.4, 0.1);
    free(x);
    pond_close(p);
}

Test(splash_waves, the_floor_and_walls_of_a_cache_are_no_surface)
{
    pond *p = pond_open(0, 0.02, xyz(0.8, 0.4, 0.8), deep_pool);
    p->scene.has_domain = false;
    pond_start(p, "{}");
    pond_advance(p);
    pond_throw(p, xyz(0.4, 0.25, 0.4), xyz(0, -2, 0));
    pond_advance(p);
    size_t count = 0, sunken = 0;
    float *position = pond_read(p, "resume/wave_position", &count);
    for (size_t i = 0; i < count; i++)
        sunken += position[3 * i + 1] < 0.17;
    cr_expect(count > 200 && sunken == 0, "%zu of %zu points", sunken, count);
    free(position);
    pond_close(p);
}
