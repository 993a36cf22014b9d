// The grid's liquid and the particles together, with no sea.
#include "liquid/hybrid/shot.h"

#include <math.h>
#include <stdio.h>

#define STILL_TANK                                                                              \
    "frames: 25\ndomain: {min: [0, 0, 0], max: [0.8, 2, 0.6]}\n"                                \
    "liquid: {solver: hybrid, spacing: 0.05, sources: [{box: {min: [0, 0, 0], max: [0.8, 1.6, " \
    "0.6]}}]}\n"
#define DAM                                                                                     \
    "frames: 16\ndomain: {min: [0, 0, 0], max: [3, 2, 0.3]}\n"                                  \
    "liquid: {solver: hybrid, spacing: 0.05, sources: [{box: {min: [0, 0, 0], max: [1.2, 1.4, " \
    "0.3]}}]}\n"

static const double cell = 0.1, dam_volume = 1.2 * 1.4 * 0.3;

Test(hybrid, a_still_tank_has_particles_in_its_top_four_cells_alone)
{
    run_liquid("", STILL_TANK);
    numbers places = numbers_in("liquid", 25, "position");
    cr_expect_eq(places.rows, 16 * 12 * 8);
    for (size_t row = 0; row < places.rows; row++)
        cr_assert_gt(places.values[3 * row + 1], 1.6 - 4 * cell);
    EXPECT_NEAR(liquid_volume(25), 0.8 * 1.6 * 0.6, 1e-6);
    EXPECT_NEAR(logged(25, "grid_volume"), 0.8 * 1.2 * 0.6, 1e-6);
    cr_expect_lt(largest_length(numbers_in("liquid", 25, "velocity")), 0.01 * sqrt(9.81 * 1.6));
    cr_expect_lt(largest_length(numbers_in("liquid", 25, "deep/velocity")),
                 0.01 * sqrt(9.81 * 1.6));
}

Test(hybrid, a_dam_breaks_as_with_flip_whatever_moves_the_particles)
{
    run_liquid("--set liquid.solver=flip --set fps=24 --set liquid.cfl=1", DAM);
    double x = liquid_center(16, 0), y = liquid_center(16, 1);
    cr_assert_gt(x - 0.6, 6 * cell);
    const char *const movers[] = {"dfsph", "iisph", "pcisph", "pbf", "flip", "none"};
    for (size_t i = 0; i < COUNT_OF(movers); i++) {
        char options[64];
        snprintf(options, sizeof options, "--set liquid.cfl=1 --set liquid.particles=%s",
                 movers[i]);
        run_liquid(options, DAM);
        EXPECT_NEAR(liquid_center(16, 0), x, cell);
        EXPECT_NEAR(liquid_center(16, 1), y, 0.5 * cell);
        EXPECT_NEAR(liquid_volume(16), dam_volume, 1e-6);
        size_t count = numbers_in("liquid", 16, "position").rows,
               at_first = numbers_in("liquid", 1, "position").rows;
        cr_expect(strcmp(movers[i], "none") == 0 ? count == 0 : count > at_first, "%s has %zu",
                  movers[i], count);
    }
}

Test(hybrid, the_grid_alone_settles_level_and_sharp)
{
    run_liquid("--set liquid.particles=none --set liquid.viscosity=30 --set domain.friction=1 "
               "--set fps=2 --set frames=61",
               DAM);
    numbers densities = numbers_in("liquid", 61, "resume/grid_density");
    size_t partial = 0;
    for (size_t row = 0; row < densities.rows; row++) {
        cr_assert(densities.values[row] >= 0 && densities.values[row] < 1.1, "%g",
                  densities.values[row]);
        partial += densities.values[row] > 0.02 && densities.values[row] < 0.9;
    }
    cr_expect_leq(partial, 30 * 3 * 3 / 2, "%zu cells are partly full, in 90 columns", partial);
    EXPECT_NEAR(liquid_volume(61), dam_volume, 1e-6);
    EXPECT_NEAR(2 * liquid_center(61, 1), dam_volume / (3 * 0.3), 0.02 * dam_volume / (3 * 0.3));
}

