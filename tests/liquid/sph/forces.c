// The forces that all SPH solvers share.
#include "liquid/trial.h"

#define ROWS(column) ((const float(*)[3])(column))

// One plate is a solid, and the other a wall of the domain; the sides are slippery solids.
Test(sph_forces, flow_between_plates_is_poiseuilles)
{
    const double viscosities[] = {0.5, 40}; // the second takes several stages a step
    for (size_t k = 0; k < COUNT_OF(viscosities); k++) {
        double nu = viscosities[k] / 1250, gap = 0.02, pull = 0.4 * viscosities[k];
        trial *t =
            trial_open(0,
                       "{fps: %g, gravity: [%g, 0, 0], domain: {min: [0, -0.004, -0.004], max: "
                       "[0.2, 0.02, 0.016], open: [-x, +x]}, solids: ["
                       "{box: {min: [-1, -1, -1], max: [1, 0, 1]}}, {box: {min: [-1, -1, -1], max: "
                       "[1, 1, 0]}, friction: 0}, "
                       "{box: {min: [-1, -1, 0.012], max: [1, 1, 1]}, friction: 0}], liquid: "
                       "{solver: dfsph, spacing: 0.002, density: 1250, viscosity: %g, "
                       "sources: [{box: {min: [0.01, 0, 0], max: [0.13, 1, 1]}}]}}",
                       4 * nu / (0.6 * gap * gap), pull, viscosities[k]);
        trial_advance(t, 10);
        double peak = pull * gap * gap / (8 * nu), worst = 0, count = 0;
        for (size_t i = 0; i < t->count; i++) {
            double y = t->position[i][1] / gap;
            if (fabs(t->position[i][0] - 0.08) > 0.008)
                continue;
            worst = fmax(worst, fabs(t->velocity[i][0] / peak - 4 * y * (1 - y)));
            count++;
        }
        cr_expect(count > 300 && worst <= 0.05, "%g Pa s: off by %g", viscosities[k], worst);
        trial_close(t);
    }
}

Test(sph_forces, a_thick_liquid_rests_in_its_tank)
{
    trial *t = trial_open(0, "{domain: {min: [0, 0, 0], max: [0.2, 0.3, 0.2]}, liquid: {solver: "
                             "dfsph, spacing: 0.02, viscosity: 500, "
                             "sources: [{box: {min: [0, 0, 0], max: [0.2, 0.2, 0.2]}}]}}");
    trial_advance(t, 12);
    cr_expect(trial_top_speed(t) < 0.005, "%g m/s", trial_top_speed(t));
    trial_close(t);
}

Test(sph_forces, friction_runs_from_free_slip_to_no_slip)
{
    const double frictions[] = {0, 0.3, 1};
    double speeds[COUNT_OF(frictions)];
    for (size_t k = 0; k < COUNT_OF(frictions); k++) {
        trial *t =
            trial_open(0,
                       "{domain: {min: [0, 0, 0], max: [3, 0.3, 2]}, solids: [{box: {min: [0, 0, "
                       "0], max: [3, 0.1, 2]}, friction: %g}], liquid: {solver: iisph, "
                       "spacing: 0.02, sources: [{box: {min: [0.3, 0.1, 0.8], max: [0.7, 0.12, "
                       "1.2]}, velocity: [3, 0, 0]}]}}",
                       frictions[k]);
        trial_advance(t, 8);
        speeds[k] = trial_mean(t, ROWS(t->velocity)).x / 3;
        trial_close(t);
    }
    cr_expect(speeds[0] > 0.99 && speeds[1] < 0.5 && speeds[1] > 0.1 && speeds[2] < 0.05,
              "%g, %g, %g", speeds[0], speeds[1], speeds[2]);
}

