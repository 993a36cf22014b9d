// Rigid bodies against walls, solids and each other.
#include "solids/yard.h"

static void expect_still(const yard *y, size_t body, double size)
{
    EXPECT_VECTOR(y->poses[body].velocity, V(0, 0, 0), 1e-3 * sqrt(G * size));
    EXPECT_VECTOR(y->poses[body].spin, V(0, 0, 0), 1e-3 * sqrt(G / size));
}

static size_t add_cube(yard *y, vec3 at, double side, double density, bool as_mesh)
{
    vec3 half = V(side / 2, side / 2, side / 2);
    return as_mesh
               ? yard_mesh(y, at, yard_blocks(y, &(bounds){vec3_scale(half, -1), half}, 1), density)
               : yard_box(y, at, V(side, side, side), density);
}

enum { WALL, SLAB, MESH_SLAB, SHEET, GROUNDS };

// Its top is at y = 0, and it is the first solid unless it is the domain's wall.
static yard *open_ground(int ground, double side)
{
    yard *y = yard_open(ground == WALL);
    if (ground == SHEET)
        yard_mesh(y, V(0, 0, 0), yard_sheet(y, side, 16, 0), 0);
    else if (ground != WALL)
        add_cube(y, V(0, -side / 2, 0), side, 0, ground == MESH_SLAB);
    return y;
}

Test(contacts, a_bounce_reaches_the_square_of_its_share)
{
    for (int kind = 0; kind < 2 * GROUNDS; kind++) {
        yard *y = open_ground(kind / 2, 2);
        size_t i = kind % 2 ? add_cube(y, V(0.03, 1.05, 0), 0.1, 500, false)
                            : yard_sphere(y, V(0.03, 1.05, 0), 0.05, 500);
        y->settings[i].bounce = 0.8;
        yard_run(y, 14 * FRAME, FRAME);
        double rise = y->poses[i].velocity.y;
        cr_expect_gt(rise, 0);
        EXPECT_NEAR(y->poses[i].origin.y - 0.05 + rise * rise / (2 * G), 0.64, 0.003);
        if (kind % 2 == 0) {
            yard_run(y, 5, FRAME);
            expect_still(y, i, 0.1);
        }
        yard_close(y);
    }
}

// Gravity is tilted, and towards no axis, so that a pyramid would not pass for the cone.
Test(contacts, a_box_slides_only_outside_the_friction_cone)
{
    for (int kind = 0; kind < 2 * GROUNDS; kind++) {
        yard *y = open_ground(kind / 2, 2);
        double tangent = kind % 2 ? 0.52 : 0.48, pressing = G / sqrt(1 + tangent * tangent);
        y->scene.gravity = vec3_scale(V(0.6 * tangent, -1, 0.8 * tangent), pressing);
        size_t i = yard_box(y, V(0, 0.025, 0), V(0.1, 0.05, 0.1), 500);
        y->settings[0].roughness = 0.9; // the smaller counts
        y->settings[i].roughness = 0.5;
        yard_run(y, 2, FRAME);
        double speed = 2 * pressing * fmax(tangent - 0.5, 0);
        EXPECT_VECTOR(y->poses[i].velocity, V(0.6 * speed, 0, 0.8 * speed), 0.004);
        yard_close(y);
    }
}

Test(contacts, a_smooth_box_glides_over_seams_and_tiles)
{
    yard *y = open_ground(SHEET, 1);
    for (int i = 1; i < 4; i++)
        add_cube(y, V(i, -0.5, 0), 1, 0, i == 2);
    size_t i = add_cube(y, V(-0.4, 0.05, 0), 0.1, 500, false);
    y->settings[i].roughness = 0;
    yard_run(y, 0.25, FRAME);
    y->poses[i].velocity = V(3, 0, 0.1);
    yard_run(y, 1.25, FRAME);
    EXPECT_VECTOR(y->poses[i].velocity, V(3, 0, 0.1), 1e-6);
    yard_close(y);
}

