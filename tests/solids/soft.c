// Cloth and elastic bodies against formulas.
#include "dry_run.h"

#include "solids/soft_model.h"

#include <stdlib.h>
#include <string.h>

#define G 9.81
#define PI 3.14159265358979323846

#define TOP_PIN "pins: [{box: {min: [-1, 0, -1], max: [1, 1, 1]}}]"
#define LEFT_PIN "pins: [{box: {min: [-1, -1, -1], max: [0, 1, 1]}}]"

Test(soft, a_hanging_strip_stretches_by_its_weight_at_any_step)
{
    for (int steps = 30; steps <= 750; steps *= 25) {
        dry_run d;
        DRY_OPEN(&d, "solids: [{box: {min: [0, -0.3, 0], max: [0.06, 0, 0.001]}, "
                     "cloth: {stretch: 30, weight: 2, damping: 0.7, " TOP_PIN "}}]");
        EXPECT_NEAR(dry_area(&d), 0.3 * 0.06, 1e-7); // one sheet
        dry_advance(&d, 1.5, steps, NULL, NULL);
        double want = 2 * G * 0.3 * 0.3 / (2 * 30);
        EXPECT_NEAR(-dry_shift(&d, 1, -0.3).y, want, 0.01 * want);
        EXPECT_NEAR(vec3_length(dry_shift(&d, 1, 0)), 0, 0);
        dry_close(&d);
    }
}

Test(soft, a_clamped_sheet_droops_as_a_beam)
{
    dry_run d;
    // Two rows are pinned, so it bends from half a cell before the second.
    DRY_OPEN(&d, "solids: [{box: {min: [-0.0175, 0, 0], max: [0.175, 0.001, 0.07]}, "
                 "cloth: {stretch: 50000, weight: 1, bending: 0.1, damping: 0.7, " LEFT_PIN "}}]");
    dry_advance(&d, 0.8, 80, NULL, NULL);
    double want = G * pow(0.175 + 0.0175 / 2, 4) / (8 * 0.1);
    EXPECT_NEAR(-dry_shift(&d, 0, 0.175).y, want, 0.15 * want);
    dry_close(&d);
}

// Pushes with a pressure on the triangles as they stand.
static void inflate(dry_run *d, double pressure, double seconds, int steps)
{
    float(*push)[3] = arena_take(&d->memory, 12 * d->count);
    buffer *impulses = rig_upload(d->r, push, 12 * d->count);
    for (int step = 0; step < steps; step++) {
        memset(push, 0, 12 * d->count);
        for (size_t t = 0; t < d->triangle_count; t++) {
            const int32_t *v = d->corners[t];
            vec3 a = as_vec3(d->position[v[0]]);
            vec3 span = vec3_cross(vec3_sub(as_vec3(d->position[v[1]]), a),
                                   vec3_sub(as_vec3(d->position[v[2]]), a));
            for (int k = 0; k < 9; k++)
                push[v[k / 3]][k % 3] += (float)(span.at[k % 3] / 6 * pressure * seconds / steps);
        }
        MUST(d->r, buffer_write(impulses, 0, 12 * d->count, push));
        dry_advance(d, seconds / steps, 1, impulses, NULL);
    }
}

Test(soft, a_balloon_follows_laplace_past_twice_its_area_and_springs_back)
{
    dry_run d;
    DRY_OPEN(&d, "{gravity: [0, 0, 0], solids: [{sphere: {center: [0, 0, 0], radius: 0.06}, "
                 "cloth: {stretch: 20, weight: 2, damping: 1}}]}");
    double rest = dry_area(&d), stretch = 1.5;
    EXPECT_NEAR(dry_volume(&d), 4 * PI / 3 * pow(0.06, 3), 3e-5); // and so it faces outwards
    inflate(&d, 2 * 20 * (stretch - 1) / (0.06 * stretch * stretch), 0.8, 160);
    EXPECT_NEAR(dry_area(&d) / rest, stretch * stretch, 0.06);
    stretch = 1.02; // just taut
    inflate(&d, 2 * 20 * (stretch - 1) / (0.06 * stretch * stretch), 0.8, 160);
    EXPECT_NEAR(dry_area(&d) / rest, stretch * stretch, 0.01);
    dry_close(&d);
}

