#include "render/foam.h"
#include "render/volley.h"

#define FROM_THE_FRONT "size: [320, 180]\ncamera: {position: [1, 0.5, 3], target: [1, 0.5, 0.5]}"

enum { WIDTH = 320, HEIGHT = 180, BLOCK = 20, ACROSS = WIDTH / BLOCK, DOWN = HEIGHT / BLOCK };

// The thickness that the passes give each pixel, with no liquid. The caller frees it.
static double *drawn_thickness(studio *s)
{
    rig *r = s->rig;
    liquid_body nothing = {.tools.dev = r->dev};
    sunlight light;
    traced images;
    foam_passes foam;
    studio_upload(s);
    MUST(r, sunlight_create(r->owner, &light));
    MUST(r, trace_create(r->owner, &s->set.view, &images));
    MUST(r, trace_picture(&images, &s->set, &nothing, &light, ANTIALIAS_NONE));
    MUST(r, foam_create(r->owner, &s->set.view, &images, &foam));
    MUST(r, foam_clear(&foam));
    MUST(r, foam_draw_whitewater(&foam, &s->white_layer.points, 0));
    int *white = rig_download(r, foam.white, sizeof(int) * WIDTH * HEIGHT);
    int *sunken = rig_download(r, foam.sunken, sizeof(int) * WIDTH * HEIGHT);
    double *thickness = calloc((size_t)WIDTH * HEIGHT, sizeof *thickness);
    cr_assert(thickness);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        thickness[i] = (white[i] + sunken[i]) / 4096.0;
    free(white);
    free(sunken);
    return thickness;
}

// What a ray from the eye gathers in one ball, by equation 6.1 and the sizes of docs/render.md.
static double ray_through(const view *v, const speck *ball, double x, double y)
{
    vec3 along, offset = scenery_point(v, ball->position);
    for (int a = 0; a < 3; a++) {
        along.at[a] = v->focal * v->forward[a] + (x - 0.5 * WIDTH) * v->right[a] +
                      (0.5 * HEIGHT - y) * v->upward[a];
        offset.at[a] -= v->eye[a];
    }
    double radius = ball->radius * v->per_metre * (ball->kind == KIND_FOAM ? 2 : 1.5) * 3 /
                    (double)(3 + ball->id % 5);
    double miss = vec3_length(vec3_cross(offset, along)) / vec3_length(along) / radius;
    if (miss > 1)
        return 0;
    double falloff = ball->kind == KIND_BUBBLE
                         ? miss * miss
                         : 1 - pow(miss, ball->kind == KIND_SPRAY ? 1.5 : 2.25);
    return falloff * pow(1 - ball->spent * ball->spent, 0.4);
}

// Sums over blocks of pixels, from a grid of rays that covers each ball, however small.
static void cast_rays(const studio *s, double blocks[DOWN][ACROSS])
{
    enum { SIDE = 20 };
    uint32_t state = 9;
    for (size_t i = 0; i < s->speck_count; i++) {
        double x = 0, y = 0, edge = 0, unused = 0;
        const speck *ball = s->specks + i;
        studio_project(s, ball->position, &x, &y);
        studio_project(s, vec3_add(ball->position, V(2.4 * ball->radius, 0, 0)), &edge, &unused);
        double step = 2 * (edge - x) / SIDE * 3 / (double)(3 + ball->id % 5);
        x += (test_random(&state) - 0.5) * step;
        y += (test_random(&state) - 0.5) * step;
        for (int k = 0; k < SIDE * SIDE; k++) {
            int row = k / SIDE;
            double right = x + (k % SIDE + 0.5 - 0.5 * SIDE) * step,
                   down = y + (row + 0.5 - 0.5 * SIDE) * step;
            if (right >= 0 && down >= 0 && right < WIDTH && down < HEIGHT)
                blocks[(int)down / BLOCK][(int)right / BLOCK] +=
                    ray_through(&s->set.view, ball, right, down) * step * step;
        }
    }
}

