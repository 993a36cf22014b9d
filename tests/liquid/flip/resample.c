// Merging, splitting, insertion and collapse by themselves, with no move between.
#include "liquid/flip/flip.h"
#include "support/rig.h"

#include <stdlib.h>

#define SPACING 0.05
#define USUAL (SPACING * SPACING * SPACING)

enum { MOST_ROWS = 40000 };

typedef struct tray {
    rig *r;
    shot shot;
    layer liquid;
    stage_context context;
    liquid_settings settings;
    bodies solids; // none
    flip f;
    size_t count;
    float position[MOST_ROWS][3], velocity[MOST_ROWS][3], volume[MOST_ROWS];
    uint64_t id[MOST_ROWS];
    bool has_gone[MOST_ROWS]; // by id
} tray;

static tray *open_tray(int lanes, flip_settings settings)
{
    tray *t = calloc(1, sizeof *t);
    cr_assert(t);
    rig *r = t->r = rig_open(lanes);
    t->shot = (shot){.up = 1, .fps = 24, .spacing = SPACING, .domain.max = {{2, 1.6, 2}}};
    t->settings = (liquid_settings){.density = 1000, .flip = settings};
    t->context = (stage_context){.dev = r->dev,
                                 .owner = r->owner,
                                 .err = &r->err,
                                 .shot = &t->shot,
                                 .settings = &t->settings,
                                 .writes = {&t->liquid}};
    layer_init(&t->liquid, "liquid", r->owner);
    MUST(r, particles_add_column(&t->liquid.points, "position", "m", ELEMENT_F32, 3, NULL));
    MUST(r, particles_add_column(&t->liquid.points, "velocity", "m/s", ELEMENT_F32, 3, NULL));
    MUST(r, particles_add_column(&t->liquid.points, "id", "1", ELEMENT_U64, 1, NULL));
    MUST(r, flip_create(&t->context, &t->solids, &t->f));
    return t;
}

static void close_tray(tray *t)
{
    flip_destroy(&t->f);
    rig_close(t->r);
    free(t);
}

// The velocities spread out, and are uneven.
static void add(tray *t, double x, double y, double z, uint32_t *random)
{
    const double at[3] = {x, y, z};
    for (int axis = 0; axis < 3; axis++) {
        t->position[t->count][axis] = (float)(at[axis] + 0.1 * SPACING * test_random(random));
        t->velocity[t->count][axis] = (float)(at[axis] + 0.02 * test_random(random));
    }
    t->volume[t->count] = (float)USUAL;
    t->id[t->count++] = (*t->f.resampling.next_id)++;
}

typedef struct totals {
    double at[4]; // momentum, and volume
} totals;

static totals totals_of(const tray *t)
{
    totals sum = {{0}};
    for (size_t i = 0; i < t->count; i++)
        for (int k = 0; k < 4; k++)
            sum.at[k] += (double)t->volume[i] * (k < 3 ? t->velocity[i][k] : 1);
    return sum;
}

static void check_ids(tray *t)
{
    bool *is_there = calloc(MOST_ROWS, 1);
    cr_assert(is_there && *t->f.resampling.next_id < MOST_ROWS);
    for (size_t i = 0; i < t->count; i++) {
        cr_assert(t->id[i] < *t->f.resampling.next_id && !is_there[t->id[i]] &&
                      !t->has_gone[t->id[i]],
                  "id %d is used again", (int)t->id[i]);
        is_there[t->id[i]] = true;
    }
    for (size_t id = 0; id < *t->f.resampling.next_id; id++)
        t->has_gone[id] = !is_there[id];
    free(is_there);
}

static void resample(tray *t, int rounds)
{
    particles *points = &t->liquid.points;
    void *columns[] = {t->position, t->velocity, t->id, t->volume};
    const size_t row_bytes[] = {12, 12, 8, 4};
    totals before = totals_of(t);
    MUST(t->r, particles_resize(points, t->count));
    for (int k = 0; k < 4; k++)
        MUST(t->r, buffer_write(points->columns[k].data, 0, t->count * row_bytes[k], columns[k]));
    MUST(t->r, flip_resume(&t->f));
    for (int round = 0; round < rounds; round++) {
        MUST(t->r, flip_transfer_to_grid(&t->f, 0.01));
        MUST(t->r, flip_add_gravity(&t->f, 0.01));
        MUST(t->r, flip_project(&t->f, 0.01));
        MUST(t->r, flip_thin_out(&t->f));
        MUST(t->r, flip_add_particles(&t->f));
        MUST(t->r, flip_locate_particles(&t->f));
    }
    t->count = points->count;
    for (int k = 0; k < 4; k++)
        MUST(t->r, buffer_read(points->columns[k].data, 0, t->count * row_bytes[k], columns[k]));
    for (int k = 0; k < 4; k++)
        EXPECT_NEAR(totals_of(t).at[k] / before.at[k], 1, 1e-6);
    EXPECT_NEAR(flip_volume(&t->f) / before.at[3], 1, 1e-4);
    cr_expect_eq(t->f.figures.removed, 0);
    check_ids(t);
}

