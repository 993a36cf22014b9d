#include "render/studio.h"

#define SMALL "size: [320, 180]"
#define FROM_ABOVE SMALL "\ncamera: {position: [1, 3, 0.5], target: [1, 0, 0.5]}"
#define FROM_THE_FRONT SMALL "\ncamera: {position: [1, 0.5, 4], target: [1, 0.5, 0.5]}"

static double brightness(vec3 color)
{
    return (color.x + color.y + color.z) / 3;
}

// A pool, a falling lump, a solid, and whitewater of every kind.
static studio *busy_studio(int lanes, const char *yaml)
{
    studio *s = studio_open(lanes, 0.04, yaml);
    studio_pour(s, BOX(0, 0, 0, 1.2, 0.32, 1), 0.04, 1);
    studio_pour(s, BOX(0.3, 0.5, 0.3, 0.54, 0.74, 0.54), 0.04, 1);
    studio_pour(s, BOX(1, 0.5, 0.2, 1.8, 0.9, 0.8), 0.2, 1);
    studio_add_box(s, BOX(1.2, 0, 0.3, 1.5, 0.4, 0.7));
    for (int kind = KIND_SPRAY; kind <= KIND_MIST; kind++)
        studio_add_specks(s, V(0.2 + 0.3 * kind, kind == KIND_BUBBLE ? 0.15 : 0.35, 0.8), 0.1, kind,
                          500);
    return s;
}

// The mean, and the mean step between neighbours, of red along a line across the tank's floor.
static void look_at_floor(studio *s, double *red, double *pattern)
{
    photo p = studio_shoot(s);
    const int row = 80 * p.width;
    *red = *pattern = 0;
    for (int x = 100; x < 220; x++) {
        *red += p.pixels[row + x][0] / 120.0;
        *pattern += abs(p.pixels[row + x][1] - p.pixels[row + x + 1][1]) / 120.0;
    }
}

Test(render_pictures, the_floor_shows_through_and_dims_with_depth)
{
    studio *s = studio_open(0, 0.04, FROM_ABOVE);
    double red[3], pattern[3];
    for (int i = 0; i < 3; i++) {
        s->liquid_count = 0;
        studio_pour(s, BOX(0, 0, 0, 2, 0.12 * i * i, 1), 0.04, 0);
        look_at_floor(s, &red[i], &pattern[i]);
    }
    cr_expect(red[1] < 0.9 * red[0] && red[2] < 0.8 * red[1], "%g %g %g", red[0], red[1], red[2]);
    cr_expect(pattern[0] > 1 && pattern[1] > 0.6 * pattern[0] && pattern[2] > 0.3 * pattern[0]);
    studio_close(s);
}

// The foot of a post seems to stand where Snell's law says.
Test(render_pictures, solids_are_refracted)
{
    studio *s = studio_open(
        0, 0.04,
        SMALL "\ncolor: [1, 1, 1]\ncamera: {position: [-1, 1.4, 0.5], target: [0.8, 0.2, 0.5]}");
    studio_pour(s, BOX(0, 0, 0, 2, 0.4, 1), 0.04, 0);
    double sine = sin(atan2(1.6, 1)) / 1.333, x = 0.6 + 0.4 * sine / sqrt(1 - sine * sine);
    studio_add_box(s, BOX(x - 0.05, 0, 0.4, x + 0.05, 0.01, 0.6));
    photo p = studio_shoot(s);
    vec3 seen = photo_near(s, p, V(0.6, 0.4, 0.5), 1), straight = photo_near(s, p, V(x, 0, 0.5), 1);
    cr_expect(seen.x > seen.z + 10 && straight.x < straight.z + 5);
    studio_close(s);
}

Test(render_pictures, each_kind_shows_and_solids_hide_it)
{
    for (int kind = KIND_SPRAY; kind <= KIND_MIST; kind++) {
        studio *s = studio_open(0, 0.04, FROM_THE_FRONT);
        vec3 place = V(1, 0.3, 0.3);
        if (kind == KIND_BUBBLE)
            studio_pour(s, BOX(0, 0, 0, 2, 0.6, 0.6), 0.04, 0);
        photo empty = studio_shoot(s);
        studio_add_specks(s, place, 0.1, kind, 1000);
        double gain = brightness(photo_near(s, studio_shoot(s), place, 3)) -
                      brightness(photo_near(s, empty, place, 3));
        cr_expect(gain > 10, "kind %d brightens by %g", kind, gain);

        studio_add_box(s, BOX(0.5, 0, 0.8, 1.5, 0.8, 0.9));
        vec3 with = photo_near(s, studio_shoot(s), place, 12);
        s->speck_count = 0;
        vec3 without = photo_near(s, studio_shoot(s), place, 12);
        EXPECT_NEAR(vec3_length(vec3_sub(with, without)), 0, 0);
        studio_close(s);
    }
}

