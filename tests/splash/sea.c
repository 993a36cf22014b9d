// Fine particles around an ocean's box.
#include "splash/pond.h"

static const double level = 0.1;
static const bounds box = {{{0.2, 0, 0.2}}, {{1, 0.6, 1}}};

// Still, but that the particles at one rim are jolted, and those at the bottom come and go.
static bool box_of_liquid(const pond *p, vec3 start, double time, vec3 *position, vec3 *velocity)
{
    long frame = lround(time * p->scene.fps);
    *position = start;
    *velocity = xyz(start.x < 0.3 && frame % 2 ? -2 : 0, 0, 0);
    return start.y < level && fabs(start.x - 0.6) < 0.36 && fabs(start.z - 0.6) < 0.36 &&
           (start.y > 0.02 || frame % 3);
}

static bool no_liquid(const pond *p, vec3 start, double time, vec3 *position, vec3 *velocity)
{
    return box_of_liquid(p, start, time, position, velocity) && time < 0;
}

static pond *sea_open(int lanes, flow_formula flow, bool has_ocean)
{
    pond *p = pond_open(lanes, 0.02, xyz(1.6, 0.6, 1.2), flow);
    if (has_ocean) {
        made_sea_declare(&p->scene, level, flow == no_liquid ? NULL : &box);
        made_sea_lay(p->r, &p->scene, NULL, &p->ocean);
    }
    pond_start(p, "{}");
    return p;
}

Test(splash_sea, the_rim_is_not_refined)
{
    pond *all[] = {sea_open(0, box_of_liquid, true), sea_open(0, no_liquid, true),
                   sea_open(0, box_of_liquid, false)};
    for (size_t i = 0; i < COUNT_OF(all); i++) {
        pond *p = all[i];
        while (p->frame < 3)
            pond_advance(p);
        cr_expect_eq(p->count == p->coarse_count, p->scene.has_ocean, "in pond %zu", i);
        pond_close(p);
    }
}

Test(splash_sea, a_drop_lands_outside_the_box_and_merges)
{
    vec3 landing[2] = {0};
    for (int lanes = 0; lanes < 2; lanes++) {
        pond *p = sea_open(lanes, box_of_liquid, true);
        pond_advance(p);
        pond_throw(p, xyz(0.8, 0.3, 0.6), xyz(2.5, 0, 0));
        do {
            pond_advance(p);
            cr_assert_eq(p->count, p->coarse_count + 1);
        } while (p->grains[p->coarse_count].state == STATE_BALLISTIC && p->frame < 12);
        landing[lanes] = p->grains[p->coarse_count].position;
        cr_expect_eq(p->grains[p->coarse_count].state, STATE_IMPACT);
        EXPECT_NEAR(landing[lanes].y, level, 0.02);
        EXPECT_NEAR(landing[lanes].x, 0.8 + 2.5 * sqrt(2 * 0.2 / 9.81), 0.03);
        pond_advance(p);
        cr_assert_eq(p->count, p->coarse_count);
        for (size_t i = 0; i < p->count; i++)
            EXPECT_NEAR(p->grains[i].volume, p->coarse[i].volume, 1e-11);
        pond_close(p);
    }
    cr_expect_arr_eq(landing, landing + 1, sizeof *landing);
}
