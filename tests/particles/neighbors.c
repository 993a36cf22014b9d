// Every loop of the neighbour search against brute force: the same particles in the same order.
#include "particles/neighbors.h"
#include "particles/particles.h"
#include "support/rig.h"

#include <stdlib.h>
#include <string.h>

enum { MOST = 2600 };

typedef struct cloud {
    const char *name;
    size_t count;
    float radius;
    float points[MOST][3];
    // From the first lane width, which the others must match.
    bool known;
    uint32_t order[MOST];
    int near_own[MOST], near_probe[MOST];
} cloud;

static void add_point(cloud *c, float x, float y, float z)
{
    cr_assert_lt(c->count, MOST);
    memcpy(c->points[c->count++], (float[]){x, y, z}, sizeof(float[3]));
}

static void add_block(cloud *c, size_t count, float corner, float length, float width)
{
    uint32_t state = (uint32_t)(count + c->count);
    for (size_t i = 0; i < count; i++) {
        float x = test_random(&state) * length, y = test_random(&state) * width;
        add_point(c, corner + x, corner + y, corner + test_random(&state) * width);
    }
}

static int fold_all(const cloud *c, const float point[3])
{
    int so_far = 0;
    for (size_t j = 0; j < c->count; j++) {
        const float *source = c->points[c->order[j]];
        float x = point[0] - source[0], y = point[1] - source[1], z = point[2] - source[2];
        if (fmaf(x, x, fmaf(y, y, z * z)) < c->radius * c->radius)
            so_far = (so_far * 31 + (int)j + 1) % 1000003;
    }
    return so_far;
}

static void place_probes(const cloud *c, float probes[][3])
{
    uint32_t state = 9;
    for (size_t i = 0; i < c->count; i++)
        for (int axis = 0; axis < 3; axis++)
            probes[i][axis] = c->points[i][axis] + (3 * test_random(&state) - 1.5F) * c->radius;
}

static void learn(cloud *c, const uint32_t *order, float probes[][3])
{
    bool seen[MOST] = {0};
    for (size_t i = 0; i < c->count; i++) {
        cr_assert(order[i] < c->count && !seen[order[i]], "%s: a particle is lost", c->name);
        seen[order[i]] = true;
        c->order[i] = order[i];
    }
    for (size_t i = 0; i < c->count; i++) {
        c->near_own[i] = fold_all(c, c->points[i]);
        c->near_probe[i] = fold_all(c, probes[i]);
    }
    c->known = true;
}

static void check_tiles(rig *r, neighbors *search, const cloud *c)
{
    static const float zeros[MOST + PARTICLE_PADDING][3];
    buffer *sorted = rig_upload(r, zeros, sizeof zeros),
           *unsorted = rig_upload(r, zeros, sizeof zeros);
    MUST(r, neighbors_store_lists(search));
    MUST(r, LAUNCH(r->dev, "test_fold_tiles", search->tiles, NEIGHBORS(search),
                   NEIGHBOR_LISTS(search), search->order, sorted, unsorted));
    float(*rows)[3] = rig_download(r, sorted, sizeof zeros);
    float *scattered = rig_download(r, unsorted, sizeof zeros);
    size_t wrong = 0;
    for (size_t i = 0; i < c->count; i++) {
        float want = (float)c->near_own[c->order[i]], x = c->points[c->order[i]][0];
        wrong += rows[i][0] != want || rows[i][1] != want || scattered[c->order[i]] != want;
        wrong += rows[i][2] != x && !isnan(x);
    }
    cr_expect_eq(wrong, 0, "%s: %zu of %zu are wrong", c->name, wrong, c->count);
    free(rows);
    free(scattered);
}

static void check_cloud(rig *r, neighbors *search, cloud *c)
{
    static float probes[MOST][3];
    place_probes(c, probes);
    buffer *position = rig_upload(r, c->points, c->count * sizeof *c->points);
    MUST(r, neighbors_build(search, position, c->count, c->radius));
    uint32_t *order = rig_download(r, search->order, c->count * sizeof *order);
    if (!c->known)
        learn(c, order, probes);
    cr_expect_arr_eq(order, c->order, c->count * sizeof *order, "%s: the order differs", c->name);
    free(order);
    check_tiles(r, search, c);

    buffer *results = rig_upload(r, c->order, sizeof c->order);
    MUST(r, LAUNCH(r->dev, "test_fold_points", c->count, NEIGHBORS(search),
                   rig_upload(r, probes, sizeof probes), results));
    int *got = rig_download(r, results, c->count * sizeof *got);
    cr_expect_arr_eq(got, c->near_probe, c->count * sizeof *got, "%s: a probe is wrong", c->name);
    free(got);

    void *after = rig_download(r, position, c->count * sizeof *c->points);
    cr_expect_arr_eq(after, c->points, c->count * sizeof *c->points, "the input has changed");
    free(after);
}