Test(render_pictures, bubbles_dim_with_depth)
{
    studio *s = studio_open(0, 0.04, FROM_ABOVE);
    studio_pour(s, BOX(0, 0, 0, 2, 0.8, 1), 0.04, 0);
    photo clear = studio_shoot(s);
    vec3 places[] = {V(0.7, 0.72, 0.5), V(1.3, 0.1, 0.5)};
    for (int i = 0; i < 2; i++)
        studio_add_specks(s, places[i], 0.06, KIND_BUBBLE, 300);
    photo p = studio_shoot(s);
    double gain[2];
    for (int i = 0; i < 2; i++)
        gain[i] = photo_near(s, p, places[i], 3).x - photo_near(s, clear, places[i], 3).x;
    cr_expect(gain[1] > 0 && gain[1] < 0.6 * gain[0], "%g near, %g deep", gain[0], gain[1]);
    studio_close(s);
}

Test(render_pictures, every_shape_hides_the_liquid_and_casts_a_shadow)
{
    const shape_settings shapes[] = {
        {.is_box = true, .box = BOX(0.7, 0, 0.7, 1.3, 0.6, 1.3)},
        {.is_sphere = true, .sphere = {{{1, 0.3, 1}}, 0.3}},
        {.is_slope = true, .slope = {{{0.4, 0, 0.7}}, {{1.3, 0.9, 1.3}}, 1}}};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        studio *s = studio_open(0, 0.04, FROM_THE_FRONT);
        vec3 behind = V(1, 0.3, 0.2), shaded = V(0.62, 0, 1.12 + 0.22 * (i == 2));
        photo bare = studio_shoot(s);
        s->solids[s->shot.solids.count++].shape = shapes[i];
        photo dry = studio_shoot(s);
        cr_expect(brightness(photo_near(s, dry, shaded, 0)) <
                      0.8 * brightness(photo_near(s, bare, shaded, 0)),
                  "shape %zu", i);
        studio_pour(s, BOX(0.9, 0.2, 0.1, 1.1, 0.4, 0.3), 0.04, 0);
        vec3 before = photo_near(s, dry, behind, 6),
             after = photo_near(s, studio_shoot(s), behind, 6);
        vec3 backdrop = photo_near(s, bare, behind, 6);
        cr_expect(before.x - before.z > backdrop.x - backdrop.z + 20, "the solid is not in front");
        EXPECT_NEAR(vec3_length(vec3_sub(before, after)), 0, 0);
        studio_close(s);
    }
}

Test(render_pictures, order_does_not_matter)
{
    studio *s = busy_studio(0, SMALL);
    // Enough in one place to saturate the tallies.
    for (int i = 0; i < 50000; i++) {
        studio_add_drop(s, V(1.7, 0.2, 0.9));
        studio_add_specks(s, V(1.8, 0.5, 0.9), 0, i % 4, 1);
    }
    photo first = studio_shoot(s);
    cr_expect(brightness(photo_near(s, first, V(1.8, 0.5, 0.9), 0)) > 200);
    uint32_t state = 9;
    for (size_t i = 1; i < s->liquid_count; i++) {
        size_t other = (size_t)(test_random(&state) * (double)i);
        for (int a = 0; a < 3; a++) {
            float kept = s->liquid[i][a];
            s->liquid[i][a] = s->liquid[other][a];
            s->liquid[other][a] = kept;
        }
        if (i < s->speck_count) {
            speck kept = s->specks[i];
            s->specks[i] = s->specks[other];
            s->specks[other] = kept;
        }
    }
    cr_expect_eq(photo_differences(first, studio_shoot(s), 0), 0);
    studio_close(s);
}

Test(render_pictures, nothing_flickers_when_nothing_moves)
{
    studio *s = busy_studio(0, SMALL);
    photo first = studio_shoot(s);
    s->frame = 77;
    cr_expect_eq(photo_differences(first, studio_shoot(s), 0), 0);
    // Nor does a tremor of a hundredth of a pixel show.
    for (size_t i = 0; i < s->speck_count; i++)
        s->specks[i].position.x += i & 1 ? 1e-4 : -1e-4;
    cr_expect_eq(photo_differences(first, studio_shoot(s), 8), 0);
    studio_close(s);
}

Test(render_pictures, the_gpu_form_gives_the_same_bytes)
{
    studio *wide = busy_studio(0, "size: [301, 173]"), *narrow = busy_studio(1, "size: [301, 173]");
    cr_expect_eq(photo_differences(studio_shoot(wide), studio_shoot(narrow), 0), 0);
    studio_close(wide);
    studio_close(narrow);
}

