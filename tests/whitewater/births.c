#include "whitewater/tank.h"
#include "whitewater/whitewater.h"

#include "support/settings.h"

static const char *const methods[] = {"method: grid", "method: particles"};

static bounds whole(const tank *t)
{
    return (bounds){t->scene.domain.min, t->scene.domain.max};
}

static tank *collision(int lanes, double scale)
{
    tank *t = tank_open(lanes, 0.025 * scale, vec3_scale(xyz(1, 0.6, 0.3), scale));
    t->scene.fps = 24 / sqrt(scale);
    tank_fill(t, whole(t), 0.3, colliding_flow);
    return t;
}

static double births_after(tank *t, const char *settings, int frames)
{
    tank_start(t, settings);
    tank_run(t, frames);
    return (double)tank_births(t);
}

Test(whitewater, a_collision_makes_every_kind)
{
    tank *t = collision(0, 1);
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        double births = births_after(t, methods[m], 6);
        for (int kind = KIND_SPRAY; kind <= KIND_MIST; kind++)
            cr_expect(tank_count_of(t, kind) > 0, "%s: none of kind %d", methods[m], kind);
        for (size_t i = 0; i < t->count; i++) {
            const speck *s = &t->specks[i];
            cr_assert(i == 0 || s->id > s[-1].id);
            cr_assert(s->kind <= KIND_MIST && s->age >= 0 && s->age < s->lifetime && s->radius > 0);
        }
        cr_expect((double)t->specks[t->count - 1].id == births - 1);
    }
    tank_close(t);
}

Test(whitewater, the_first_frame_has_none_and_ids_count_from_zero)
{
    tank *t = collision(0, 1);
    t->scene.first_frame = 1;
    cr_expect(births_after(t, "{}", 1) == 0);
    tank_run(t, 1);
    cr_assert(t->count > 0 && t->count == tank_births(t));
    for (size_t i = 0; i < t->count; i++)
        cr_assert(t->specks[i].id == i);
    tank_close(t);
}

static bool falling_ball(const tank *t, vec3 point, vec3 *velocity)
{
    (void)t;
    *velocity = xyz(3, -80, 0);
    return vec3_length(vec3_sub(point, xyz(0.5, 0.5, 0.5))) < 0.2;
}

static bool spinning_block(const tank *t, vec3 point, vec3 *velocity)
{
    (void)t;
    vec3 offset = vec3_sub(point, xyz(0.5, 0.5, 0.5));
    *velocity = vec3_add(xyz(0, -6, 0), vec3_cross(xyz(0, 0, 3), offset));
    return fabs(offset.x) < 0.2 && fabs(offset.y) < 0.1 && fabs(offset.z) < 0.15;
}

// It leaves the top at 1.5 m/s, and narrows as it speeds up.
static bool poured_stream(const tank *t, vec3 point, vec3 *velocity)
{
    (void)t;
    double speed = sqrt(2.25 + 2 * 9.81 * (1 - point.y)), narrowing = 0.5 * 9.81 / speed;
    *velocity = xyz(narrowing * (0.5 - point.x), -speed, narrowing * (0.5 - point.z));
    return point.y > 0.2 && hypot(point.x - 0.5, point.z - 0.5) < 0.15 * sqrt(1.5 / speed);
}

Test(whitewater, still_water_and_free_fall_make_none)
{
    flow *const flows[] = {still_pool, falling_ball, spinning_block, poured_stream};
    tank *t = tank_open(0, 0.03125, xyz(1, 1, 1));
    for (size_t f = 0; f < COUNT_OF(flows); f++) {
        tank_fill(t, whole(t), 0.4, flows[f]);
        cr_assert(t->liquid_count > 500);
        cr_expect(births_after(t, "amount: 1000", 2) == 0, "flow %zu on the grid", f);
        cr_expect(births_after(t, "{amount: 1000, method: particles}", 2) == 0, "flow %zu", f);
    }
    tank_close(t);
}

