#include "whitewater/tank.h"

enum { MANY = 1009 };
static const double SPACING = 0.025, GRAVITY = 9.81, STEP = 1.0 / 24;

static tank *pool(const char *settings)
{
    tank *t = tank_open(0, SPACING, xyz(1, 1, 0.5));
    tank_fill(t, (bounds){xyz(0, 0, 0), xyz(1, 1, 0.5)}, 0.3, still_pool);
    tank_start(t, settings);
    return t;
}

static void scatter(tank *t, bounds region, int kind, vec3 velocity, double lifetime)
{
    speck specks[MANY];
    uint32_t random = 3;
    for (size_t i = 0; i < MANY; i++) {
        specks[i] = (speck){region.min, velocity, i, kind, .lifetime = lifetime};
        for (int axis = 0; axis < 3; axis++)
            specks[i].position.at[axis] +=
                test_random(&random) * (region.max.at[axis] - region.min.at[axis]);
    }
    tank_place(t, specks, MANY);
}

Test(whitewater_motion, spray_is_ballistic_and_outlives_its_lifetime_in_the_air)
{
    tank *t = tank_open(0, SPACING, xyz(100, 100, 100));
    t->scene.gravity = xyz(2, -9, 1);
    tank_start(t, "mist: 0");
    speck thrown = {xyz(1, 2, 3), xyz(4, 12, 0.5), .lifetime = 0.1};
    tank_place(t, &thrown, 1);
    tank_run(t, 48);
    cr_assert(t->count == 1 && t->specks->kind == KIND_SPRAY);
    for (int axis = 0; axis < 3; axis++) {
        double speed = thrown.velocity.at[axis], pull = t->scene.gravity.at[axis];
        EXPECT_NEAR(t->specks->position.at[axis], thrown.position.at[axis] + 2 * (speed + pull),
                    1e-4);
        EXPECT_NEAR(t->specks->velocity.at[axis], speed + 2 * pull, 1e-4);
    }
    EXPECT_NEAR(t->specks->age, 2, 1e-4);
    tank_close(t);
}

Test(whitewater_motion, wind_pushes_spray_and_carries_mist)
{
    tank *t = tank_open(0, SPACING, xyz(100, 100, 100));
    tank_start(t, "{wind: [5, 0, 0], mist: 0}");
    speck both[] = {{xyz(1, 90, 1), .kind = KIND_SPRAY},
                    {xyz(1, 90, 1), .kind = KIND_MIST, .id = 1}};
    tank_place(t, both, 2);
    tank_run(t, 24);
    const whitewater_settings *s = t->context.settings;
    double rate = sqrt(GRAVITY / SPACING);
    cr_assert(t->count == 2);
    EXPECT_NEAR(t->specks[0].velocity.x, 5 * (1 - exp(-s->spray_drag * rate)), 1e-3);
    EXPECT_NEAR(t->specks[0].velocity.y, -GRAVITY, 1e-3);
    EXPECT_NEAR(t->specks[1].position.x, 1 + 5 * (1 - 1 / (s->mist_drag * rate)), 1e-3);
    EXPECT_NEAR(t->specks[1].velocity.y, -GRAVITY / (s->mist_drag * rate), 1e-3);
    tank_close(t);
}

Test(whitewater_motion, only_fast_spray_sheds_mist)
{
    tank *t = tank_open(0, SPACING, xyz(100, 100, 100));
    bounds cloud = {xyz(40, 40, 40), xyz(41, 41, 41)};
    tank_start(t, "mist: 10");
    scatter(t, cloud, KIND_SPRAY, xyz(0, 0.5, 0), 0);
    tank_run(t, 1);
    cr_expect(t->count == MANY);
    scatter(t, cloud, KIND_SPRAY, xyz(20, 0, 0), 0);
    tank_run(t, 1);
    const whitewater_settings *s = t->context.settings;
    double expected = MANY * 10 * s->mist_rate * STEP * sqrt(GRAVITY / SPACING);
    EXPECT_NEAR((double)tank_count_of(t, KIND_MIST) / expected, 1, 0.1);
    tank_close(t);
}