Test(soft, a_column_sags_by_youngs_modulus_at_any_step)
{
    for (int steps = 25; steps <= 625; steps *= 25) {
        dry_run d;
        DRY_OPEN(&d, "{floor: 0, solids: [{box: {min: [0, 0, 0], max: [0.075, 0.15, 0.075]}, "
                     "density: 800, roughness: 0, elastic: {young: 60000, damping: 1}}]}");
        dry_advance(&d, 0.5, steps, NULL, NULL);
        double want = 800 * G * 0.15 * 0.15 / (2 * 60000);
        EXPECT_NEAR(-dry_shift(&d, 1, 0.15).y, want, 0.08 * want);
        EXPECT_NEAR(dry_shift(&d, 1, 0).y, 0, 1e-6);
        dry_close(&d);
    }
}

Test(soft, a_clamped_bar_droops_as_a_beam)
{
    dry_run d;
    DRY_OPEN(&d, "solids: [{box: {min: [0, 0, 0], max: [0.2, 0.025, 0.025]}, "
                 "elastic: {young: 4e6, poisson: 0.3, damping: 0.7, " LEFT_PIN "}}]");
    dry_advance(&d, 0.6, 60, NULL, NULL);
    double want = 1.5 * 1000 * G * pow(0.2, 4) / (4e6 * 0.025 * 0.025);
    EXPECT_NEAR(-dry_shift(&d, 0, 0.2).y, want, 0.08 * want);
    dry_close(&d);
}

Test(soft, pressure_shrinks_a_ball_by_its_bulk_modulus)
{
    const double ratios[] = {0.2, 0.4};
    for (int i = 0; i < 2; i++) {
        dry_run d;
        DRY_OPEN(&d,
                 "{gravity: [0, 0, 0], solids: [{sphere: {center: [0, 0, 0], radius: 0.1}, "
                 "elastic: {young: 20000, poisson: %g, damping: 1}}]}",
                 ratios[i]);
        double rest = dry_volume(&d);
        inflate(&d, -100, 0.2, 50);
        // The ties give way too, by the pressure times a sixth of a cell over Young's modulus.
        double want = 3 * 100 / 20000.0 * (1 - 2 * ratios[i] + 0.025 / 6 / 0.1);
        EXPECT_NEAR(1 - dry_volume(&d) / rest, want, 0.1 * want);
        dry_close(&d);
    }
}

Test(soft, a_body_that_is_crushed_flat_springs_back)
{
    dry_run d;
    DRY_OPEN(&d, "{floor: 0, gravity: [0, 0, 0], solids: [{box: {min: [0, 0, 0], max: [0.1, 0.1, "
                 "0.1]}, velocity: [1, -12, 0], elastic: {young: 5000, damping: 0.2}}]}");
    dry_advance(&d, 0.012, 6, NULL, NULL);
    cr_expect(dry_shift(&d, 1, 0.1).y < -0.07);
    dry_advance(&d, 1.5, 30, NULL, NULL);
    EXPECT_NEAR(dry_area(&d), 0.06, 0.0006);
    EXPECT_NEAR(dry_volume(&d), 0.001, 0.00002);
    dry_close(&d);
}

// Of the vertices, with that much more inertia.
static vec3 momentum_of(const dry_run *d)
{
    vec3 sum = {{0, 0, 0}};
    for (size_t i = 0; i < d->count; i++)
        sum = vec3_add(sum, vec3_scale(as_vec3(d->velocity[i]), d->mass[i]));
    return sum;
}

static vec3 momentum_added(const float *added, const float *velocity)
{
    vec3 line = as_vec3(added), speed = as_vec3(velocity);
    return vec3_add(vec3_scale(speed, added[3]), vec3_scale(line, vec3_dot(line, speed)));
}