// Down a slope of 1 in 5: g sin / (1 + I / m r^2).
Test(contacts, balls_and_cylinders_roll)
{
    for (int is_ball = 0; is_ball < 2; is_ball++) {
        yard *y = yard_open(false);
        yard_slope(y, V(0, 0, 0), V(5, 1, 2), 0);
        double sine = 1 / sqrt(26);
        vec3 at = vec3_along(V(2, 0.4, 0), 0.1, V(-sine, 5 * sine, 0));
        size_t i = is_ball ? yard_sphere(y, at, 0.1, 500)
                           : yard_mesh(y, at, yard_cylinder(y, 0.1, 0.5, 256), 500);
        y->poses[i].turn = turn_by_degrees(V(90, 0, 0));
        yard_run(y, 1, FRAME);
        double speed = G * sine / (is_ball ? 1.4 : 1.5);
        // Each of a prism's edges, at an angle a from the last, takes a^2 / 3 of its speed.
        double loss = is_ball ? 0 : 2 * M_PI / 256 / 3 * speed / 0.1,
               kept = is_ball ? 1 : tanh(sqrt(loss)) / sqrt(loss);
        EXPECT_NEAR(vec3_length(y->poses[i].velocity), kept * speed,
                    (is_ball ? 0.002 : 0.03) * speed);
        EXPECT_NEAR(y->poses[i].spin.z * 0.1, kept * speed, (is_ball ? 0.002 : 0.03) * speed);
        EXPECT_NEAR(y->poses[i].origin.z, 0, 0.005);
        yard_close(y);
    }
}

Test(contacts, stacks_rest_at_any_scale_and_step)
{
    const struct {
        double side, step, seconds;
    } cases[] = {{0.002, FRAME, 0.5}, {0.1, FRAME, 2}, {30, FRAME, 30}, {0.002, 2e-5, 0.02}};
    for (size_t k = 0; k < 2 * COUNT_OF(cases); k++) {
        double side = cases[k / 2].side;
        yard *y = yard_open(true);
        for (int i = 0; i < 5; i++) {
            add_cube(y, V(k % 2 * (i % 2) * side / 30, (i + 0.5) * side, 0), side, 500, k % 2);
            y->poses[i].turn = turn_by_degrees(V(0, i == 4 ? 30 : 0, 0));
        }
        yard_run(y, cases[k / 2].seconds, cases[k / 2].step);
        EXPECT_VECTOR(y->poses[4].origin, V(0, 4.5 * side, 0), 2e-3 * side);
        expect_still(y, 4, side);
        yard_close(y);
    }
}

Test(contacts, a_light_box_bears_one_50000_times_as_heavy)
{
    yard *y = yard_open(true);
    add_cube(y, V(0, 0.05, 0), 0.1, 1, false);
    add_cube(y, V(0.01, 0.4, 0.02), 0.1, 50000, false);
    yard_run(y, 3, FRAME);
    EXPECT_VECTOR(y->poses[0].origin, V(0, 0.05, 0), 2e-4);
    EXPECT_VECTOR(y->poses[1].origin, V(0.01, 0.15, 0.02), 2e-4);
    expect_still(y, 0, 0.1);
    yard_close(y);
}

Test(contacts, collisions_keep_momentum)
{
    yard *y = yard_open(false);
    y->scene.gravity = V(0, 0, 0);
    yard_box(y, V(-0.5, 0.02, 0), V(0.2, 0.3, 0.1), 300);
    yard_sphere(y, V(0.5, 0, 0.03), 0.1, 2000);
    yard_mesh(y, V(0, 0.5, 0), yard_cylinder(y, 0.05, 0.3, 16), 700);
    yard_slope(y, V(0.03, -0.5, 0), V(0.3, 0.2, 0.2), 100);
    for (int i = 0; i < 4; i++) {
        y->poses[i].velocity = vec3_scale(y->poses[i].origin, -4);
        y->poses[i].spin = V(i, 1, -2);
        y->settings[i].bounce = 0.3;
    }
    MUST(y, yard_start(y));
    vec3 momentum = yard_momentum(y), angular = yard_angular_momentum(y);
    double energy = yard_energy(y);
    yard_run(y, 1, FRAME);
    EXPECT_VECTOR(yard_momentum(y), momentum, 1e-11);
    // Undoing an overlap moves a body a little: 1/1000 of its radius, for the ball's 17 N s.
    EXPECT_VECTOR(yard_angular_momentum(y), angular, 1e-3 * 0.1 * 17);
    cr_expect_lt(yard_energy(y), 0.8 * energy);
    yard_close(y);
}

Test(contacts, added_mass_counts_in_a_collision)
{
    yard *y = yard_open(false);
    y->scene.gravity = V(0, 0, 0);
    add_cube(y, V(0, 0, 0), 1, 1, false);
    add_cube(y, V(1.5, 0, 0), 1, 1, false);
    y->poses[0].velocity.x = 5;
    y->loads[1].added_mass = 3;
    yard_run(y, 0.5, FRAME);
    EXPECT_VECTOR(y->poses[1].velocity, V(1, 0, 0), 1e-6);
    yard_close(y);
}

