// Scale, rotation, translation, spin and keyframes, against points worked out by hand.
#include "formats/expected.h"
#include "solids/load.h"
#include "support/settings.h"

#define V(x, y, z) ((vec3){{x, y, z}})
#define BOX "box: {min: [1, 1, 1], max: [3, 5, 7]}" // its middle is at 2, 3, 4

static arena memory;

static void free_memory(void)
{
    arena_free(&memory);
}

TestSuite(placement, .fini = free_memory);

// In a shot that starts at frame 11, with 10 frames a second.
static const shape_settings *placed(const char *yaml)
{
    error err;
    shape_settings *item = test_settings(placed_shape_keys, sizeof *item, yaml);
    load_site site = {.up = 1, .first_frame = 11, .fps = 10, .memory = &memory, .err = &err};
    cr_assert(shape_check(item, &err) == OK &&
                  shapes_load((key_list){.items = item, .count = 1}, sizeof *item, "", &site) == OK,
              "%s", err.message);
    return item;
}

static vec3 point_at(const shape_settings *item, vec3 own, double time)
{
    pose at = shape_pose(item, time);
    return posed_point(&at, own);
}

Test(placement, scales_then_turns_then_moves)
{
    bounds box = shape_bounds(
        placed("{" BOX ", scale: [2, 1, 1], rotate: [90, 0, 0], translate: [10, 0, 0]}"));
    EXPECT_VECTOR(box.min, V(10, 0, 2), 1e-9);
    EXPECT_VECTOR(box.max, V(14, 6, 6), 1e-9);
    box = shape_bounds(
        placed("{mesh: 'builtin:cup', scale: 2, rotate: [0, 0, 90], translate: [0, 5, 0]}"));
    EXPECT_VECTOR(box.min, V(-2, 4, -1), 1e-6);
    EXPECT_VECTOR(box.max, V(0, 6, 1), 1e-6);
    box = shape_bounds(placed("{mesh: 'builtin:cup', scale: [1, -3, 1]}"));
    EXPECT_VECTOR(box.min, V(-0.5, -3, -0.5), 1e-6);
}

Test(placement, turns_about_x_then_y_then_z)
{
    // y goes to z, then to x, then to y; and x stays, goes to -z, and stays.
    const shape_settings *item = placed("{" BOX ", rotate: [90, 90, 90]}");
    EXPECT_VECTOR(point_at(item, V(0, 1, 0), 0), V(2, 4, 4), 1e-12);
    EXPECT_VECTOR(point_at(item, V(1, 0, 0), 0), V(2, 3, 3), 1e-12);
}

Test(placement, spins_about_the_scenes_axes_for_ever)
{
    const shape_settings *item = placed("{" BOX ", rotate: [0, 0, 90], spin: [0, 90, 0]}");
    EXPECT_VECTOR(point_at(item, V(0, 1, 0), 0), V(1, 3, 4), 1e-12);
    EXPECT_VECTOR(point_at(item, V(0, 1, 0), 4001), V(2, 3, 5), 1e-9);
    EXPECT_VECTOR(shape_pose(item, 7.3).spin, V(0, M_PI / 2, 0), 1e-6);
    EXPECT_NEAR(shape_range(item).max.x, 2 + hypot(2, 3), 0.02);
}

Test(placement, each_channel_follows_the_keyframes_that_set_it)
{
    const shape_settings *item =
        placed("{" BOX ", translate: [9, 9, 9], keyframes: [{frame: 21, translate: [0, 0, 0], "
               "rotate: [0, 0, 0]}, {frame: 31, translate: [4, 0, 0]}, {frame: 61, rotate: [0, 0, "
               "720]}]}");
    EXPECT_VECTOR(point_at(item, V(1, 0, 0), 0), V(3, 3, 4), 1e-12);
    EXPECT_VECTOR(point_at(item, V(1, 0, 0), 1.5), V(4, 4, 4), 1e-12);
    EXPECT_VECTOR(point_at(item, V(1, 0, 0), 2), V(5, 3, 4), 1e-12);
    EXPECT_VECTOR(shape_pose(item, 1).velocity, V(4, 0, 0), 1e-6);
    EXPECT_VECTOR(shape_pose(item, 3).spin, V(0, 0, M_PI), 1e-6);
    EXPECT_VECTOR(shape_pose(item, 5).spin, V(0, 0, 0), 0);
    EXPECT_VECTOR(point_at(item, V(1, 0, 0), 99), V(7, 3, 4), 1e-12);
}

Test(placement, smooth_easing_goes_from_rest_to_rest)
{
    const shape_settings *item =
        placed("{" BOX ", easing: smooth, keyframes: [{time: 0, translate: [0, 0, 0]}, {time: 2, "
               "translate: [32, 0, 0]}]}");
    EXPECT_NEAR(shape_pose(item, 0.5).origin.x, 2 + 5, 1e-12);
    EXPECT_NEAR(shape_pose(item, 0).velocity.x, 0, 1e-3);
    EXPECT_NEAR(shape_pose(item, 1).velocity.x, 24, 1e-3);
}
