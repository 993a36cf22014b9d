// Whitewater among solids that move.
#include "support/puppets.h"
#include "whitewater/tank.h"

#include <stdio.h>

enum { SPECKS = 600 };

static tank *weightless_tank(void)
{
    tank *t = tank_open(0, 0.025, xyz(1, 1, 0.3));
    t->scene.gravity = xyz(0, 0, 0);
    return t;
}

static void start_among(tank *t, const puppets *solids, const char *settings)
{
    tank_start(t, settings);
    t->context.reads[1] = &solids->frame;
}

// At rest, within `radius` of the tank's axis along z.
static void scatter(tank *t, speck *specks, int kind, double radius)
{
    uint32_t random = 5;
    for (size_t i = 0; i < SPECKS; i++) {
        double angle = (0.05 + 0.9 * test_random(&random) + (double)(i % 2)) * M_PI;
        double arm = radius * (0.3 + 0.7 * test_random(&random));
        specks[i] = (speck){.position = xyz(0.5 + arm * cos(angle), 0.5 + arm * sin(angle),
                                            0.1 + 0.1 * test_random(&random)),
                            .id = i,
                            .kind = kind};
    }
    tank_place(t, specks, SPECKS);
}

static double side_of_paddle(vec3 point, double degrees)
{
    return (point.y - 0.5) * cos(degrees * M_PI / 180) -
           (point.x - 0.5) * sin(degrees * M_PI / 180);
}

static bool everywhere(const tank *t, vec3 point, vec3 *velocity)
{
    (void)t, (void)point, (void)velocity;
    return true;
}

// It reaches beyond the walls, so there is no way around it. The water stands still, as that of a
// cache may which never knew the paddle.
Test(whitewater_solids, nothing_passes_a_thin_paddle_that_turns_200_degrees_in_a_frame)
{
    static const int kinds[] = {KIND_SPRAY, KIND_BUBBLE};
    for (size_t k = 0; k < COUNT_OF(kinds); k++) {
        tank *t = weightless_tank();
        puppets *paddle = puppets_open(
            t->r, &t->scene,
            "[{box: {min: [-1, 0.4995, -1], max: [2, 0.5005, 1]}, spin: [0, 0, 4800]}]");
        if (kinds[k] == KIND_BUBBLE)
            tank_fill(t, (bounds){.max = t->scene.domain.max}, 0, everywhere);
        start_among(t, paddle, "{mist: 0}");
        speck specks[SPECKS];
        scatter(t, specks, kinds[k], 0.02);
        puppets_advance(paddle);
        tank_run(t, 1);
        cr_expect_eq(t->count, SPECKS);
        for (const speck *s = t->specks; s < t->specks + t->count; s++)
            cr_assert(side_of_paddle(s->position, 200) * (s->id % 2 ? -1 : 1) > 0.0005,
                      "speck %d of kind %d has crossed", (int)s->id, kinds[k]);
        puppets_close(paddle);
        tank_close(t);
    }
}

Test(whitewater_solids, a_piston_gives_its_speed_to_what_it_strikes_and_crushes_it_at_the_wall)
{
    tank *t = weightless_tank();
    puppets *piston =
        puppets_open(t->r, &t->scene,
                     "[{box: {min: [0.099, -1, -1], max: [0.1, 2, 1]}, keyframes: "
                     "[{time: 0, translate: [0, 0, 0]}, {time: 1, translate: [12, 0, 0]}]}]");
    start_among(t, piston, "{mist: 0}");
    speck specks[SPECKS];
    scatter(t, specks, KIND_SPRAY, 0.3);
    puppets_advance(piston);
    tank_run(t, 1);
    cr_assert_eq(t->count, SPECKS);
    for (const speck *s = t->specks; s < t->specks + t->count; s++) {
        double start = specks[s->id].position.x;
        EXPECT_NEAR(s->position.x, fmax(start, 0.6), 0.002);
        EXPECT_NEAR(s->position.y, specks[s->id].position.y, 1e-5);
        if (fabs(start - 0.6) > 0.002)
            EXPECT_NEAR(s->velocity.x, start < 0.6 ? 12 : 0, 1e-3);
    }
    puppets_advance(piston);
    tank_run(t, 1);
    cr_expect_eq(t->count, 0);
    puppets_close(piston);
    tank_close(t);
}