Test(whitewater_motion, bubbles_rise_and_become_foam_on_the_surface)
{
    for (int has_domain = 0; has_domain < 2; has_domain++) {
        tank *t = pool("{}");
        t->scene.has_domain = has_domain;
        scatter(t, (bounds){xyz(0.02, 0.02, 0.02), xyz(0.98, 0.1, 0.48)}, KIND_BUBBLE, xyz(0, 0, 0),
                0);
        tank_run(t, 8);
        const whitewater_settings *s = t->context.settings;
        double terminal = s->buoyancy / s->bubble_drag * sqrt(GRAVITY * SPACING);
        cr_assert(tank_count_of(t, KIND_BUBBLE) > 0.98 * MANY, "%zu",
                  tank_count_of(t, KIND_BUBBLE));
        for (size_t i = 0; i < t->count; i++)
            if (has_domain)
                EXPECT_NEAR(t->specks[i].velocity.y, terminal, 1e-3);
        tank_run(t, 48);
        cr_expect(tank_count_of(t, KIND_FOAM) > (has_domain ? MANY - 1 : 0.95 * MANY));
        for (size_t i = 0; i < t->count && has_domain; i++) {
            EXPECT_NEAR(t->specks[i].position.y, 0.5, SPACING);
            EXPECT_NEAR(vec3_length(t->specks[i].velocity), 0, 1e-3);
        }
        tank_close(t);
    }
}

Test(whitewater_motion, spray_lands_as_foam_and_then_runs_out)
{
    tank *t = pool("mist: 0");
    scatter(t, (bounds){xyz(0.1, 0.55, 0.1), xyz(0.9, 0.7, 0.4)}, KIND_SPRAY, xyz(0, 0, 0), 1);
    tank_run(t, 20);
    cr_expect(tank_count_of(t, KIND_FOAM) == MANY, "%zu", tank_count_of(t, KIND_FOAM));
    tank_run(t, 20);
    cr_expect(t->count == 0);
    tank_close(t);
}

static bool turning_pool(const tank *t, vec3 point, vec3 *velocity)
{
    *velocity = vec3_cross(xyz(0, 2, 0), vec3_sub(point, xyz(0.5, 0, 0.5)));
    return still_pool(t, point, velocity);
}

Test(whitewater_motion, foam_follows_the_flow_and_stores_how_it_moved)
{
    tank *t = tank_open(0, SPACING, xyz(1, 0.4, 1));
    tank_fill(t, (bounds){xyz(0, 0, 0), xyz(1, 0.4, 1)}, 0, turning_pool);
    tank_start(t, "amount: 0");
    speck start = {xyz(0.8, 0.2, 0.5), xyz(0, 0, -0.6), .kind = KIND_FOAM};
    tank_place(t, &start, 1);
    tank_run(t, 35);
    vec3 before = t->specks->position;
    tank_run(t, 1);
    cr_assert(t->count == 1 && t->specks->kind == KIND_FOAM);
    vec3 exact = xyz(0.5 + 0.3 * cos(3), 0.2, 0.5 - 0.3 * sin(3));
    vec3 moved = vec3_scale(vec3_sub(t->specks->position, before), 1 / STEP);
    EXPECT_NEAR(vec3_length(vec3_sub(t->specks->position, exact)), 0, 0.4 * SPACING);
    EXPECT_NEAR(vec3_length(vec3_sub(t->specks->velocity, moved)), 0, 1e-5);
    tank_close(t);
}

// The pool swings up and down by 4 spacings, as fast as gravity lets a surface fall.
static bool heaving_pool(const tank *t, vec3 point, vec3 *velocity)
{
    double phase = 8 * (t->frame + 1) * STEP;
    *velocity = xyz(0, 0.8 * cos(phase), 0);
    return point.y < 0.3 + 0.1 * sin(phase);
}

