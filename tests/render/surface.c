#include "render/volley.h"

// The RMS tilt, in radians, of a pool 0.3 m deep. Its level must be true from wall to wall, but may
// bend there a little, as a meniscus does.
static double pool_tilt(double spacing, double step, double jitter, const char *yaml)
{
    studio *s = studio_open(0, spacing, yaml);
    s->has_volume = step != spacing;
    studio_pour(s, BOX(0, 0, 0, 2, 0.3, 1), step, jitter);
    liquid_body f = built(s);
    volley *whole =
        fire(s, &f, BOX(0.01, 1, 0.01, 1.99, 1, 0.99), BOX(0.01, 0, 0.01, 1.99, 0, 0.99));
    volley *inner = fire(s, &f, BOX(0.3, 1, 0.3, 1.7, 1, 0.7), BOX(0.3, 0, 0.3, 1.7, 0, 0.7));
    double tilt = 0, worst = 0;
    for (int i = 0; i < RAYS; i++) {
        tilt += pow(inner->normal[0][i], 2) + pow(inner->normal[2][i], 2);
        worst = fmax(worst, fabs(0.7 * s->set.view.per_metre - whole->distance[i]));
    }
    cr_expect(worst < 0.5 * fmax(step * s->set.view.per_metre, 1),
              "the level is off by %g voxels at a step of %g", worst, step);
    free(whole);
    free(inner);
    studio_close(s);
    return sqrt(tilt / RAYS);
}

Test(render_surface, a_still_pool_is_flat)
{
    EXPECT_NEAR(pool_tilt(0.02, 0.02, 0, "size: [640, 360]"), 0, 0.001);
    EXPECT_NEAR(pool_tilt(0.02, 0.02, 1, "size: [640, 360]"), 0, 0.015);
    EXPECT_NEAR(pool_tilt(0.02, 0.02, 0, "size: [160, 90]"), 0, 0.001); // several to a voxel
    EXPECT_NEAR(pool_tilt(0.05, 0.05, 0, "{}"), 0, 0.001);              // several voxels to each
    EXPECT_NEAR(pool_tilt(0.025, 0.1, 0, "{}"), 0, 0.001);              // with their own volumes
}

Test(render_surface, sides_at_walls_are_planes)
{
    studio *s = studio_open(0, 0.02, "{}");
    studio_pour(s, BOX(0, 0, 0, 2, 0.3, 1), 0.02, 1);
    liquid_body f = built(s);
    volley *shots =
        fire(s, &f, BOX(0.01, 0.01, 2, 1.99, 0.27, 2), BOX(0.01, 0.01, 0, 1.99, 0.27, 0));
    for (int i = 0; i < RAYS; i++) {
        cr_assert(shots->normal[2][i] == 1);
        EXPECT_NEAR(shots->distance[i] / s->set.view.per_metre, 1, 0.002);
    }
    free(shots);
    studio_close(s);
}

Test(render_surface, a_sheet_one_particle_thick_has_no_holes)
{
    for (int place = 0; place < 4; place++) {
        studio *s = studio_open(0, 0.02, "{}");
        double z = 0.47 + 0.005 * place;
        studio_pour(s, BOX(0.5, 0.2, z, 1.5, 0.8, z + 0.02), 0.02, 0.5);
        liquid_body f = built(s);
        volley *shots =
            fire(s, &f, BOX(0.53, 0.23, 2, 1.47, 0.77, 2), BOX(0.53, 0.23, 0, 1.47, 0.77, 0));
        for (int i = 0; i < RAYS; i++)
            EXPECT_NEAR(2 - shots->distance[i] / s->set.view.per_metre, z + 0.02, 0.02);
        free(shots);
        studio_close(s);
    }
}

// A field's levels, on the host.
typedef struct levels {
    block_grid grid;
    int *slots;
    float *values;
} levels;

static levels download(studio *s, const field *f)
{
    return (levels){
        f->grid, rig_download(s->rig, f->slots, 4 * f->block_count),
        rig_download(s->rig, f->level, 4 * (SLOT_FIRST_OWN + f->own_count) * BLOCK_NODES)};
}

static double level_at(const levels *l, vec3 p)
{
    double sum = 0;
    for (int k = 0; k < 8; k++) {
        int block = 0, node = 0;
        double share = 1;
        for (int a = 2; a >= 0; a--) {
            double at = p.at[a] - l->grid.corner[a], n = floor(at) + (k >> a & 1);
            if (n < 0 || n >= l->grid.count[a] * BLOCK_SIDE)
                return -1;
            block = block * l->grid.count[a] + (int)n / BLOCK_SIDE;
            node = node * BLOCK_SIDE + (int)n % BLOCK_SIDE;
            share *= 1 - fabs(at - n);
        }
        sum += share * l->values[l->slots[block] * BLOCK_NODES + node];
    }
    return sum;
}

static studio *scattered_blobs(void)
{
    studio *s = studio_open(0, 0.02, "{}");
    s->shot.has_domain = false;
    uint32_t state = 5;
    for (int i = 0; i < 30; i++) {
        vec3 p =
            V(1.6 * test_random(&state), 0.25 + 0.4 * test_random(&state), test_random(&state));
        double side = 0.04 + 0.2 * test_random(&state);
        studio_pour(s, (bounds){p, vec3_add(p, V(side, side, side))}, 0.02, 1);
    }
    return s;
}

// A march may pass over a sliver, but never over liquid of any depth.
Test(render_surface, marching_agrees_with_tiny_steps)
{
    studio *s = scattered_blobs();
    liquid_body f = built(s);
    levels l = download(s, &f.level);
    volley *shots = fire(s, &f, BOX(2.5, 1.5, 2, 2.6, 1.6, 2.1), BOX(0, 0.3, 0, 1.6, 0.7, 1));
    int hits = 0;
    for (int i = 0; i < RAYS; i += 4) {
        double end = shots->distance[i] < 0 ? 200 : shots->distance[i], deepest = -1;
        for (int step = 0; step < 10 * end; step++)
            deepest = fmax(deepest, level_at(&l, along_ray(shots, i, 0.1 * step)));
        cr_expect(deepest < 0.3, "ray %d ran through a level of %g", i, deepest);
        if (shots->distance[i] >= 0) {
            EXPECT_NEAR(level_at(&l, along_ray(shots, i, end)), 0, 0.1);
            hits++;
        }
    }
    cr_expect(hits > RAYS / 16 && hits < RAYS / 4, "%d hits", hits);
    free(l.slots);
    free(l.values);
    free(shots);
    studio_close(s);
}

Test(render_surface, srgb_is_the_standard_curve)
{
    rig *r = rig_open(0);
    float linear[256];
    for (int i = 0; i < 256; i++) {
        double value = (i + (i & 1 ? 0.45 : -0.45)) / 255;
        linear[i] = (float)(value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4));
    }
    buffer *bytes = rig_upload(r, linear, sizeof linear);
    MUST(r, LAUNCH(r->dev, "test_render_srgb", 256 / device_describe(r->dev)->lanes,
                   rig_upload(r, linear, sizeof linear), bytes));
    int *got = rig_download(r, bytes, sizeof linear);
    for (int i = 0; i < 256; i++)
        cr_expect_eq(got[i], i);
    free(got);
    rig_close(r);
}
