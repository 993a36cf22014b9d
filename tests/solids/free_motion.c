// Rigid bodies in flight, and under the liquid's loads.
#include "solids/yard.h"

Test(free_motion, a_throw_follows_its_parabola_at_any_step)
{
    const double steps[] = {FRAME, 1e-3, 2e-5};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        yard *y = yard_open(false);
        yard_box(y, V(0, 0, 0), V(0.1, 0.2, 0.3), 500);
        y->poses[0].velocity = V(1, 2, 0);
        y->poses[0].spin = V(3, 1, 2);
        yard_run(y, 0.5, steps[i]);
        EXPECT_VECTOR(y->poses[0].origin, V(0.5, 1 - G / 8, 0), 1e-10);
        EXPECT_VECTOR(y->poses[0].velocity, V(1, 2 - G / 2, 0), 1e-10);
        yard_close(y);
    }
}

Test(free_motion, added_mass_shares_impulses_but_not_weight)
{
    yard *y = yard_open(false);
    yard_sphere(y, V(0, 0, 0), 0.1, 300);
    y->poses[0].turn = turn_by_degrees(V(20, 30, 40));
    y->loads[0] = (body_load){.impulse = V(0.3, 0.2, 0),
                              .twist = V(0, 0, 1e-4),
                              .added_mass = 2,
                              .added_inertia = {{0.01, 0, 0}, {0, 0.02, 0}, {0, 0, 0.03}}};
    yard_run(y, FRAME, FRAME);
    double mass = 300 * 4 * M_PI / 3 * 1e-3;
    EXPECT_VECTOR(y->poses[0].velocity,
                  vec3_scale(V(0.3, 0.2 - mass * G * FRAME, 0), 1 / (mass + 2)), 1e-13);
    EXPECT_VECTOR(y->poses[0].spin, V(0, 0, 1e-4 / (0.4 * mass * 0.01 + 0.03)), 1e-13);
    yard_close(y);
}

Test(free_motion, a_twist_counts_about_the_origin_and_not_the_centre)
{
    yard *y = yard_open(false);
    y->scene.gravity = V(0, 0, 0);
    yard_mesh(y, V(0, 0, 0), yard_blocks(y, &(bounds){V(1, 0, 0), V(2, 1, 1)}, 1), 1);
    vec3 impulse = V(0, 1, 0);
    y->loads[0] = (body_load){.impulse = impulse, .twist = vec3_cross(V(1.5, 0.5, 0.5), impulse)};
    yard_run(y, 0.01, 0.01);
    EXPECT_VECTOR(y->poses[0].spin, V(0, 0, 0), 1e-12);
    EXPECT_VECTOR(y->poses[0].velocity, impulse, 1e-12);
    yard_close(y);
}

Test(free_motion, tumbling_keeps_energy_and_angular_momentum)
{
    for (int is_rod = 0; is_rod < 2; is_rod++) {
        yard *y = yard_open(false);
        y->scene.gravity = V(0, 0, 0);
        if (is_rod)
            yard_mesh(y, V(0, 0, 0), yard_cylinder(y, 0.002, 1, 12), 700);
        else
            yard_box(y, V(0, 0, 0), V(0.1, 0.2, 0.4), 700);
        y->poses[0].spin = is_rod ? V(10, 60, 3) : V(0.01, 20, 0.01);
        MUST(y, yard_start(y));
        double energy = yard_energy(y), lowest = 1;
        vec3 momentum = yard_angular_momentum(y);
        for (int frame = 0; frame < 120; frame++) {
            yard_run(y, FRAME, FRAME);
            lowest = fmin(lowest, turned(y->poses[0].turn, V(0, 1, 0)).y);
        }
        EXPECT_NEAR(yard_energy(y) / energy, 1, 1e-9);
        EXPECT_VECTOR(yard_angular_momentum(y), momentum, 1e-9 * vec3_length(momentum));
        cr_expect_lt(lowest, -0.9, "a spin about the middle axis flips over");
        yard_close(y);
    }
}

// Euler's equations: the spin of a symmetric top circles its axis at (C - A) / A of the axial spin.
// Added inertia slows that, as it has no gyroscopic term of its own.
Test(free_motion, a_top_precesses_by_its_own_inertia)
{
    for (int times = 0; times < 2; times++) {
        yard *y = yard_open(false);
        yard_box(y, V(0, 0, 0), V(1, 0.2, 1), 60);
        double across = 1.04, axial = 2, added = times;
        y->poses[0].spin = V(0.5, 4, 0);
        for (int i = 0; i < 3; i++)
            y->loads[0].added_inertia[i][i] = added;
        yard_run(y, 1, 0.005);
        double angle = 4 * (axial - across) / (across + added);
        EXPECT_VECTOR(turned(turn_back(y->poses[0].turn), y->poses[0].spin),
                      V(0.5 * cos(angle), 4, -0.5 * sin(angle)), 1e-3);
        yard_close(y);
    }
}

Test(free_motion, a_box_lands_and_rests_on_the_floor)
{
    yard *y = yard_open(true);
    yard_box(y, V(0, 0.5, 0), V(0.1, 0.1, 0.1), 500);
    y->poses[0].turn = turn_by_degrees(V(20, 30, 10));
    yard_run(y, 2, FRAME);
    EXPECT_NEAR(y->poses[0].origin.y, 0.05, 2e-5);
    EXPECT_VECTOR(y->poses[0].velocity, V(0, 0, 0), 1e-7);
    yard_close(y);
}

Test(free_motion, values_that_are_not_finite_stop_the_run)
{
    for (int fault = 0; fault < 5; fault++) {
        yard *y = yard_open(true);
        yard_box(y, V(5, 1, 0), V(1, 1, 1), 0);
        yard_box(y, V(0, 0.5, 0), V(1, 1, 1), 500);
        MUST(y, yard_start(y));
        double *spoiled[] = {&y->loads[1].impulse.x, &y->loads[1].added_inertia[1][1],
                             &y->loads[1].added_mass, &y->poses[1].spin.z, &y->loads[1].twist.y};
        *spoiled[fault] = fault == 4 ? 1e30 : fault == 2 ? INFINITY : NAN;
        cr_expect_eq(rigid_step(y->world, FRAME, y->loads, y->poses), FAILED);
        cr_expect(strstr(y->err.message, "solids[1]") &&
                      strstr(y->err.message, fault == 4 ? "substeps" : "not finite"),
                  "%s", y->err.message);
        yard_close(y);
    }
}