Test(whitewater_motion, foam_rides_a_moving_surface)
{
    tank *t = tank_open(0, SPACING, xyz(0.4, 0.6, 0.4));
    tank_start(t, "amount: 0");
    scatter(t, (bounds){xyz(0, 0.3, 0), xyz(0.4, 0.3, 0.4)}, KIND_FOAM, xyz(0, 0.8, 0), 0);
    for (int frame = 1; frame <= 24; frame++) {
        tank_fill(t, (bounds){xyz(0, 0, 0), xyz(0.4, 0.6, 0.4)}, 0.5, heaving_pool);
        tank_run(t, 1);
        cr_assert(tank_count_of(t, KIND_FOAM) > 0.98 * MANY, "frame %d", frame);
        for (size_t i = 0; i < t->count; i++)
            EXPECT_NEAR(t->specks[i].position.y, 0.3 + 0.1 * sin(8 * frame * STEP), 1.2 * SPACING);
    }
    tank_close(t);
}

static shape_settings box_between(vec3 min, vec3 max)
{
    return (shape_settings){.is_box = true, .box = {min, max}};
}

static bool dammed_flow(const tank *t, vec3 point, vec3 *velocity)
{
    *velocity = xyz(6 * fmin(1, (0.7 - point.x) / 0.3), 3 * point.x, 0);
    return point.x < 0.6 && still_pool(t, point, velocity);
}

Test(whitewater_motion, nothing_passes_a_thin_wall_or_enters_a_solid)
{
    tank *t = tank_open(0, SPACING, xyz(1, 0.6, 0.4));
    vec3 ball = xyz(0.45, 0.3, 0.2);
    tank_add_solid(t, box_between(xyz(0.6, -1, -1), xyz(0.601, 2, 2)));
    tank_add_solid(t, (shape_settings){.is_sphere = true, .sphere = {ball, 0.08}});
    tank_fill(t, (bounds){xyz(0, 0, 0), xyz(1, 0.6, 0.4)}, 0.3, dammed_flow);
    for (int m = 0; m < 2; m++) {
        tank_start(t, m ? "{amount: 5, method: particles}" : "amount: 5");
        scatter(t, (bounds){xyz(0, 0.4, 0), xyz(0.3, 0.6, 0.4)}, KIND_SPRAY, xyz(12, 0, 0), 0);
        for (int frame = 0; frame < 8; frame++) {
            tank_run(t, 1);
            cr_assert(t->count > 500);
            for (size_t i = 0; i < t->count; i++) {
                vec3 p = t->specks[i].position;
                cr_assert(p.x > 0 && p.x < 0.6 && p.y > 0 && p.y < 0.6 && p.z > 0 && p.z < 0.4,
                          "method %d: %g %g %g", m, p.x, p.y, p.z);
                cr_assert(vec3_length(vec3_sub(p, ball)) > 0.08);
            }
        }
    }
    tank_close(t);
}

Test(whitewater_motion, an_open_top_gives_back_and_open_sides_do_not)
{
    tank *t = tank_open(0, SPACING, xyz(1, 1, 1));
    t->scene.domain.open = 1 << 1 | 1 << 3;
    tank_start(t, "mist: 0");
    speck thrown[] = {{xyz(0.5, 0.5, 0.5), xyz(0, 6, 0), .id = 0},
                      {xyz(0.5, 0.5, 0.5), xyz(3, 3, 0), .id = 1},
                      {xyz(0.5, 0.5, 0.5), xyz(-3, 3, 0), .id = 2}};
    tank_place(t, thrown, 3);
    tank_run(t, 29);
    cr_assert(t->count == 1 && t->specks->id == 0 && t->specks->position.y < 1);
    tank_run(t, 4);
    cr_expect(t->count == 0, "the floor takes it");
    tank_close(t);
}

