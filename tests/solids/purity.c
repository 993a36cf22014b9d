// A step of the rigid bodies depends on its arguments alone.
#include "solids/yard.h"

#include <ode/ode.h>
#include <pthread.h>
#include <string.h>

// A heap with joints; or a wall of bricks that is too large for the direct solver.
static yard *open_scene(bool is_wall)
{
    yard *y = yard_open(true);
    for (int i = 0; is_wall && i < 30; i++) {
        int row = i / 10;
        yard_box(y, V(0.21 * (i % 10 + row % 2 * 0.5), 0.05 + 0.1 * row, 0), V(0.2, 0.1, 0.1), 500);
    }
    for (int i = 0; !is_wall && i < 6; i++) {
        vec3 at = V(0.02 * i, 0.1 + 0.11 * i, 0.01 * (i % 2));
        if (i % 3 == 0)
            yard_box(y, at, V(0.2, 0.1, 0.1), 500);
        else if (i % 3 == 1)
            yard_sphere(y, at, 0.05, 900);
        else
            yard_mesh(y, at, yard_cylinder(y, 0.08, 0.1, 12), 200);
        y->loads[i] = (body_load){.impulse = V(0.01, 0, 0), .added_mass = 0.1 * i};
        if (i % 2)
            yard_joint(y, (joint_settings){.type = i / 2,
                                           .solid = i,
                                           .to = i - 1,
                                           .has_to = true,
                                           .anchor = at,
                                           .axis = V(0, 1, 1),
                                           .has_limits = true,
                                           .limits = {0, 20}});
    }
    MUST(y, yard_start(y));
    return y;
}

enum { FRAMES = 8 };

static void *run_frames(void *scene)
{
    yard *y = scene;
    for (int frame = 0; frame < FRAMES; frame++)
        if (rigid_step(y->world, FRAME, y->loads, y->poses) != OK)
            return y;
    return NULL;
}

static bool have_same_bits(const yard *a, const yard *b)
{
    return memcmp((const char *)a->poses, (const char *)b->poses, sizeof a->poses) == 0;
}

Test(purity, a_new_world_each_frame_gives_the_same_bits)
{
    for (int is_wall = 0; is_wall < 2; is_wall++) {
        yard *whole = open_scene(is_wall), *resumed = open_scene(is_wall);
        cr_assert_null(run_frames(whole));
        for (int frame = 0; frame < FRAMES; frame++) {
            rigid_destroy(resumed->world);
            MUST(resumed, rigid_create(&resumed->scene, &resumed->world, &resumed->err));
            dRandSetSeed(77 + (unsigned long)frame);
            yard_run(resumed, FRAME, FRAME);
            cr_expect_eq(dRandGetSeed(), 77 + (unsigned long)frame);
            cr_expect_null(dGetMessageHandler());
        }
        cr_expect(have_same_bits(whole, resumed));
        if (is_wall)
            EXPECT_VECTOR(whole->poses[25].origin, V(1.05, 0.25, 0), 2e-4);
        yard_close(whole);
        yard_close(resumed);
    }
}

Test(purity, two_threads_give_the_bits_of_one)
{
    yard *alone = open_scene(false), *first = open_scene(false), *second = open_scene(false);
    cr_assert_null(run_frames(alone));
    pthread_t thread;
    void *failed = NULL;
    cr_assert_eq(pthread_create(&thread, NULL, run_frames, first), 0);
    cr_expect_null(run_frames(second));
    pthread_join(thread, &failed);
    cr_expect_null(failed);
    cr_expect(have_same_bits(alone, first) && have_same_bits(alone, second));
    yard_close(alone);
    yard_close(first);
    yard_close(second);
}