Test(whitewater, births_do_not_depend_on_scale_or_frame_rate)
{
    const char *const settings[] = {"amount: 4", "{amount: 4, method: particles}"};
    for (size_t m = 0; m < COUNT_OF(settings); m++) {
        tank *t = collision(0, 1);
        double usual = births_after(t, settings[m], 4);
        cr_assert(usual > 5000);
        t->scene.fps = 60;
        EXPECT_NEAR(births_after(t, settings[m], 10) / usual, 1, 0.05);
        tank_close(t);
        for (int i = 0; i < 2; i++) {
            t = collision(0, i ? 100 : 0.01);
            EXPECT_NEAR(births_after(t, settings[m], 4) / usual, 1, 0.03);
            tank_close(t);
        }
    }
}

Test(whitewater, both_methods_give_about_as_many)
{
    tank *t = collision(0, 1);
    EXPECT_NEAR(births_after(t, methods[1], 4) / births_after(t, methods[0], 4), 1, 0.25);
    tank_close(t);
}

Test(whitewater, amounts_scale_their_kinds)
{
    const char *const without[] = {"spray: 0", "foam: 0", "bubbles: 0", "mist: 0"};
    const char *const halved[] = {"{amount: 8, spray: 0.5}", "{amount: 8, foam: 0.5}",
                                  "{amount: 8, bubbles: 0.5}"};
    tank *t = collision(0, 1);
    double usual = births_after(t, "amount: 8", 1), each[3];
    for (int kind = 0; kind < 3; kind++)
        each[kind] = (double)tank_count_of(t, kind);
    EXPECT_NEAR(births_after(t, "amount: 24", 1) / usual, 3, 0.1);
    EXPECT_NEAR(births_after(t, "{amount: 8, foam: 3}", 1) - usual, 2 * each[KIND_FOAM],
                0.1 * usual);
    cr_expect(births_after(t, "amount: 0", 2) == 0);
    for (int kind = 0; kind < 3; kind++) {
        births_after(t, halved[kind], 1);
        EXPECT_NEAR((double)tank_count_of(t, kind) / each[kind], 0.5, 0.07);
    }
    for (int kind = KIND_SPRAY; kind <= KIND_MIST; kind++) {
        tank_start(t, without[kind]);
        for (int frame = 0; frame < 6; frame++) {
            tank_run(t, 1);
            cr_expect(t->count > 0 && tank_count_of(t, kind) == 0, "%s", without[kind]);
        }
    }
    tank_close(t);
}

Test(whitewater, crowding_and_volumes_do_not_change_births)
{
    tank *t = collision(0, 1);
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        tank *fine = tank_open(0, 0.0125, t->scene.domain.max);
        tank_fill(fine, whole(fine), 0.3, colliding_flow);
        fine->scene.spacing = t->scene.spacing;
        double usual = births_after(t, methods[m], 4);

        buffer *volume = NULL;
        union {
            float real;
            uint32_t bits;
        } eighth = {0.0125f * 0.0125f * 0.0125f};
        particles *liquid = &fine->liquid.points;
        MUST(fine->r, particles_add_column(liquid, "volume", "m^3", ELEMENT_F32, 1, &volume));
        MUST(fine->r, particles_resize(liquid, fine->liquid_count));
        MUST(fine->r, buffer_fill(volume, fine->liquid_count, eighth.bits));
        EXPECT_NEAR(births_after(fine, methods[m], 4) / usual, 1, 0.15);
        tank_close(fine);
    }
    tank_close(t);
}

Test(whitewater, a_flat_liquid_keeps_its_whitewater_in_its_plane)
{
    tank *t = tank_open(0, 0.0125, xyz(1, 0.6, 0.3));
    t->scene.has_domain = false;
    tank_fill(t, (bounds){xyz(0, 0, 0), xyz(1, 0.6, 0.0125)}, 0, colliding_flow);
    const char *const settings[] = {"{method: grid, amount: 8}", "{method: particles, amount: 8}"};
    for (size_t m = 0; m < COUNT_OF(settings); m++) {
        births_after(t, settings[m], 4);
        cr_expect(tank_count_of(t, KIND_BUBBLE) > 20 && tank_count_of(t, KIND_FOAM) > 20);
        for (size_t i = 0; i < t->count; i++) {
            EXPECT_NEAR(t->specks[i].position.z, 0.00625, 1e-6);
            cr_assert(t->specks[i].velocity.z == 0);
        }
    }
    tank_close(t);
}