static vec3 moved(vec3 p, double scale, vec3 shift, int up)
{
    return vec3_add(vec3_scale(up == 2 ? V(p.x, -p.z, p.y) : p, scale), shift);
}

static bounds moved_box(bounds box, double scale, vec3 shift, int up)
{
    vec3 a = moved(box.min, scale, shift, up), b = moved(box.max, scale, shift, up);
    return BOX(a.x, fmin(a.y, b.y), a.z, b.x, fmax(a.y, b.y), b.z);
}

static void move_everything(studio *s, double scale, vec3 shift, int up)
{
    s->shot.up = up;
    s->shot.spacing *= scale;
    s->shot.extent = moved_box(s->shot.extent, scale, shift, up);
    s->shot.domain = (domain_settings){.min = s->shot.extent.min, .max = s->shot.extent.max};
    s->solids[0].shape.box = moved_box(s->solids[0].shape.box, scale, shift, up);
    for (size_t i = 0; i < s->liquid_count; i++) {
        vec3 p = moved(V(s->liquid[i][0], s->liquid[i][1], s->liquid[i][2]), scale, shift, up);
        for (int a = 0; a < 3; a++)
            s->liquid[i][a] = (float)p.at[a];
    }
    for (size_t i = 0; i < s->speck_count; i++) {
        s->specks[i].position = moved(s->specks[i].position, scale, shift, up);
        s->specks[i].radius *= scale;
    }
}

Test(render_pictures, scale_place_and_up_axis_do_not_show)
{
    const struct {
        double scale, shift;
        int up;
    } cases[] = {{0.001, 0, 1}, {300, 0, 1}, {1, 1000, 1}, {1, -3, 2}};
    studio *plain = busy_studio(0, SMALL);
    photo wanted = studio_shoot(plain);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        studio *s = busy_studio(0, SMALL);
        move_everything(s, cases[i].scale, vec3_scale(V(1, 1, 1), cases[i].shift), cases[i].up);
        int differing = photo_differences(wanted, studio_shoot(s), 8);
        cr_expect(differing < 320 * 180 / 200, "case %zu: %d pixels differ", i, differing);
        studio_close(s);
    }
    studio_close(plain);
}

Test(render_pictures, strays_show_and_take_no_memory)
{
    studio *s = studio_open(0, 0.04, "size: [320, 180]\ncamera: {position: [9, 3, 0.5]}");
    s->shot.has_domain = false;
    studio_pour(s, BOX(0, 0, 0, 2, 0.32, 1), 0.04, 1);
    photo without = studio_shoot(s);
    uint64_t bytes = s->bytes;
    vec3 near = V(7, 2.6, 0.5);
    studio_add_drop(s, near);
    for (int k = 0; k < 8; k++)
        studio_add_drop(s, V(k & 1 ? 1e3 : -1e3, k & 2 ? 1e3 : -1e3, k & 4 ? 1e30 : -1e30));
    photo with = studio_shoot(s);
    cr_expect(brightness(photo_near(s, with, near, 1)) >
              brightness(photo_near(s, without, near, 1)) + 10);
    cr_expect(s->bytes < 1.25 * (double)bytes, "%lu bytes, from %lu", s->bytes, bytes);
    studio_close(s);
}

Test(render_pictures, odd_shots_give_whole_pictures)
{
    const char *settings[] = {"size: [1, 1]",
                              "size: [17, 3]",
                              "size: [3, 70]\nantialias: none",
                              SMALL "\ncamera: {position: [0.5, 0.1, 0.5], fov: 150}",
                              SMALL "\ncamera: {position: [1.3, 0.2, 0.5]}",
                              SMALL "\ncamera: {position: [1, -2, 0.5]}\ncolor: [0, 0, 0]",
                              SMALL "\ncamera: {position: [1e9, 1e9, 1e9]}\nclarity: 1e-9"};
    for (size_t i = 0; i <= COUNT_OF(settings); i++) {
        studio *s = busy_studio(0, i < COUNT_OF(settings) ? settings[i] : SMALL);
        if (i == COUNT_OF(settings)) {
            s->shot.extent = BOX(1, 1, 1, 1, 1, 1);
            s->shot.has_domain = false;
            s->liquid_count = 0;
        }
        photo p = studio_shoot(s);
        int unlit = 0;
        for (int k = 0; k < p.width * p.height; k++)
            unlit += p.pixels[k][3] != 255 || p.pixels[k][0] + p.pixels[k][1] + p.pixels[k][2] == 0;
        cr_expect(unlit == 0, "case %zu has %d unlit pixels", i, unlit);
        studio_close(s);
    }
}