static double stirred_energy(const char *settings)
{
    trial *t =
        trial_open(0,
                   "{domain: {min: [0, 0, 0], max: [0.8, 0.5, 0.8], friction: 0}, liquid: {solver: "
                   "dfsph, spacing: 0.04, %s, sources: ["
                   "{box: {min: [0, 0, 0], max: [0.8, 0.16, 0.4]}, velocity: [0.6, 0, 0]}, {box: "
                   "{min: [0, 0, 0.4], max: [0.8, 0.16, 0.8]}, velocity: [-0.6, 0, 0]}]}}",
                   settings);
    trial_advance(t, 30);
    double sum = 0;
    for (size_t i = 0; i < t->count; i++)
        sum += pow(t->velocity[i][0], 2) + pow(t->velocity[i][2], 2);
    trial_close(t);
    return sum;
}

Test(sph_forces, xsph_calms_an_eddy_and_confinement_keeps_it)
{
    double usual = stirred_energy("vorticity: 0"), calm = stirred_energy("xsph: 0.5"),
           lively = stirred_energy("vorticity: 0.5");
    cr_expect(calm < 0.85 * usual && lively > 1.15 * usual, "%g, %g, %g", calm, usual, lively);
}

Test(sph_forces, a_heavy_liquid_sinks_through_a_light_one)
{
    trial *t = trial_open(
        0, "{domain: {min: [0, 0, 0], max: [0.48, 0.5, 0.12]}, liquid: {solver: dfsph, spacing: "
           "0.03, materials: [{name: unused}, {name: heavy, density: 3000}], "
           "sources: [{box: {min: [0, 0, 0], max: [0.48, 0.15, 0.12]}}, {box: {min: [0, 0.15, 0], "
           "max: [0.48, 0.3, 0.12]}, material: heavy}]}}");
    trial_advance(t, 110);
    uint8_t *material = trial_column(t, "material", 1);
    double heavy = 0, sunk = 0;
    for (size_t i = 0; i < t->count; i++) {
        cr_assert_eq(material[i], t->id[i] < t->count / 2 ? 0 : 2);
        heavy += material[i] == 2;
        sunk += material[i] == 2 && t->position[i][1] < 0.15;
    }
    cr_expect(sunk > 0.95 * heavy, "%g of %g have sunk", sunk, heavy);
    cr_expect(trial_top_speed(t) < 0.25, "%g m/s", trial_top_speed(t));
    free(material);
    trial_close(t);
}

static vec3 variances(const trial *t)
{
    vec3 mean = trial_mean(t, ROWS(t->position)), sum = {{0, 0, 0}};
    for (size_t i = 0; i < t->count; i++)
        for (int axis = 0; axis < 3; axis++)
            sum.at[axis] += pow(t->position[i][axis] - mean.at[axis], 2) / (double)t->count;
    return sum;
}

static double ball_radius(const trial *t)
{
    return t->shot.spacing * cbrt(3 * (double)t->count / (4 * M_PI));
}

// Of mercury, at a size and spacing that the constants were not fitted on.
Test(sph_forces, a_drop_swings_with_rayleighs_period)
{
    trial *t = trial_open(
        0, "{fps: 800, gravity: [0, 0, 0], domain: {min: [-0.01, -0.01, -0.01], max: [0.01, 0.01, "
           "0.01]}, liquid: {solver: iisph, spacing: 0.0004, "
           "density: 13500, surface_tension: 0.49, sources: [{sphere: {center: [-0.0006, 0, 0], "
           "radius: 0.0027}}, {sphere: {center: [0, 0, 0], radius: 0.0027}}, "
           "{sphere: {center: [0.0006, 0, 0], radius: 0.0027}}]}}");
    double period = 2 * M_PI * sqrt(13500 * pow(ball_radius(t), 3) / (8 * 0.49)), last = 1,
           crossings[3];
    int found = 0;
    for (int frame = 1; frame < 200 && found < 3; frame++) {
        trial_advance(t, 1);
        vec3 spread = variances(t);
        double stretch = 2 * spread.x / (spread.y + spread.z) - 1;
        if (stretch * last < 0)
            crossings[found++] = (frame - stretch / (stretch - last)) / 800;
        last = stretch;
    }
    cr_assert_eq(found, 3);
    EXPECT_NEAR((crossings[2] - crossings[0]) / period, 1, 0.1);
    trial_close(t);
}