static double highest_large(const tray *t)
{
    double top = 0;
    for (size_t i = 0; i < t->count; i++)
        top = t->volume[i] > 1.4 * USUAL ? fmax(top, t->position[i][1]) : top;
    return top;
}

Test(flip_resample, deep_particles_merge_and_split_again_once_they_are_laid_bare)
{
    for (int lanes = 0; lanes <= 1; lanes++) {
        tray *t = open_tray(lanes, (flip_settings){.adaptive = true});
        uint32_t random = 1;
        for (int i = 0; i < 24 * 24 * 24; i++) {
            int y = i / 24 % 24, z = i / 576;
            add(t, SPACING * (i % 24 + 0.45), SPACING * (y + 0.45), SPACING * (z + 0.45), &random);
        }
        t->shot.gravity.y = -1e4; // or the liquid would leave its walls, and stay fine there
        resample(t, 2);
        // Of 12 cells each way, the three next to the air stay as they are, and so do a few by a
        // wall that the liquid leaves.
        size_t fewest = 8 * (12 * 12 * 12 - 9 * 9 * 9) + 9 * 9 * 9;
        cr_expect(t->count >= fewest && t->count < fewest + 7 * 9 * 9 / 2, "%zu", t->count);
        EXPECT_NEAR(highest_large(t), 0.85, 0.01);

        size_t kept = 0;
        for (size_t i = 0; i < t->count; i++) {
            t->volume[i] = t->position[i][1] < 0.6 ? t->volume[i] : 0;
            kept += t->volume[i] > 0;
        }
        resample(t, 4);
        cr_expect_gt(t->count, kept);
        EXPECT_NEAR(highest_large(t), 0.35, 0.01);
        close_tray(t);
    }
}

static double widest_gap(const tray *t)
{
    double widest = 0;
    for (int k = 0; k < 400; k++) {
        int row = k / 20;
        double u = 0.6 + 0.031 * (k % 20), z = 0.6 + 0.031 * row, least = INFINITY;
        for (size_t i = 0; i < t->count; i++)
            least = fmin(least, hypot(hypot(t->position[i][0] - 0.8 * u - 0.2,
                                            t->position[i][1] - 0.6 * u - 0.1),
                                      t->position[i][2] - z));
        widest = fmax(widest, least);
    }
    return widest / SPACING;
}

static tray *stretched_sheet(int lanes, double limit)
{
    tray *t = open_tray(lanes, (flip_settings){.thin_sheets = true, .sheet_limit = limit});
    uint32_t random = 2;
    for (int i = 0; i < 13 * 20; i++) {
        int row = i / 13;
        double u = 0.15 + 2.4 * SPACING * (i % 13);
        add(t, 0.2 + 0.8 * u, 0.1 + 0.6 * u, 0.2 + 1.5 * SPACING * row, &random);
    }
    return t;
}

Test(flip_resample, a_stretched_sheet_is_filled_in_its_plane_and_collapses_when_it_is_heaped_up)
{
    for (int lanes = 0; lanes <= 1; lanes++) {
        tray *t = stretched_sheet(lanes, 0.1);
        size_t count = t->count;
        cr_assert_gt(widest_gap(t), 1.3);
        resample(t, 8);
        cr_expect_lt(widest_gap(t), 1.15);
        cr_expect(t->count > 1.4 * (double)count && t->count < 3 * count, "%zu", t->count);
        for (size_t i = 0; i < t->count; i++)
            EXPECT_NEAR(0.8 * (t->position[i][1] - 0.1) - 0.6 * (t->position[i][0] - 0.2), 0,
                        0.1 * SPACING);

        uint32_t random = 3;
        for (size_t i = 0; i < 3 * t->count; i++)
            t->position[i / 3][i % 3] = 0.3F * test_random(&random) + 0.005F;
        resample(t, 30);
        cr_expect(t->count < 1.1 * (double)count, "%zu of %zu", t->count, count);
        close_tray(t);
    }
}

Test(flip_resample, a_sheet_gets_nothing_while_it_shrinks_and_no_particle_under_its_limit)
{
    tray *t = stretched_sheet(0, 0.1);
    size_t count = t->count;
    for (size_t i = 0; i < 3 * count; i++)
        t->velocity[i / 3][i % 3] *= -1;
    resample(t, 2);
    cr_expect_eq(t->count, count);
    close_tray(t);

    t = stretched_sheet(0, 0.5);
    resample(t, 8);
    cr_expect_gt(t->count, count);
    for (size_t i = 0; i < t->count; i++)
        cr_assert_gt(t->volume[i], 0.499 * USUAL);
    close_tray(t);
}