static double side_of_flap(vec3 point, double top)
{
    return point.x - 0.5 - (top - 0.5) * (point.y + 0.05) / 1.1;
}

// A flap that is hinged on the floor swings from x = 0.2 to 0.8 at the top, and back.
Test(whitewater_solids, nothing_passes_a_sheet_that_deforms)
{
    static const double tops[] = {0.2, 0.8, 0.2};
    tank *t = weightless_tank();
    for (int frame = 0; frame < 3; frame++) {
        char name[32];
        snprintf(name, sizeof name, "flap%d.obj", frame);
        write_quads(name,
                    (vec3[]){xyz(0.5, -0.05, -0.05), xyz(0.5, -0.05, 0.35),
                             xyz(tops[frame], 1.05, 0.35), xyz(tops[frame], 1.05, -0.05)},
                    1);
    }
    puppets *flap = puppets_open(t->r, &t->scene, "[{mesh: '%s/flap#.obj'}]", scratch_folder());
    start_among(t, flap, "{mist: 0}");
    speck specks[SPECKS];
    for (int frame = 1; frame < 3; frame++) {
        scatter(t, specks, KIND_SPRAY, 0.25);
        size_t clear = 0; // of the sheet's own thickness, which would bury them
        for (size_t i = 0; i < SPECKS; i++)
            if (fabs(side_of_flap(specks[i].position, tops[frame - 1])) > 0.01) {
                specks[clear] = specks[i];
                specks[clear].id = clear;
                clear++;
            }
        tank_place(t, specks, clear);
        puppets_advance(flap);
        tank_run(t, 1);
        size_t moved = 0;
        for (const speck *s = t->specks; s < t->specks + t->count; s++) {
            vec3 from = specks[s->id].position, to = s->position;
            cr_assert(side_of_flap(from, tops[frame - 1]) * side_of_flap(to, tops[frame]) > 0,
                      "speck %d has crossed in frame %d", (int)s->id, frame);
            moved += fabs(to.x - from.x) > 0.025;
        }
        cr_expect(t->count == clear && moved > SPECKS / 3, "%zu, %zu", t->count, moved);
    }
    puppets_close(flap);
    tank_close(t);
}

static bool around_the_block(const tank *t, vec3 point, vec3 *velocity)
{
    (void)t;
    *velocity = xyz(3, 0, 0);
    return fabs(point.x - 0.5) > 0.1 || fabs(point.y - 0.5) > 0.1;
}

// A block and the water all around it move as one: the water has no surface there, and flows on.
Test(whitewater_solids, a_hull_has_no_air_along_it_and_carries_bubbles_with_it)
{
    tank *t = weightless_tank();
    puppets *block =
        puppets_open(t->r, &t->scene,
                     "[{box: {min: [0.275, 0.4, -1], max: [0.475, 0.6, 1]}, keyframes: "
                     "[{time: 0, translate: [0, 0, 0]}, {time: 1, translate: [3, 0, 0]}]}]");
    tank_fill(t, (bounds){.max = t->scene.domain.max}, 0.1, around_the_block);
    start_among(t, block, "{}");
    speck specks[] = {{xyz(0.265, 0.5, 0.15), xyz(3, 0, 0), .id = 1000, .kind = KIND_BUBBLE},
                      {xyz(0.485, 0.5, 0.15), xyz(3, 0, 0), .id = 1001, .kind = KIND_BUBBLE}};
    tank_place(t, specks, 2);
    puppets_advance(block);
    tank_run(t, 1);
    cr_assert_eq(t->count, 2);
    for (size_t i = 0; i < 2; i++) {
        cr_expect_eq(t->specks[i].kind, KIND_BUBBLE);
        EXPECT_NEAR(t->specks[i].position.x, specks[i].position.x + 0.125, 1e-3);
        EXPECT_NEAR(t->specks[i].velocity.x, 3, 0.01);
    }
    puppets_close(block);
    tank_close(t);
}