Test(hybrid, drains_and_open_sides_take_the_grids_liquid_too)
{
    run_liquid("--set 'liquid.drains=[{box: {min: [0, 0, 0], max: [0.8, 0.2, 0.6]}}]'", STILL_TANK);
    cr_expect_eq(liquid_volume(25), 0);
    run_liquid("--set 'domain.open=[-y]' --set liquid.particles=none", STILL_TANK);
    cr_expect_lt(liquid_volume(25), 0.01 * liquid_volume(1));
}

Test(hybrid, the_depths_take_what_a_tap_pours_and_ids_never_return)
{
    run_liquid(
        "--set frames=65 --set liquid.sources.0.box.max.1=0.8 --set 'liquid.sources.1={box: {min: "
        "[0.2, 1.5, 0.2], max: [0.5, 1.6, 0.4]}, velocity: [0, -3, 0], emit: [0, 1.5]}'",
        STILL_TANK);
    double poured = 0.3 * 0.2 * (0.1 + 3 * 1.5);
    EXPECT_NEAR(liquid_volume(65) - 0.8 * 0.8 * 0.6, poured, 0.02 * poured);
    cr_expect_lt(logged(65, "particle_volume") / (0.8 * 0.6), 6 * cell); // of 14 in all
    SHELL_OK("/usr/bin/python3 -c \"import h5py, glob; gone, last = set(), set()\n"
             "for path in sorted(glob.glob('shot/liquid/*.hdf')):\n"
             " ids = h5py.File(path)['id'][...].tolist(); now = set(ids)\n"
             " assert len(now) == len(ids) and not now & gone; gone |= last - now; last = now\n"
             "assert len(gone) > 1000\"");
}

Test(hybrid, a_body_floats_at_its_draught)
{
    run_liquid("--set fps=4 --set frames=33",
               "domain: {min: [0, 0, 0], max: [1.6, 1.6, 1.2]}\n"
               "liquid: {solver: hybrid, spacing: 0.05, sources: [{box: {min: [0, 0, 0], max: "
               "[1.6, 1, 1.2]}}]}\n"
               "solids: [{box: {min: [0.4, 0.9, 0.3], max: [1.2, 1.3, 0.9]}, density: 500}]");
    double bottom = 0;
    for (int frame = 22; frame <= 33; frame++) {
        numbers corners = numbers_in("solids", frame, "position");
        for (size_t row = 0; row < corners.rows; row++)
            bottom += (corners.values[3 * row + 1] - 0.2) / (double)corners.rows / 12;
    }
    double level = (liquid_volume(33) + 0.8 * 0.6 * 0.2) / (1.6 * 1.2);
    EXPECT_NEAR(level - bottom, 0.2, 0.2 * cell);
}

Test(hybrid, says_what_it_cannot_do)
{
    run_liquid("--dry-run", DAM);
    expect_refusal(2, "hybrid simulates one liquid",
                   "spindrift run s.yaml -o o --set 'liquid.materials=[{name: oil}]'");
    expect_refusal(2, "hybrid needs it",
                   "spindrift run s.yaml -o o --set liquid.density_correction=false");
    expect_refusal(2, "too large for any device",
                   "spindrift run s.yaml -o o --set liquid.spacing=0.0002");
    expect_refusal(2, "cannot push cloth",
                   "spindrift run s.yaml -o o --set 'solids=[{box: {min: [2, 1, 0], max: [2.5, "
                   "1.001, 0.3]}, cloth: {}}]'");
    SHELL_OK("spindrift run s.yaml -o o --dry-run --set 'liquid.forces=[{type: vortex, strength: "
             "5}]' --set liquid.transfer=apic");
    EXPECT_CONTAINS(shell_stderr(), "push only the particles");
    EXPECT_CONTAINS(shell_stderr(), "only solver flip has");
    SHELL_OK(
        "spindrift run s.yaml -o o --dry-run --set liquid.solver=flip --set liquid.particles=pbf");
    EXPECT_CONTAINS(shell_stderr(), "liquid.particles does nothing");
}