Test(contacts, overlaps_at_the_start_part_without_speed)
{
    for (int kind = 0; kind < 6; kind++) {
        yard *y = yard_open(false);
        y->scene.gravity = V(0, 0, 0);
        if (kind == 0)
            yard_sphere(y, V(0, 0, 0), 0.05, 500);
        else
            add_cube(y, V(0, 0, 0), kind == 4 ? 0.2 : 0.1, 500, kind >= 4);
        if (kind < 2)
            yard_sphere(y, V(0.02, 0, 0), 0.05, 500);
        else
            add_cube(y, V(kind == 3 ? 0 : 0.04, 0, 0), 0.1, 500, kind >= 4);
        yard_run(y, 1, FRAME);
        EXPECT_NEAR(vec3_length(vec3_sub(y->poses[1].origin, y->poses[0].origin)),
                    kind == 4 ? 0.15 : 0.1, 1e-3);
        EXPECT_NEAR(yard_energy(y), 0, 1e-12);
        yard_close(y);
    }
}

Test(contacts, a_body_that_starts_in_the_ground_rises_out)
{
    for (int kind = 0; kind < 2 * GROUNDS; kind++) {
        yard *y = open_ground(kind / 2, 2);
        size_t i = kind % 2 ? add_cube(y, V(0.03, 0.02, 0), 0.1, 500, true)
                            : yard_sphere(y, V(0.03, 0.02, 0), 0.05, 500);
        for (int frame = 0; frame < 12; frame++) {
            yard_run(y, FRAME, FRAME);
            cr_expect_lt(y->poses[i].origin.y, 0.0501);
        }
        EXPECT_VECTOR(y->poses[i].origin, V(0.03, 0.05, 0), 1e-4);
        yard_close(y);
    }
}

static triangle_mesh cup(yard *y, bool is_closed)
{
    const double outline[][2] = {{0, -0.001}, {0.151, -0.001}, {0.201, 0.3},
                                 {0.2, 0.3},  {0.15, 0},       {0, 0}};
    return yard_lathe(y, outline + (is_closed ? 0 : 3), is_closed ? 6 : 3, 24);
}

Test(contacts, a_thin_cup_holds_a_cube_and_a_ball_while_it_is_carried)
{
    for (int is_closed = 0; is_closed < 2; is_closed++) {
        yard *y = yard_open(false);
        yard_mesh(y, V(0, 0, 0), cup(y, is_closed), 0);
        add_cube(y, V(0.1, 0.5, 0), 0.08, 500, is_closed);
        yard_sphere(y, V(-0.1, 0.4, 0.02), 0.03, 500);
        y->poses[1].turn = turn_by_degrees(V(20, 30, 40));
        yard_run(y, 1, FRAME);
        y->poses[0].velocity = V(1, 0.5, 0);
        yard_run(y, 2, FRAME);
        EXPECT_VECTOR(y->poses[1].velocity, V(1, 0.5, 0), 1e-3);
        for (int i = 1; i < 3; i++) {
            vec3 within = vec3_sub(y->poses[i].origin, y->poses[0].origin);
            EXPECT_NEAR(within.y, i == 1 ? 0.04 : 0.03, 0.004);
            cr_expect_lt(hypot(within.x, within.z), 0.15);
        }
        yard_close(y);
    }
}

Test(contacts, nothing_tunnels_through_a_sheet)
{
    uint32_t random = 5;
    for (int kind = 0; kind < 40; kind++) {
        yard *y = open_ground(SHEET, 40);
        vec3 at = V(test_random(&random), 0.5, 0);
        if (kind % 5 == 0)
            yard_sphere(y, at, 0.005, 8000);
        else if (kind % 5 == 1)
            yard_box(y, at, V(0.1, 0.0005, 0.1), 8000);
        else
            yard_mesh(y, at,
                      kind % 5 == 2 ? yard_cylinder(y, 0.001, 0.2, 6) : cup(y, kind % 5 == 3),
                      8000);
        y->poses[1].turn = turn_by_degrees(
            vec3_scale(V(test_random(&random), test_random(&random), test_random(&random)), 360));
        y->poses[1].velocity = V(2, -60, 0);
        yard_run(y, FRAME, FRAME);
        cr_expect_gt(yard_centre(y, 1).y, 0, "kind %d", kind);
        yard_close(y);
    }
}

