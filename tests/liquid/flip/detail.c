// Adaptive particles, thin sheets and bubbles in whole runs.
#include "liquid/trial.h"
#include "support/shell.h"

#include <stdlib.h>

#define G 9.81

Test(flip_detail, a_deep_wave_moves_alike_with_a_third_of_the_particles)
{
    trial *t[2];
    for (int on = 0; on < 2; on++) {
        t[on] = trial_open(
            0,
            "{domain: {min: [0, 0, 0], max: [0.96, 1.2, 0.16]}, liquid: {spacing: 0.02, adaptive: "
            "%d, "
            "sources: [{box: {min: [-1, -1, -1], max: [1.96, 0.96, 1]}, rotate: [0, 0, 6]}]}}",
            on);
        trial_advance(t[on], 27); // about a period
    }
    double volume = trial_volume(t[0]), off = trial_total(t[0], t[0]->position).x / volume - 0.48;
    cr_expect(t[1]->count < 0.35 * (double)t[0]->count, "%zu of %zu", t[1]->count, t[0]->count);
    cr_assert_gt(off, 0.005);
    EXPECT_NEAR(trial_volume(t[1]) / volume, 1, 1e-6);
    EXPECT_NEAR((trial_total(t[1], t[1]->position).x / volume - 0.48) / off, 1, 0.03);
    trial_close(t[0]);
    trial_close(t[1]);
}

Test(flip_detail, a_dam_break_with_both_keeps_its_level_and_stays_out_of_solids)
{
    trial *t =
        trial_open(0, "{domain: {min: [0, 0, 0], max: [1.2, 1.6, 0.4]}, solids: [{sphere: {center: "
                      "[0.8, 0.2, 0.2], radius: 0.12}}], "
                      "liquid: {spacing: 0.02, adaptive: true, thin_sheets: true, pic_blend: 0.2, "
                      "sources: [{box: {min: [0, 0, 0], max: [0.56, 1.2, 1]}}]}}");
    double volume = trial_volume(t), ball = 4 * M_PI / 3 * pow(0.12, 3),
           level = (volume + ball) / 0.48;
    for (int k = 0; k < 12; k++) {
        trial_advance(t, 12);
        for (size_t i = 0; i < t->count; i++)
            cr_assert_gt(vec3_length(vec3_sub(trial_row(t->position[i]), (vec3){{0.8, 0.2, 0.2}})),
                         0.12);
    }
    EXPECT_NEAR(trial_volume(t) / volume, 1, 1e-5);
    EXPECT_NEAR(trial_total(t, t->position).y / (0.48 * level * level / 2 - ball * 0.2), 1, 0.03);
    cr_expect(t->count < 0.7 * volume / pow(0.02, 3), "%zu", t->count);
    cr_expect_eq(t->removed, 0);
    trial_close(t);
}

Test(flip_detail, a_tap_stops_when_the_tank_is_full_however_few_the_particles)
{
    trial *t = trial_open(0, "{domain: {min: [0, 0, 0], max: [0.4, 0.6, 0.4]}, liquid: {spacing: "
                             "0.02, adaptive: true, sources: [{box: {min: [0, 0, 0], "
                             "max: [1, 0.52, 1]}}, {sphere: {center: [0.2, 0.56, 0.2], radius: "
                             "0.06}, velocity: [0, -2, 0], emit: [0, 9]}]}}");
    trial_advance(t, 30);
    EXPECT_NEAR(trial_volume(t) / 0.096, 1, 0.02);
    EXPECT_CONTAINS(t->warning, "full");
    trial_close(t);
}

Test(flip_detail, large_particles_do_not_clog_a_drain)
{
    double lost[2];
    for (int on = 0; on < 2; on++) {
        trial *t =
            trial_open(0,
                       "{domain: {min: [0, 0, 0], max: [0.48, 0.8, 0.48]}, liquid: {spacing: 0.02, "
                       "adaptive: %d, sources: [{box: {min: [0, 0, 0], max: [1, 0.64, 1]}}], "
                       "drains: [{box: {min: [0.16, 0, 0.16], max: [0.32, 0.06, 0.32]}}]}}",
                       on);
        double start = trial_volume(t);
        trial_advance(t, 12);
        lost[on] = start - trial_volume(t);
        trial_close(t);
    }
    EXPECT_NEAR(lost[1] / lost[0], 1, 0.1);
}

typedef struct air {
    size_t count;
    double volume, height, squares; // the last two are means, of radii for the second
} air;

static air air_of(const trial *t)
{
    const particles *table = &t->liquid.samples;
    float(*position)[3] =
        rig_download(t->r, particles_column(table, BUBBLE_POSITION), 12 * table->count);
    float *radius = rig_download(t->r, particles_column(table, BUBBLE_RADIUS), 4 * table->count);
    air sum = {.count = table->count};
    for (size_t i = 0; i < sum.count; i++) {
        sum.volume += 4 * M_PI / 3 * pow(radius[i], 3);
        sum.height += position[i][1] / (double)sum.count;
        sum.squares += pow(radius[i], 2) / (double)sum.count;
    }
    free(position);
    free(radius);
    return sum;
}

Test(flip_detail, bubbles_fill_their_share_creep_up_through_honey_and_burst_in_water)
{
    static const char *const pool =
        "{domain: {min: [0, 0, 0], max: [0.3, 0.4, 0.3]}, liquid: {spacing: 0.01, viscosity: %g, "
        "bubbles: {share: 0.05, radius: 0.005}, sources: [{box: {min: [0, 0, 0], max: [1, 0.2, "
        "1]}}]}}";
    trial *t = trial_open(0, pool, 40.0);
    air start = air_of(t);
    EXPECT_NEAR(start.volume / trial_volume(t), 0.05, 0.003);
    trial_advance(t, 24);
    cr_assert_eq(air_of(t).count, start.count);
    EXPECT_NEAR((air_of(t).height - start.height) / (1000 * G * start.squares / (3 * 40)), 1, 0.1);
    trial_close(t);

    t = trial_open(0, pool, 0.001);
    trial_advance(t, 48);
    cr_expect_eq(air_of(t).count, 0);
    trial_close(t);
}
