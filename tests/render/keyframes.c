#include "render/keyframes.h"
#include "render/studio.h"
#include "scene/settings.h"

#include <string.h>

static status parse(const char *yaml, render_settings *settings, arena *memory, error *err)
{
    return settings_parse(render_keys, yaml, settings, sizeof *settings, memory, err);
}

Test(render_keyframes, pass_through_their_values_smoothly_and_without_overshoot)
{
    arena memory = {0};
    render_settings settings;
    error err;
    cr_assert_eq(
        parse("camera: {target: [7, 8, 9], keyframes: [{frame: 10, position: [0, 1, 5], fov: 20}, "
              "{frame: 12, position: [4, 3, 5]}, {frame: 30, position: [5, 1, 5], fov: 60}]}",
              &settings, &memory, &err),
        OK, "%s", err.message);
    const double frames[] = {-5, 10, 12, 30, 99}, wanted[] = {0, 0, 4, 5, 5};
    for (size_t i = 0; i < COUNT_OF(frames); i++)
        EXPECT_NEAR(camera_at(&settings.camera, frames[i]).position.x, wanted[i], 0);
    EXPECT_NEAR(camera_at(&settings.camera, 20).fov, 40, 1e-12);
    double last = 0, speed = 0;
    for (int i = 9000; i < 31000; i++) {
        camera_settings now = camera_at(&settings.camera, i / 1000.0);
        cr_assert(now.has_position && now.position.z == 5 && now.target.y == 8);
        cr_assert(now.position.x >= last && now.position.y >= 1 && now.position.y <= 3);
        cr_assert(fabs(1000 * (now.position.x - last) - speed) < 0.01, "a jerk at frame %g",
                  i / 1000.0);
        speed = 1000 * (now.position.x - last);
        last = now.position.x;
    }
    arena_free(&memory);
}

Test(render_keyframes, that_make_no_sense_are_refused)
{
    const char *const cases[][2] = {
        {"camera: {keyframes: [{frame: 5, fov: 9}, {frame: 5, fov: 20}]}", "rising order"},
        {"camera: {keyframes: [{frame: 5}]}", "sets nothing"},
        {"camera: {keyframes: [{fov: 9}]}", "required"},
        {"camera: {keyframes: [{frame: 1, position: [1, 2, 3], target: [1, 2, 3]}]}",
         "also its target"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        arena memory = {0};
        render_settings settings;
        error err;
        cr_assert_eq(parse(cases[i][0], &settings, &memory, &err), BAD_INPUT);
        cr_expect(strstr(err.message, cases[i][1]), "%s", err.message);
        arena_free(&memory);
    }
}

// The sun stays where it is, so the picture at a keyframe is not quite that of a fixed camera.
Test(render_keyframes, move_the_picture)
{
    studio *s = studio_open(0, 0.04,
                            "size: [320, 180]\ncamera: {target: [1, 0.2, 0.5], keyframes: "
                            "[{frame: 1, position: [1, 1, 4]}, {frame: 9, position: [4, 2, 1]}]}");
    studio_add_box(s, BOX(0.1, 0, 0.7, 0.3, 0.2, 0.9));
    double places[3];
    for (int i = 0; i < 3; i++) {
        s->frame = 1 + 4 * i;
        photo p = studio_shoot(s);
        vec3 color = photo_near(s, p, V(0.2, 0.1, 0.8), 1);
        cr_expect(color.x > color.z + 5, "frame %d does not show the box", s->frame);
        studio_project(s, V(0.2, 0.1, 0.8), places + i, &(double){0});
    }
    cr_expect(fabs(places[1] - places[0]) > 5 && fabs(places[2] - places[1]) > 5, "%g, %g, %g",
              places[0], places[1], places[2]);
    studio_close(s);
}
