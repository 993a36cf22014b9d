#include "render/studio.h"
#include "scene/settings.h"

#include <string.h>

static studio planned(bounds extent, int up, int width, int height, camera_settings camera)
{
    studio s = {.shot = {.up = up, .spacing = 0.001, .extent = extent},
                .settings = {.size = {width, height}, .camera = camera}};
    error err;
    cr_assert(scenery_plan(&s.shot, &s.settings, false, &s.set, &err) == OK, "%s", err.message);
    return s;
}

// How far the extent's corners reach from the picture's middle, where 1 is its edge.
static double reach_of_corners(const studio *s)
{
    double reach = 0;
    for (int k = 0; k < 8; k++) {
        bounds box = s->shot.extent;
        vec3 corner = V((k & 1 ? box.max : box.min).x, (k & 2 ? box.max : box.min).y,
                        (k & 4 ? box.max : box.min).z);
        double x = 0, y = 0;
        studio_project(s, corner, &x, &y);
        reach = fmax(reach, fabs(2 * x / s->settings.size[0] - 1));
        reach = fmax(reach, fabs(2 * y / s->settings.size[1] - 1));
    }
    return reach;
}

Test(render_camera, holds_the_extent_tightly)
{
    const bounds extents[] = {BOX(0, 0, 0, 3, 1, 1), BOX(0, 0, 0, 1, 9, 1),
                              BOX(-5, 2, 1, -4, 3, 40), BOX(0, 0, 0, 2, 1, 0),
                              BOX(900, 900, 900, 1400, 1000, 1100)};
    const int sizes[][2] = {{1280, 720}, {720, 1280}, {500, 500}, {2000, 200}};
    for (size_t e = 0; e < COUNT_OF(extents); e++)
        for (size_t i = 0; i < 4 * COUNT_OF(sizes); i++) {
            camera_settings camera = {.fov = i & 1 ? 28 : 80};
            studio s = planned(extents[e], i & 2 ? 2 : 1, sizes[i / 4][0], sizes[i / 4][1], camera);
            double reach = reach_of_corners(&s);
            cr_expect(reach > (i & 1 ? 0.9 : 0.1) && reach < 0.95, "extent %zu, view %zu: %g", e, i,
                      reach);
        }
}

Test(render_camera, keeps_up_upright_and_does_not_mirror)
{
    for (int up = 1; up <= 2; up++) {
        studio s = planned(BOX(0, 0, 0, 3, 1, 1), up, 640, 360, (camera_settings){.fov = 28});
        vec3 middle = V(1.5, 0.5, 0.5), above = middle;
        above.at[up] += 0.4;
        double x[3], y[3];
        studio_project(&s, middle, &x[0], &y[0]);
        studio_project(&s, above, &x[1], &y[1]);
        studio_project(&s, V(2.5, 0.5, 0.5), &x[2], &y[2]);
        cr_expect(y[1] < y[0] - 30 && fabs(x[1] - x[0]) < 5);
        cr_expect(x[2] > x[0] + 50);
    }
}

Test(render_camera, follows_its_keys)
{
    bounds extent = BOX(0, 0, 0, 3, 1, 1);
    camera_settings camera = {.has_target = true, .target = {{0.5, 0.2, 0.1}}, .fov = 90};
    studio s = planned(extent, 2, 400, 200, camera);
    double x = 0, y = 0;
    studio_project(&s, camera.target, &x, &y);
    EXPECT_NEAR(hypot(x - 200, y - 100), 0, 0.01);
    EXPECT_NEAR(reach_of_corners(&s), 0.94, 0.01);

    camera.has_position = true;
    camera.position = V(0.5, -1.8, 0.1);
    s = planned(extent, 2, 400, 200, camera);
    studio_project(&s, V(1.5, 0.2, 2.1), &x, &y);
    EXPECT_NEAR(x, 250, 0.01);
    EXPECT_NEAR(y, 0, 0.01);

    camera.position = V(0.5, 0.2, 5); // straight down
    s = planned(extent, 2, 400, 200, camera);
    studio_project(&s, V(5.4, 0.2, 0.1), &x, &y);
    EXPECT_NEAR(hypot(x - 300, y - 100), 0, 0.01);
}

Test(render_camera, refuses_to_stand_on_its_own_target)
{
    shot scene = {.up = 1, .spacing = 0.01, .extent = BOX(0, 0, 0, 2, 2, 2)};
    render_settings settings = {
        .size = {64, 64}, .camera = {.has_position = true, .position = {{1, 1, 1}}, .fov = 30}};
    scenery set;
    error err;
    cr_expect(scenery_plan(&scene, &settings, false, &set, &err) == BAD_INPUT);
    cr_expect(strstr(err.message, "render.camera.target"), "%s", err.message);
}

Test(render_settings, bad_keys_are_named)
{
    const char *cases[][2] = {{"size: [0, 100]", "size"},
                              {"size: [100000, 100]", "8192"},
                              {"colour: [1, 1, 1]", "color"},
                              {"color: [0, 128, 255]", "color"},
                              {"clarity: 0", "clarity"},
                              {"camera: {fov: 180}", "fov"},
                              {"camera: {position: [1, 2, .nan]}", "position"},
                              {"camera: {position: [1, 2, 3], target: [1, 2, 3]}", "target"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        render_settings settings;
        arena memory = {0};
        error err = {0};
        status got =
            settings_parse(render_keys, cases[i][0], &settings, sizeof settings, &memory, &err);
        cr_expect(got == BAD_INPUT && strstr(err.message, cases[i][1]), "%s: %s", cases[i][0],
                  err.message);
        arena_free(&memory);
    }
}