// Random pushes, with added masses that change. Gives the momentum that the body itself gained.
static vec3 shake(dry_run *d, int steps)
{
    float(*push)[3] = arena_take(&d->memory, 12 * d->count);
    float(*added)[4] = arena_take(&d->memory, 16 * d->count);
    vec3 kept = {{0, 0, 0}};
    uint32_t seed = 7;
    for (int step = 0; step < steps; step++) {
        for (size_t i = 0; i < d->count; i++) {
            added[i][3] = test_random(&seed) < 0.5f ? 30 * d->mass[i] * test_random(&seed) : 0;
            for (int k = 0; k < 3; k++) {
                added[i][k] = sqrtf(30 * d->mass[i]) * (test_random(&seed) - 0.5f);
                push[i][k] = (d->mass[i] + added[i][3]) * (test_random(&seed) - 0.3f) * 0.1f;
            }
            kept = vec3_add(kept, as_vec3(push[i]));
            kept = vec3_add(kept, momentum_added(added[i], d->velocity[i]));
        }
        dry_advance(d, 0.002, 1, rig_upload(d->r, push, 12 * d->count),
                    rig_upload(d->r, added, 16 * d->count));
        for (size_t i = 0; i < d->count; i++)
            kept = vec3_sub(kept, momentum_added(added[i], d->velocity[i]));
    }
    return kept;
}

Test(soft, cloth_gains_its_impulses_and_its_own_weight)
{
    dry_run d;
    DRY_OPEN(&d, "solids: [{sphere: {center: [0, 0, 0], radius: 0.06}, cloth: {weight: 0.5}}]");
    vec3 want = shake(&d, 20);
    double mass = 0;
    for (size_t i = 0; i < d.count; i++)
        mass += d.mass[i];
    EXPECT_NEAR(mass, 0.5 * 4 * PI * 0.06 * 0.06, 0.03 * mass);
    want.y -= mass * G * d.time;
    vec3 got = momentum_of(&d);
    EXPECT_NEAR(vec3_length(vec3_sub(got, want)), 0, 1e-4 * vec3_length(want));
    dry_close(&d);
}

Test(soft, an_elastic_body_gains_its_impulses_and_its_own_weight)
{
    dry_run d;
    DRY_OPEN(&d, "solids: [{slope: {min: [0, 0, 0], max: [0.12, 0.07, 0.1]}, density: 600, "
                 "elastic: {damping: 1}}]");
    vec3 want = shake(&d, 20), got = momentum_of(&d);
    soft_model m;
    deforming_body body = solid_as_deforming(solid_at(d.scene.solids, 0), 0);
    MUST(d.r, soft_model_build(&body, d.scene.gravity, d.scene.spacing, &m, &d.r->err));
    EXPECT_NEAR(m.mass, 600 * 0.12 * 0.07 * 0.1 / 2, 0.002 * m.mass);
    want.y -= m.mass * G * d.time;
    const particles *inner = d.frame.carried;
    float(*velocity)[3] =
        rig_download(d.r, particles_column(inner, "resume/lattice_velocity"), 12 * inner->count);
    for (size_t i = 0; i < inner->count; i++)
        got = vec3_add(got, vec3_scale(as_vec3(velocity[i]), m.nodes[d.count + i].mass));
    EXPECT_NEAR(vec3_length(vec3_sub(got, want)), 0, 1e-4 * vec3_length(want));
    free(velocity);
    arena_free(&m.memory);
    dry_close(&d);
}