// Shear along the floor would trap air, if the floor were taken for a surface.
static bool dragging_pool(const tank *t, vec3 point, vec3 *velocity)
{
    *velocity = xyz(4 * fmin(point.y / 0.1, 1), 0, 0);
    return still_pool(t, point, velocity);
}

Test(whitewater, a_floor_makes_none_whether_seen_or_not)
{
    tank *t = tank_open(0, 0.025, xyz(1, 0.6, 1));
    tank_fill(t, whole(t), 0.2, dragging_pool);
    cr_expect(births_after(t, "amount: 20", 1) == 0);
    t->scene.has_domain = false;
    births_after(t, "amount: 20", 1);
    for (size_t i = 0; i < t->count; i++) {
        vec3 p = t->specks[i].position;
        cr_assert(fmax(fabs(p.x - 0.5), fabs(p.z - 0.5)) > 0.3, "born away from the unseen sides");
    }
    tank_close(t);
}

Test(whitewater, a_far_stray_costs_and_changes_nothing)
{
    tank *t = collision(0, 1);
    double usual = births_after(t, "{}", 1);
    uint64_t held = device_get_totals(t->r->dev).bytes_held;
    tank_close(t);
    t = collision(0, 1);
    tank_add_particle(t, xyz(1e3, -1e3, 1e3), xyz(0, -140, 0));
    tank_add_particle(t, xyz(-1e30, 1e30, 0), xyz(0, 0, 0));
    cr_expect(births_after(t, "{}", 1) == usual);
    cr_expect(device_get_totals(t->r->dev).bytes_held < held + held / 8);
    tank_close(t);
}

Test(whitewater, a_frame_follows_from_the_last_alone)
{
    tank *t = collision(0, 1);
    births_after(t, "{}", 3);
    size_t count = t->count;
    uint64_t births = tank_births(t);
    speck *third = t->specks;
    t->specks = NULL;
    tank_run(t, 2);
    uint64_t unbroken = tank_hash(t);

    tank_start(t, "save_potentials: true");
    tank_place(t, third, count);
    *layer_counter(&t->whitewater, "births") = births;
    t->frame = 3;
    tank_run(t, 2);
    cr_expect(tank_hash(t) == unbroken);
    free(third);
    tank_close(t);
}

Test(whitewater, one_lane_gives_the_same_bits)
{
    uint64_t hashes[2][2];
    for (int i = 0; i < 2; i++) {
        tank *t = collision(i, 1);
        tank_add_solid(t,
                       (shape_settings){.is_sphere = true, .sphere = {xyz(0.5, 0.3, 0.1), 0.07}});
        for (size_t m = 0; m < COUNT_OF(methods); m++) {
            cr_assert(births_after(t, methods[m], 5) > 0);
            hashes[i][m] = tank_hash(t);
        }
        tank_close(t);
    }
    cr_expect_arr_eq(hashes[0], hashes[1], sizeof hashes[0]);
}

Test(whitewater, too_many_births_are_refused)
{
    tank *t = collision(0, 1);
    tank_start(t, "{amount: 1000, foam: 100, trapped_air_rate: 1000}");
    t->scene.first_frame = 1;
    tank_run(t, 1);
    cr_expect(whitewater_stage.advance(t->state, 2) == NO_MEMORY);
    cr_expect(strstr(t->r->err.message, "whitewater.amount"), "%s", t->r->err.message);
    tank_close(t);
}

Test(whitewater, settings_that_contradict_are_refused)
{
    const char *const wrong[] = {"trapped_air: [2, 1]", "kinetic_energy: [1, 1]",
                                 "lifetime: [9, 3]", "spray_below: 0.9"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        error err = {0};
        void *settings = test_settings(whitewater_keys, sizeof(whitewater_settings), wrong[i]);
        cr_expect(whitewater_check(settings, &err) == BAD_INPUT, "%s", wrong[i]);
    }
}