// From balls far under a pixel to those that are drawn as clusters, and out to the picture's edge.
Test(render_foam, thickness_agrees_with_casting_rays)
{
    const double radii[] = {0.001, 0.004, 0.008};
    for (int k = 0; k < 9; k++) {
        studio *s = studio_open(0, 0.04, FROM_THE_FRONT);
        studio_add_specks(s, V(1.6, 0.5, 0.5), 0.45, k % 3, 24000);
        uint32_t state = 2;
        for (size_t i = 0; i < s->speck_count; i++) {
            s->specks[i].radius = radii[k / 3];
            s->specks[i].spent = test_random(&state);
        }
        double *drawn = drawn_thickness(s), cast[DOWN][ACROSS] = {{0}}, sums[DOWN][ACROSS] = {{0}},
               thickest = 0;
        cast_rays(s, cast);
        for (int i = 0; i < WIDTH * HEIGHT; i++) {
            sums[i / WIDTH / BLOCK][i % WIDTH / BLOCK] += drawn[i];
            thickest = fmax(thickest, cast[i / WIDTH / BLOCK][i % WIDTH / BLOCK]);
        }
        int compared = 0;
        for (int i = 0; i < ACROSS * DOWN; i++) {
            double wanted = cast[i / ACROSS][i % ACROSS], got = sums[i / ACROSS][i % ACROSS];
            compared += wanted > 0.3 * thickest;
            cr_expect(fabs(got - wanted) <= 0.05 * fmax(wanted, 0.3 * thickest),
                      "case %d, block %d: %g, not %g", k, i, got, wanted);
        }
        cr_expect_gt(compared, 20);
        free(drawn);
        studio_close(s);
    }
}

Test(render_foam, a_near_bubble_is_a_ring)
{
    studio *s = studio_open(0, 0.04, FROM_THE_FRONT);
    studio_add_specks(s, V(1, 0.5, 0.5), 0, KIND_BUBBLE, 1);
    s->specks[0].radius = 0.05;
    double *drawn = drawn_thickness(s);
    for (int x = 150; x < 170; x++)
        EXPECT_NEAR(drawn[90 * WIDTH + x], ray_through(&s->set.view, s->specks, x + 0.5, 90.5),
                    0.05);
    cr_expect(drawn[90 * WIDTH + 160] < 0.05 && drawn[90 * WIDTH + 169] > 0.7);
    free(drawn);
    studio_close(s);
}

// A sunlit wall of foam has a heap before it.
Test(render_foam, hollows_are_shaded)
{
    studio *s = studio_open(0, 0.04, FROM_THE_FRONT "\nsun: {azimuth: 40, elevation: 20}");
    studio_add_specks(s, V(1, 0.5, 0.5), 0.4, KIND_FOAM, 90000);
    for (size_t i = 0; i < s->speck_count; i++)
        s->specks[i].position.z = 0.5;
    studio_add_specks(s, V(1, 0.5, 0.65), 0.08, KIND_FOAM, 9000);
    vec3 hollow = V(0.89, 0.44, 0.5), open = V(1.28, 0.3, 0.5);
    photo shaded = studio_shoot(s);
    s->settings.foam.shadow = 0;
    photo flat = studio_shoot(s);
    cr_expect(photo_near(s, flat, hollow, 1).x > 220);
    EXPECT_NEAR(photo_near(s, flat, open, 1).x, photo_near(s, shaded, open, 1).x, 12);
    cr_expect(photo_near(s, shaded, hollow, 1).x < photo_near(s, shaded, open, 1).x - 15,
              "%g in the hollow, %g in the open", photo_near(s, shaded, hollow, 1).x,
              photo_near(s, shaded, open, 1).x);
    studio_close(s);
}

Test(render_foam, takes_its_colour_and_opacity_from_the_keys)
{
    studio *s = studio_open(0, 0.04, FROM_THE_FRONT "\nfoam: {color: [1, 0.5, 0.1]}");
    vec3 place = V(1, 0.5, 0.5);
    studio_add_specks(s, place, 0.1, KIND_FOAM, 2000);
    vec3 usual = photo_near(s, studio_shoot(s), place, 3);
    s->settings.foam.opacity = 0.1;
    cr_expect(usual.x > usual.y + 40 && usual.y > usual.z + 20);
    cr_expect(photo_near(s, studio_shoot(s), place, 3).z > usual.z + 30, "no sky shows through");
    studio_close(s);
}