Test(sph_forces, a_cube_becomes_a_ball_without_clumps)
{
    trial *t = trial_open(0, "{gravity: [0, 0, 0], domain: {min: [-0.02, -0.02, -0.02], max: "
                             "[0.03, 0.03, 0.03]}, liquid: {solver: dfsph, spacing: 0.001, "
                             "surface_tension: 0.072, viscosity: 0.03, sources: [{box: {min: [0, "
                             "0, 0], max: [0.016, 0.016, 0.016]}}]}}");
    trial_advance(t, 6);
    vec3 centre = trial_mean(t, ROWS(t->position)), spread = variances(t);
    double radius = ball_radius(t), nearest = INFINITY, reach[27] = {0}, mean = 0;
    for (size_t i = 0; i < t->count; i++) {
        vec3 p = {{t->position[i][0], t->position[i][1], t->position[i][2]}};
        for (int k = 0; k < 27; k++) { // towards the cube's faces, edges and corners
            int plane = k / 9, row = k / 3 % 3;
            vec3 way = {{k % 3 - 1, row - 1, plane - 1}};
            if (k != 13)
                reach[k] = fmax(reach[k], vec3_dot(vec3_sub(p, centre), way) / vec3_length(way));
        }
        for (size_t j = 0; j < i; j++)
            nearest =
                fmin(nearest, vec3_length(vec3_sub(p, (vec3){{t->position[j][0], t->position[j][1],
                                                              t->position[j][2]}})));
    }
    for (int axis = 0; axis < 3; axis++)
        EXPECT_NEAR(sqrt(5 * spread.at[axis]) / radius, 1, 0.03);
    for (int k = 0; k < 27; k++)
        mean += reach[k] / 26;
    for (int k = 0; k < 27; k++)
        EXPECT_NEAR(k == 13 ? 1 : reach[k] / mean, 1, 0.03);
    cr_expect(nearest > 0.0006, "two are %g m apart", nearest);
    trial_close(t);
}

// From the height of a spherical cap's centroid.
static double contact_angle(const trial *t, double floor)
{
    double height = (trial_mean(t, ROWS(t->position)).y - floor) / ball_radius(t);
    for (int degrees = 1; degrees < 180; degrees++) {
        double h = 1 - cos(degrees * M_PI / 180);
        if (cbrt(4 / (h * h * (3 - h))) * h * (4 - h) / (4 * (3 - h)) > height)
            return degrees;
    }
    return 180;
}

Test(sph_forces, adhesion_sets_the_contact_angle_on_solids_and_walls)
{
    for (int k = 0; k < 4; k++) {
        double adhesion = k < 3 ? 0.5 * (k + 1) : 1.5, floor = k < 3 ? 0.002 : 0;
        trial *t =
            trial_open(0,
                       "{gravity: [0, 0, 0], domain: {min: [-0.01, 0, -0.01], max: [0.01, 0.01, "
                       "0.01], adhesion: %g}, solids: ["
                       "{box: {min: [-1, -1, -1], max: [1, %g, 1]}, adhesion: %g}], liquid: "
                       "{solver: dfsph, spacing: 0.0005, surface_tension: 0.072, viscosity: 0.02, "
                       "sources: [{sphere: {center: [0, %g, 0], radius: 0.0036}}]}}",
                       k < 3 ? 0 : adhesion, k < 3 ? floor : -0.5, adhesion, floor);
        trial_advance(t, 3);
        EXPECT_NEAR(contact_angle(t, floor), acos(adhesion - 1) * 180 / M_PI, 12);
        trial_close(t);
    }
}