Test(contacts, a_fast_thin_paddle_sweeps_a_body_along)
{
    yard *y = yard_open(false);
    y->scene.gravity = V(0, 0, 0);
    yard_box(y, V(0, 0, 0), V(0.001, 1, 1), 0);
    add_cube(y, V(0.3, 0, 0), 0.02, 500, false);
    y->poses[0].velocity.x = 30;
    yard_run(y, FRAME, FRAME);
    EXPECT_VECTOR(y->poses[1].velocity, V(30, 0, 0), 1e-5);
    EXPECT_NEAR(y->poses[1].origin.x, 30 * FRAME + 0.0105, 1e-3);
    yard_close(y);
}

Test(contacts, crossed_rods_rest_on_their_edges)
{
    yard *y = yard_open(false);
    for (int i = 0; i < 3; i++) {
        yard_mesh(y, i < 2 ? V(i - 0.5, 0, 0) : V(0, 0.2, 0), yard_cylinder(y, 0.01, 2, 6),
                  i < 2 ? 0 : 500);
        y->poses[i].turn = turn_by_degrees(i < 2 ? V(90, 0, 0) : V(0, 0, 90));
    }
    yard_run(y, 1, FRAME);
    EXPECT_NEAR(y->poses[2].origin.y, 0.01 + 0.01 * cos(M_PI / 6), 5e-4);
    expect_still(y, 2, 1);
    yard_close(y);
}

Test(contacts, a_heavy_mesh_runs_aground_on_another)
{
    enum { POINTS = 101 };
    double outline[POINTS][2];
    for (int i = 0; i < POINTS; i++) {
        outline[i][0] = i % (POINTS - 1) ? 0.2 * sin(M_PI * i / (POINTS - 1)) : 0;
        outline[i][1] = -0.05 * cos(M_PI * i / (POINTS - 1));
    }
    yard *y = yard_open(false);
    y->scene.spacing = 0.03;
    yard_mesh(y, V(0, 0, 0), yard_sheet(y, 4, 200, 0.02), 0);
    yard_mesh(y, V(-0.3, 0.1, 0), yard_lathe(y, (const double(*)[2])outline, POINTS, 200), 500);
    y->poses[1].velocity.x = 1.5;
    yard_run(y, 1, FRAME);
    vec3 at = y->poses[1].origin;
    EXPECT_NEAR(at.y + 0.02 * cos(5 * at.x) * cos(5 * at.z), 0.05, 0.005);
    EXPECT_NEAR(at.x, -0.3 + 1.5 * 1.5 / G, 0.1); // v^2 / (2 mu g) on the level
    yard_close(y);
}

Test(contacts, a_body_in_a_vice_stays_tame)
{
    yard *y = yard_open(true);
    yard_box(y, V(0, 0.62, 0), V(1, 1, 1), 0);
    add_cube(y, V(0, 0.05, 0), 0.1, 500, false);
    yard_sphere(y, V(0.2, 0.05, 0), 0.05, 500);
    y->poses[0].velocity.y = -0.1;
    y->poses[0].turn = turn_by_degrees(V(0, 0, 0.01));
    for (int frame = 0; frame < 24; frame++) {
        yard_run(y, FRAME, FRAME);
        for (int i = 1; i < 3; i++)
            cr_assert_lt(vec3_length(y->poses[i].velocity), 5);
    }
    yard_close(y);
}

Test(contacts, walls_hold_on_closed_sides_only)
{
    yard *y = yard_open(true);
    y->scene.gravity = V(0, 0, 0);
    y->scene.walls = (bounds){V(0, 0, 0), V(1, 1, 1)};
    y->scene.open = 1 << 1; // +x
    yard_sphere(y, V(0.3, 0.5, 0.5), 0.1, 500);
    yard_sphere(y, V(0.7, 0.5, 0.5), 0.1, 500);
    yard_sphere(y, V(0.5, 2, 0.5), 0.1, 500);           // starts outside
    yard_box(y, V(0.5, 0.2, 0.4), V(0.1, 0.1, 2), 500); // wider than the domain
    y->poses[0].velocity.x = -1;
    y->poses[1].velocity.x = 1;
    yard_run(y, 2, FRAME);
    const vec3 ends[] = {V(0.1, 0.5, 0.5), V(2.7, 0.5, 0.5), V(0.5, 2, 0.5), V(0.5, 0.2, 0.4)};
    for (int i = 0; i < 4; i++)
        EXPECT_VECTOR(y->poses[i].origin, ends[i], 1e-6);
    yard_close(y);
}