Test(soft, a_free_sheet_keeps_its_spin_though_it_is_damped)
{
    dry_run d;
    DRY_OPEN(&d, "{gravity: [0, 0, 0], solids: [{box: {min: [-0.1, 0, -0.05], max: [0.1, 0.001, "
                 "0.05]}, spin: [90, 180, 0], cloth: {damping: 1}}]}");
    vec3 twist[2] = {0};
    for (int k = 0; k < 2; k++) {
        for (size_t i = 0; i < d.count; i++)
            twist[k] = vec3_add(
                twist[k],
                vec3_scale(vec3_cross(as_vec3(d.position[i]), as_vec3(d.velocity[i])), d.mass[i]));
        dry_advance(&d, k ? 0.001 : 0.5, k ? 1 : 50, NULL, NULL);
    }
    cr_expect(twist[0].y > 0);
    EXPECT_NEAR(vec3_length(vec3_sub(twist[1], twist[0])), 0, 0.002 * twist[0].y);
    dry_close(&d);
}

Test(soft, pins_follow_keyframes_and_carry_the_rest)
{
    dry_run d;
    DRY_OPEN(&d, "solids: [{box: {min: [-0.05, -0.1, -0.0005], max: [0.05, 0, 0.0005]}, keyframes: "
                 "[{time: 0, translate: [0, 0, 0], rotate: [0, 0, 0]}, {time: 0.5, translate: "
                 "[0.2, 0.1, 0], rotate: [0, 90, 0]}], "
                 "cloth: {stretch: 200, damping: 0.7, " TOP_PIN "}}]");
    dry_advance(&d, 1.5, 150, NULL, NULL);
    for (size_t i = 0; i < d.count; i++) {
        bool is_pinned = d.start[i][1] > -1e-6;
        vec3 want = {{0.2, 0.1 + d.start[i][1], -d.start[i][0]}};
        EXPECT_NEAR(vec3_length(vec3_sub(as_vec3(d.position[i]), want)), 0,
                    is_pinned ? 1e-6 : 0.002);
        cr_expect((d.mass[i] == 0) == is_pinned);
    }
    dry_close(&d);
}

Test(soft, friction_stops_a_sliding_sheet_as_coulomb_says)
{
    dry_run d;
    DRY_OPEN(&d, "solids: [{box: {min: [0, 0.002, 0], max: [0.05, 0.003, 0.05]}, roughness: 0.4, "
                 "velocity: [1, 0, 0], cloth: {}}, {box: {min: [-1, -1, -1], max: [1, 0, 1]}}]");
    dry_advance(&d, 0.4, 100, NULL, NULL);
    EXPECT_NEAR(dry_shift(&d, 0, 0).x, 1 / (2 * 0.4 * G), 0.002);
    EXPECT_NEAR(dry_top_speed(&d), 0, 1e-4);
    dry_close(&d);
}

Test(soft, a_moving_plate_lifts_and_carries_a_block)
{
    dry_run d;
    DRY_OPEN(&d, "solids: [{box: {min: [0, 0, 0], max: [0.08, 0.03, 0.08]}, roughness: 1, elastic: "
                 "{young: 30000, damping: 0.5}}, {box: {min: [-1, -0.002, -1], max: [1, 0, 1]}, "
                 "keyframes: [{time: 0, translate: [0, 0, 0], rotate: [0, 0, 0]}, {time: 1, "
                 "translate: [0.1, 0.3, 0]}]}]");
    dry_advance(&d, 0.5, 100, NULL, NULL);
    EXPECT_NEAR(dry_shift(&d, 1, 0).y, 0.15, 1e-4);
    EXPECT_NEAR(dry_shift(&d, 1, 0).x, 0.05, 0.001);
    dry_close(&d);
}

Test(soft, any_stiffness_is_stable)
{
    const char *scenes[] = {"solids: [{box: {min: [0, -0.03, 0], max: [0.03, 0, 0.03]}, elastic: "
                            "{young: 1e12, poisson: 0.49, damping: 0, " TOP_PIN "}}]",
                            "solids: [{box: {min: [0, -0.03, 0], max: [0.03, 0, 0.03]}, cloth: "
                            "{stretch: 1e9, bending: 1e9, weight: 0.001, damping: 0, " TOP_PIN
                            "}}]"};
    for (size_t i = 0; i < COUNT_OF(scenes); i++) {
        dry_run d;
        DRY_OPEN(&d, "%s", scenes[i]);
        dry_advance(&d, 0.03, 1, NULL, NULL);
        EXPECT_NEAR(dry_shift(&d, 1, -0.03).y, 0, 0.001); // it would have fallen 4 mm
        EXPECT_NEAR(dry_top_speed(&d), 0, 0.05);
        dry_close(&d);
    }
}

