// Whitewater over an ocean's height field, and at the rim of its box.
#include "support/puppets.h"
#include "whitewater/tank.h"

static const double level = 0.2, current = 1.5;
static const bounds box = {{{0.4, 0, 0.2}}, {{1.6, 0.6, 1.4}}};

static tank *sea_open(int lanes, const bounds *with_box, sea_formula *formula, const char *settings)
{
    tank *t = tank_open(lanes, 0.02, xyz(3.2, 0.6, 1.6));
    made_sea_declare(&t->scene, level, with_box);
    made_sea_lay(t->r, &t->scene, formula, &t->ocean);
    tank_start(t, settings);
    return t;
}

static made_column stream(const shot *scene, double a, double b)
{
    (void)scene, (void)a, (void)b;
    return (made_column){level, 0, {current, 0}};
}

static bool streaming(const tank *t, vec3 point, vec3 *velocity)
{
    (void)t, (void)point;
    *velocity = xyz(current, 0, 0);
    return true;
}

// Under water and at the surface alike, the particles by the rim are far from the current's speed.
static bool ragged_rim(const tank *t, vec3 point, vec3 *velocity)
{
    streaming(t, point, velocity);
    velocity->x += point.x < 0.48 ? 2 : 0;
    return true;
}

static const bounds particles_part = {{{0.44, 0, 0.24}}, {{1.56, 0.2, 1.36}}};

Test(whitewater_sea, neither_a_calm_sea_nor_the_rim_emits)
{
    const char *methods[] = {"method: grid", "method: particles"};
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        tank *t = sea_open(0, &box, stream, methods[i]);
        tank_run(t, 1);
        tank_fill(t, particles_part, 0.1, ragged_rim);
        tank_run(t, 2);
        cr_expect_eq(tank_births(t), 0);
        t->scene.has_ocean = false;
        tank_start(t, methods[i]);
        tank_run(t, 2);
        cr_expect(tank_births(t) > 100, "without the sea, that edge is a surface");
        tank_close(t);
    }
}

Test(whitewater_sea, every_kind_ends_afloat_and_drifts_out_of_the_box)
{
    tank *t = sea_open(0, &box, stream, "mist: 0");
    tank_fill(t, particles_part, 0.1, streaming);
    const speck start[] = {{xyz(1.2, level, 0.8), xyz(current, 0, 0), 0, .kind = KIND_FOAM},
                           {xyz(1.3, 0.12, 0.8), xyz(current, 0, 0), 1, .kind = KIND_BUBBLE},
                           {xyz(1.3, 0.4, 0.8), xyz(2, 0, 0), 2, .kind = KIND_SPRAY}};
    tank_place(t, start, COUNT_OF(start));
    for (int frame = 1; frame <= 24; frame++) {
        tank_run(t, 1);
        cr_assert_eq(t->count, COUNT_OF(start));
        cr_expect_eq(t->specks[0].kind, KIND_FOAM, "in frame %d", frame);
        EXPECT_NEAR(t->specks[0].position.y, level, 0.01);
    }
    EXPECT_NEAR(t->specks[0].position.x, 1.2 + current, 0.01);
    for (const speck *s = t->specks; s < t->specks + t->count; s++) {
        cr_expect_eq(s->kind, KIND_FOAM);
        EXPECT_NEAR(s->position.y, level, 0.004);
        EXPECT_NEAR(s->velocity.x, current, 0.01);
    }
    tank_close(t);
}

static made_column shore(const shot *scene, double a, double b)
{
    (void)b;
    return (made_column){scene->sea_level, fmax(0.25 * (a - 1.6), 0), {0, 0}};
}

Test(whitewater_sea, foam_is_stranded_when_the_water_leaves)
{
    tank *t = sea_open(0, NULL, shore, "{}");
    tank_add_solid(
        t, (shape_settings){.is_slope = true, .slope = {xyz(1.6, 0, 0), xyz(3.2, 0.4, 1.6), 1}});
    tank_start(t, "{}");
    tank_place(t, &(speck){xyz(2.3, level, 0.8), .kind = KIND_FOAM}, 1);
    for (int frame = 0; frame < 24; frame++) {
        t->scene.sea_level -= 0.004;
        made_sea_lay(t->r, &t->scene, shore, &t->ocean);
        tank_run(t, 1);
    }
    cr_assert_eq(t->count, 1);
    cr_expect_eq(t->specks->kind, KIND_FOAM);
    EXPECT_NEAR(t->specks->position.x, 2.3, 0.01);
    EXPECT_NEAR(t->specks->position.y, 0.175, 0.005);
    tank_close(t);
}

// A front at x = 1 that runs into still water, with the flow of a simple wave.
static made_column front(double a, double width)
{
    double height = level + 0.05 * (1 - tanh((a - 1) / width));
    return (made_column){height, 0, {2 * (sqrt(9.81 * height) - sqrt(9.81 * level)), 0}};
}

static made_column bore(const shot *scene, double a, double b)
{
    (void)scene, (void)b;
    return front(a, 0.06);
}

static made_column swell(const shot *scene, double a, double b)
{
    (void)scene, (void)b;
    return front(a, 0.6);
}

Test(whitewater_sea, a_bore_foams_by_the_amount_and_a_swell_does_not)
{
    tank *t = sea_open(0, NULL, bore, "{}"), *narrow = sea_open(1, NULL, bore, "{}");
    tank_run(t, 1);
    for (const speck *s = t->specks; s < t->specks + t->count; s++)
        EXPECT_NEAR(s->position.x, 1, 0.15);
    tank_run(t, 5);
    tank_run(narrow, 6);
    cr_expect_eq(tank_hash(t), tank_hash(narrow));
    double usual = (double)tank_births(t);
    cr_expect(usual > 1000);
    tank_start(t, "amount: 3");
    tank_run(t, 6);
    EXPECT_NEAR((double)tank_births(t) / usual, 3, 0.15);

    made_sea_lay(t->r, &t->scene, swell, &t->ocean);
    tank_start(t, "{}");
    tank_run(t, 6);
    cr_expect_eq(tank_births(t), 0);
    tank_close(t);
    tank_close(narrow);
}

Test(whitewater_sea, a_solid_foams_unless_it_drifts_with_the_water)
{
    for (int drifts = 0; drifts < 2; drifts++) {
        tank *t = sea_open(0, NULL, drifts ? stream : NULL, "{}");
        puppets *boat = puppets_open(t->r, &t->scene,
                                     "[{sphere: {center: [1, 0.2, 0.8], radius: 0.15}, keyframes: "
                                     "[{time: 0, translate: [0, 0, 0]}, "
                                     "{time: 1, translate: [%g, 0, 0]}]}]",
                                     current);
        tank_start(t, "{}");
        t->context.reads[1] = &boat->frame;
        puppets_advance(boat);
        tank_run(t, 1);
        cr_expect(drifts ? t->count == 0 : t->count > 50, "%zu births", t->count);
        for (const speck *s = t->specks; s < t->specks + t->count; s++)
            EXPECT_NEAR(hypot(s->position.x - 1 - current / 24, s->position.z - 0.8), 0.15, 0.12);
        puppets_close(boat);
        tank_close(t);
    }
}