Test(whitewater_motion, spray_that_cannot_land_does_not_last)
{
    bounds beside = {xyz(2, 0.6, 0), xyz(3, 0.7, 1)};
    tank *t = pool("mist: 0");
    t->scene.has_domain = false;
    scatter(t, (bounds){xyz(0.8, 0.7, 0.1), xyz(0.9, 0.8, 0.4)}, KIND_SPRAY, xyz(2, 0, 0), 0);
    tank_run(t, 1);
    cr_expect(t->count == MANY);
    tank_run(t, 2);
    cr_expect(t->count == 0, "a wall that the liquid lies against takes it");

    tank_add_particle(t, xyz(10, -1000, 10), xyz(0, -140, 0)); // which hides those walls
    scatter(t, beside, KIND_SPRAY, xyz(0, 0, 0), 0.1);
    tank_run(t, 8);
    cr_expect(t->count == MANY);
    tank_run(t, 2);
    cr_expect(t->count == 0, "it ends at the level of the lowest liquid");

    t->scene.gravity = xyz(0, 0, 0);
    scatter(t, beside, KIND_SPRAY, xyz(1, 0, 0), 0.1);
    tank_run(t, 3);
    cr_expect(t->count == 0, "without gravity");

    t->scene.gravity = xyz(0, -GRAVITY, 0);
    t->liquid_count = 0;
    scatter(t, beside, KIND_SPRAY, xyz(1, 0, 0), 0.1);
    tank_run(t, 3);
    cr_expect(t->count == 0, "without liquid");
    tank_close(t);
}

// A sheet three spacings thick that slides slowly down a slope of 1 in 3.
static bool sheet_on_slope(const tank *t, vec3 point, vec3 *velocity)
{
    (void)t;
    *velocity = xyz(-0.3, -0.1, 0);
    return point.y > point.x / 3 && point.y < point.x / 3 + 3 * SPACING;
}

Test(whitewater_motion, foam_forms_no_stripes_on_a_slope)
{
    enum { COUNT = 20000, BINS = 40 };
    tank *t = tank_open(0, SPACING, xyz(3, 1.2, 0.5));
    tank_add_solid(t,
                   (shape_settings){.is_slope = true, .slope = {xyz(0, 0, 0), xyz(3, 1, 0.5), 1}});
    tank_start(t, "amount: 0");
    speck *specks = calloc(COUNT, sizeof *specks);
    cr_assert(specks);
    uint32_t random = 5;
    for (size_t i = 0; i < COUNT; i++) {
        double x = 0.8 + 2.0 * (double)i / COUNT;
        specks[i] = (speck){xyz(x, x / 3 + 3 * SPACING, 0.5 * test_random(&random)),
                            xyz(-0.3, -0.1, 0), i, .kind = KIND_FOAM};
    }
    tank_place(t, specks, COUNT);
    for (int frame = 1; frame <= 24; frame++) {
        vec3 slid = vec3_scale(xyz(-0.3, -0.1, 0), frame * STEP);
        tank_fill(t, (bounds){slid, vec3_add(slid, xyz(3.3, 1.3, 0.5))}, 0.4, sheet_on_slope);
        tank_run(t, 1);
    }
    cr_expect(tank_count_of(t, KIND_FOAM) > 0.99 * COUNT);
    int bins[BINS] = {0}, at_sides = 0;
    for (size_t i = 0; i < t->count; i++) {
        double bin = (t->specks[i].position.x - 1) / SPACING;
        if (bin >= 0 && bin < BINS)
            bins[(int)bin]++;
        at_sides += fabs(t->specks[i].position.z - 0.25) > 0.25 - SPACING;
    }
    for (int bin = 0; bin < BINS; bin++)
        EXPECT_NEAR(bins[bin] / (COUNT * SPACING / 2), 1, 0.2);
    EXPECT_NEAR(at_sides / (COUNT * 0.1), 1, 0.2);
    free(specks);
    tank_close(t);
}