Test(soft, one_lane_gives_the_same_bits)
{
    dry_run d[2];
    for (int lanes = 0; lanes < 2; lanes++) {
        DRY_OPEN(d + lanes,
                 "{lanes: %d, floor: -0.05, solids: [{sphere: {center: [0, 0, 0], radius: 0.05}, "
                 "elastic: {}}, "
                 "{sphere: {center: [0, 0.1, 0], radius: 0.048}, cloth: {self_collision: true}}]}",
                 lanes);
        shake(d + lanes, 10);
    }
    cr_expect(memcmp(d[0].position, d[1].position, 12 * d->count) == 0);
    cr_expect(memcmp(d[0].velocity, d[1].velocity, 12 * d->count) == 0);
    dry_close(d);
    dry_close(d + 1);
}

Test(soft, a_sheet_bears_a_block_and_friction_holds_it_on_the_slant)
{
    dry_run d;
    DRY_OPEN(&d, "{gravity: [2, -9.81, 0], solids: [{box: {min: [-0.03, 0.006, -0.03], max: [0.03, "
                 "0.08, 0.03]}, "
                 "roughness: 0.6, elastic: {young: 20000, damping: 1}}, "
                 "{box: {min: [-0.08, -0.001, -0.05], max: [0.08, 0.001, 0.05]}, roughness: 0.6, "
                 "cloth: {stretch: 5000, "
                 "damping: 1, pins: [{box: {min: [-1, -1, -1], max: [-0.08, 1, 1]}}, {box: {min: "
                 "[0.08, -1, -1], max: [1, 1, 1]}}]}}]}");
    dry_advance(&d, 0.5, 125, NULL, NULL);
    vec3 landed = dry_shift(&d, 1, 0.006);
    dry_advance(&d, 0.2, 50, NULL, NULL);
    EXPECT_NEAR(landed.y, -0.005, 0.004);
    EXPECT_NEAR(dry_shift(&d, 1, 0.006).x, landed.x,
                0.001); // without friction, it would slide 4 cm
    dry_close(&d);
}

Test(soft, colliding_balls_keep_their_momentum)
{
    dry_run d;
    DRY_OPEN(&d, "{gravity: [0, 0, 0], solids: [{sphere: {center: [0, 0, 0], radius: 0.04}, "
                 "velocity: [2, 0, 0], cloth: {bending: 0.01, stretch: 1000}}, "
                 "{sphere: {center: [0.1, 0.005, 0], radius: 0.04}, cloth: {bending: 0.01, "
                 "stretch: 1000}}]}");
    vec3 before = momentum_of(&d);
    dry_advance(&d, 0.06, 30, NULL, NULL);
    EXPECT_NEAR(vec3_length(vec3_sub(momentum_of(&d), before)), 0, 1e-4 * before.x);
    d.count /= 2;
    cr_expect(momentum_of(&d).x < 0.5 * before.x); // it has passed on half or more
    dry_close(&d);
}

Test(soft, a_collapsing_shell_lands_on_itself_if_asked)
{
    for (int meets = 0; meets < 2; meets++) {
        dry_run d;
        DRY_OPEN(&d,
                 "{floor: -0.0425, solids: [{sphere: {center: [0, 0, 0], radius: 0.04}, "
                 "cloth: {stretch: 2, bending: 0, damping: 1, self_collision: %s}}]}",
                 meets ? "true" : "false");
        dry_advance(&d, 0.6, 150, NULL, NULL);
        double gap = 0.08 + dry_shift(&d, 1, 0.04).y - dry_shift(&d, 1, -0.04).y;
        EXPECT_NEAR(gap, meets * 0.005, 0.001);
        dry_close(&d);
    }
}