static cloud *start_cloud(cloud *clouds, size_t *count, const char *name, float radius)
{
    cloud *c = &clouds[(*count)++];
    c->name = name;
    c->radius = radius;
    return c;
}

// Pairs just within a radius of each other, out to where floats are farther apart than that.
static void add_far_pairs(cloud *c)
{
    uint32_t state = 4;
    for (int i = 0; i < 1200; i++) {
        float at[3] = {0, 0, 0};
        at[i % 3] = ldexpf(test_random(&state) - 0.5F, i / 40);
        add_point(c, at[0], at[1], at[2]);
        at[i % 3] = nextafterf(at[i % 3] + c->radius, -INFINITY);
        add_point(c, at[0], at[1], at[2]);
    }
}

static size_t make_clouds(cloud *clouds)
{
    static const size_t sizes[] = {0, 1, 3, 5, 15, 16, 17, 63, 65, 255, 257, 1023, 1025, 2503};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        float side = 0.05F * cbrtf((float)sizes[i]);
        add_block(start_cloud(clouds, &count, "block", 0.1F), sizes[i], -side / 2, side, side);
    }
    cloud *c = start_cloud(clouds, &count, "crowded cell", 0.1F);
    add_block(c, 2000, 0.01F, 0.03F, 0.03F);
    add_block(c, 300, 0.02F, 0, 0);
    add_block(c, 300, -0.2F, 0.4F, 0.4F);
    add_block(start_cloud(clouds, &count, "thread longer than the table", 0.01F), 2000, -9, 30,
              0.01F);
    add_block(start_cloud(clouds, &count, "sparse", 0.03F), 2500, -1, 1, 1);
    add_far_pairs(start_cloud(clouds, &count, "far pairs", 0.013F));

    c = start_cloud(clouds, &count, "strays", 0.02F);
    static const float far[] = {1e3F, -1e6F, 1e6F, 1e12F, -1e30F, INFINITY, NAN};
    for (size_t i = 0; i < COUNT_OF(far); i++)
        add_block(c, 5, far[i], 0.03F, 0.03F);
    add_block(c, 1000, 0, 0.1F, 0.1F);

    c = start_cloud(clouds, &count, "lattice on the cell walls", 0.1F);
    for (int i = 0; i < 1000; i++) {
        int x = i % 10 - 5, y = i / 10 % 10 - 5, z = i / 100 - 5;
        add_point(c, 0.05F * (float)x, 0.1F * (float)y, 0.1F * (float)z);
    }
    return count;
}

Test(neighbors, agree_with_brute_force_at_every_lane_width)
{
    static const int widths[] = {1, 4, 8, 16};
    static cloud clouds[24];
    size_t count = make_clouds(clouds);
    for (size_t w = 0; w < COUNT_OF(widths); w++) {
        rig *r = rig_open(widths[w]);
        primitives tools;
        neighbors search;
        MUST(r, primitives_create(r->owner, &tools));
        MUST(r, neighbors_create(r->owner, &tools, &search));
        for (size_t i = 0; i < count; i++)
            check_cloud(r, &search, &clouds[i]);
        rig_close(r);
    }
}

typedef struct cost {
    uint64_t bytes;
    uint32_t sources;
} cost;

static cost cost_of(const cloud *c)
{
    rig *r = rig_open(0);
    primitives tools;
    neighbors search;
    MUST(r, primitives_create(r->owner, &tools));
    MUST(r, neighbors_create(r->owner, &tools, &search));
    MUST(r,
         neighbors_build(&search, rig_upload(r, c->points, sizeof c->points), c->count, c->radius));
    cost spent = {device_get_totals(r->dev).peak_bytes, 0};
    MUST(r, neighbors_store_lists(&search));
    MUST(r, buffer_read(search.list_start, search.tiles * sizeof spent.sources,
                        sizeof spent.sources, &spent.sources));
    cr_expect_eq(neighbors_build(&search, NULL, 0, 0), BAD_INPUT);
    rig_close(r);
    return spent;
}

Test(neighbors, a_far_stray_costs_nothing)
{
    static cloud c = {.radius = 0.1F};
    add_block(&c, MOST, 0, 0.7F, 0.7F);
    cost before = cost_of(&c);
    c.points[7][0] = c.points[7][2] = 1e6F;
    c.points[8][1] = -1e3F;
    cost after = cost_of(&c);
    cr_expect_eq(after.bytes, before.bytes);
    EXPECT_NEAR(after.sources, before.sources, 0.02 * before.sources);
}
