// The keys that convert a cache's units and axes.
#include "liquid/import/flow.h"
#include "support/shell.h"

#include <stdlib.h>

static imported_frame *first_frame(import_bench *bench, int frame)
{
    MUST(bench->r, import_bench_prepare(bench));
    MUST(bench->r, import_bench_advance(bench, frame));
    return &bench->frame;
}

// Scales by 2, turns z up into y up, and moves by (1, 2, 3).
static void check_conversion(const char *cache, int frame)
{
    import_bench *plain = import_bench_open(cache, 0), *other = import_bench_open(cache, 0);
    import_settings *keys = &other->settings.import;
    keys->has_length_unit = true;
    keys->length_unit = 2; // cm
    keys->scale = 200;
    keys->time_scale = 0.5;
    keys->velocity_scale = 3;
    keys->axes = "x, Z, -y";
    keys->offset = (vec3){{1, 2, 3}};
    const imported_frame *was = first_frame(plain, frame), *is = first_frame(other, frame);
    cr_assert(is->count == was->count && is->deep_count == was->deep_count && is->count > 0);
    for (size_t i = 0; i < 3 * is->count; i++) {
        size_t axis = i % 3, from = i - axis + (3 - axis) % 3;
        double sign = axis == 2 ? -1 : 1;
        cr_assert(fabs(is->position[i] - (2 * sign * was->position[from] + (double)axis + 1)) <=
                  1e-5);
        cr_assert(fabs(is->velocity[i] - 12 * sign * was->velocity[from]) <= 1e-4);
    }
    EXPECT_NEAR(other->shot.spacing, 2 * plain->shot.spacing, 1e-6);
    EXPECT_NEAR(other->shot.fps, 2 * plain->shot.fps, 1e-3);
    cr_expect(plain->shot.up == 2 && other->shot.up == 1);
    import_bench_close(plain);
    import_bench_close(other);
}

static const flow falling = {.across = {6, 6, 6},
                             .spacing = 0.02,
                             .fps = 24,
                             .gravity = {{0, 0, -9.81}},
                             .has_velocities = true,
                             .has_times = true,
                             .frames = 4};

Test(conversion, particles_times_and_the_up_axis_follow_the_keys)
{
    check_conversion(flow_save(&falling, "a"), 2);
}

Test(conversion, so_does_blenders_deep_liquid)
{
    check_conversion(shared_path("caches/blender-uni"), 3);
}

Test(conversion, a_changed_key_makes_the_layer_stale)
{
    flow_save(&falling, "a");
    const char *run = "spindrift run a -o out --stages liquid --frames 0-0";
    SHELL_OK("%s --set liquid.axes=x,z,-y --set liquid.names.velocity=Vel", run);
    SHELL_OK("spindrift run out --stages liquid --frames 0-1 --set 'liquid.axes=[x, z, -y]'");
    static const char *const changes[] = {"axes=y,z,x",   "length_unit=mm",   "scale=2",
                                          "time_scale=2", "velocity_scale=2", "offset=[1,0,0]"};
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        cr_expect_eq(shell("spindrift run out --stages liquid --set 'liquid.%s'", changes[i]), 2);
        char name[32] = {0};
        memcpy(name, changes[i], strcspn(changes[i], "="));
        EXPECT_CONTAINS(shell_stderr(), name);
    }
    expect_refusal(2, "x, y and z once each", "spindrift run a -o b --set liquid.axes=x,x,y");
}
