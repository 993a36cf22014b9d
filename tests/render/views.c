#include "render/studio.h"

#define FROM_THE_FRONT \
    "size: [320, 180]\ncamera: {position: [1, 0.5, 4], target: [1, 0.5, 0.5]}\ntank: false\n"

static int alpha_at(const studio *s, photo p, vec3 point)
{
    double x = 0, y = 0;
    studio_project(s, point, &x, &y);
    return p.pixels[(int)y * p.width + (int)x][3];
}

Test(render_views, a_transparent_picture_holds_liquid_solids_and_foam_alone)
{
    studio *s = studio_open(0, 0.04, FROM_THE_FRONT "antialias: full");
    vec3 liquid = V(0.4, 0.2, 0.8), solid = V(1, 0.2, 0.8), foam = V(1.6, 0.6, 0.5);
    studio_pour(s, BOX(0.2, 0, 0.2, 0.6, 0.4, 0.8), 0.04, 0);
    studio_add_box(s, BOX(0.9, 0, 0.2, 1.1, 0.4, 0.8));
    studio_add_specks(s, foam, 0.1, KIND_FOAM, 300);
    photo opaque = studio_shoot(s);
    s->settings.transparent = true;
    photo p = studio_shoot(s);
    cr_expect(alpha_at(s, p, liquid) == 255 && alpha_at(s, p, solid) == 255);
    cr_expect(alpha_at(s, p, V(1.6, 0, 0.9)) == 0 && p.pixels[0][3] == 0);
    EXPECT_NEAR(
        vec3_length(vec3_sub(photo_near(s, p, liquid, 2), photo_near(s, opaque, liquid, 2))), 0, 1);
    // Colours are not multiplied by alpha, so thin foam is still white and edges have no dark rim.
    int veiled = 0;
    for (int i = 0; i < p.width * p.height; i++)
        if (p.pixels[i][3] > 0 && p.pixels[i][3] < 255) {
            veiled++;
            cr_assert_gt(p.pixels[i][1], i % p.width > 190 ? 150 : 40, "pixel %d is dark", i);
        }
    cr_expect_gt(veiled, 400);
    studio_close(s);
}

Test(render_views, colours_come_from_the_keys)
{
    studio *s =
        studio_open(0, 0.04,
                    FROM_THE_FRONT
                    "solid_color: [0, 0, 1]\nfloor_color: [0, 1, 0]\nbackground: [0.8, 0.4, 0.2]");
    studio_add_box(s, BOX(0.9, 0, 0.2, 1.1, 0.4, 0.8));
    photo p = studio_shoot(s);
    vec3 solid = photo_near(s, p, V(1, 0.2, 0.8), 1), ground = photo_near(s, p, V(1.3, 0, 0.6), 0);
    cr_expect(solid.z > solid.x + 80 && ground.y > ground.x + 80);
    vec3 horizon = photo_near(s, p, V(-5, 0.3, -30), 0);
    EXPECT_NEAR(vec3_length(vec3_sub(horizon, V(204, 102, 51))), 0, 2);
    studio_close(s);
}

// Whether some pixel of the legend's corner has nearly that colour, at full light.
static bool legend_has(photo p, vec3 color)
{
    for (int y = 0; y < p.height / 2; y++)
        for (int x = 0; x < p.width / 3; x++) {
            const uint8_t *at = p.pixels[y * p.width + x];
            vec3 shown = V(at[0], at[1], at[2]);
            double ratio = vec3_length(color) / vec3_length(shown);
            if (ratio > 0.7 && ratio < 1.02 &&
                vec3_length(vec3_sub(vec3_scale(shown, ratio), color)) < 6)
                return true;
        }
    return false;
}

Test(render_views, each_kind_has_its_own_colour_from_the_legend)
{
    studio *s = studio_open(0, 0.04, FROM_THE_FRONT "view: kind");
    vec3 colors[5];
    studio_pour(s, BOX(0.6, 0, 0.2, 2, 0.6, 0.8), 0.04, 0);
    for (int kind = 0; kind < 4; kind++)
        studio_add_specks(s, V(0.7 + 0.3 * kind, 0.3, 0.5), 0.06, kind, 6000);
    photo p = studio_shoot(s);
    for (int kind = 0; kind < 5; kind++) {
        colors[kind] = photo_near(s, p, V(0.7 + 0.3 * kind, 0.3, 0.5), 2);
        cr_expect(legend_has(p, colors[kind]), "kind %d", kind);
        for (int other = 0; other < kind; other++)
            cr_expect(vec3_length(vec3_sub(colors[kind], colors[other])) > 50);
    }
    studio_close(s);
}

Test(render_views, faster_is_lighter_up_to_the_top_speed)
{
    studio *s = studio_open(0, 0.04, FROM_THE_FRONT "view: speed\ntop_speed: 3");
    double green[5];
    for (int i = 0; i < 5; i++) {
        s->speck_count = 0;
        studio_add_specks(s, V(1, 0.3, 0.5), 0.06, KIND_FOAM, 3000);
        for (size_t k = 0; k < s->speck_count; k++)
            s->specks[k].velocity = V(0.6 * i, 0, -0.8 * i);
        photo p = studio_shoot(s);
        vec3 color = photo_near(s, p, V(1, 0.3, 0.5), 2);
        cr_expect(legend_has(p, color));
        green[i] = color.y;
    }
    cr_expect(green[0] + 20 < green[1] && green[1] + 20 < green[2] && green[2] + 20 < green[3]);
    EXPECT_NEAR(green[4], green[3], 0);
    studio_close(s);
}

Test(render_views, a_target_far_behind_the_shot_costs_no_detail)
{
    studio *s = studio_open(0, 0.04, FROM_THE_FRONT);
    studio_pour(s, BOX(0.2, 0, 0.2, 1.8, 0.4, 0.8), 0.04, 0);
    photo near = studio_shoot(s);
    s->settings.camera.target.z = -1000;
    photo far = studio_shoot(s);
    cr_expect_lt(photo_differences(near, far, 20), near.width * near.height / 200);
    studio_close(s);
}

Test(render_views, a_two_dimensional_liquid_has_its_colour)
{
    studio *s = studio_open(0, 0.02, FROM_THE_FRONT "background: [1, 1, 1]");
    s->shot.has_domain = false;
    s->shot.extent = BOX(0, 0, 0.49, 2, 1, 0.51);
    studio_pour(s, s->shot.extent, 0.02, 0);
    studio_add_cuboid(s, s->shot.extent);
    vec3 wanted = vec3_scale(s->settings.color, 255);
    for (int from = LIQUID_FROM_MESH; from <= LIQUID_FROM_PARTICLES; from++) {
        s->settings.liquid = from;
        vec3 seen = photo_near(s, studio_shoot(s), V(1, 0.45, 0.5), 1);
        cr_expect(seen.z - seen.x > 0.8 * (wanted.z - wanted.x), "%g, %g, %g", seen.x, seen.y,
                  seen.z);
    }
    studio_close(s);
}

Test(render_views, the_estimate_of_memory_knows_the_plain_views_samples)
{
    studio *s = studio_open(0, 0.04, "size: [8192, 8192]\nview: speed");
    // Four words for each pixel.
    cr_expect_eq(render_stage.estimate(&s->shot, &s->settings).largest_buffer, 1U << 30);
    studio_close(s);
}
