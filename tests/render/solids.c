// Pictures of posed solids and meshes, against those of plain solids in the same place.
#include "render/studio.h"
#include "support/puppets.h"

#define SMALL "size: [160, 96]\ncamera: {position: [1.6, 1.5, 3], target: [1, 0.3, 0.5]}\n"
#define BLOCK BOX(0.8, 0.1, 0.3, 1.2, 0.7, 0.7)

// Every other face of the block is wound the wrong way.
static const char *write_block(const char *name, vec3 shift)
{
    vec3 corners[24];
    for (int i = 0; i < 24; i++) {
        int axis = i / 8, high[3];
        high[axis] = i / 4 % 2;
        high[(axis + 1) % 3] = i % 4 == 1 || i % 4 == 2;
        high[(axis + 2) % 3] = i % 4 >= 2;
        for (int a = 0; a < 3; a++)
            corners[i].at[a] = (high[a] ? BLOCK.max : BLOCK.min).at[a] + shift.at[a];
    }
    return write_quads(name, corners, 6);
}

static photo shoot_next_frame(studio *s, puppets *solids)
{
    puppets_advance(solids);
    s->solids_layer = &solids->frame;
    photo p = studio_shoot(s);
    puppets_close(solids);
    return p;
}

// In water, so with its shadow, and seen through the surface and in it.
Test(render_solids, a_block_looks_the_same_as_a_box_a_turned_box_a_mesh_and_a_sequence)
{
    static const char *const views[] = {SMALL, SMALL "view: speed"};
    write_block("block0.obj", V(0.3, 0.4, 0));
    write_block("block1.obj", V(0, 0, 0));
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        studio *s = studio_open(0, 0.05, views[i]);
        s->shot.first_frame = 0;
        s->shot.thinnest = 0.065;
        studio_add_cuboid(s, BOX(0, 0, 0, 2, 0.4, 1));
        photo empty = studio_shoot(s);
        studio_add_box(s, BLOCK);
        photo plain = studio_shoot(s);
        int covered = photo_differences(empty, plain, 24);
        cr_assert(covered > 300, "%d", covered);
        photo others[] = {
            shoot_next_frame(s, puppets_open(s->rig, &s->shot,
                                             "[{box: {min: [0.7, 0.2, 0.3], max: [1.3, 0.6, 0.7]}, "
                                             "spin: [0, 0, %g]}]",
                                             90 * s->shot.fps)),
            shoot_next_frame(
                s, puppets_open(s->rig, &s->shot,
                                "[{mesh: '%s/block0.obj', keyframes: [{frame: 0, translate: "
                                "[0, 0, 0]}, {frame: 1, translate: [-0.3, -0.4, 0]}]}]",
                                scratch_folder())),
            shoot_next_frame(
                s, puppets_open(s->rig, &s->shot, "[{mesh: '%s/block#.obj'}]", scratch_folder()))};
        for (size_t k = 0; k < COUNT_OF(others); k++)
            cr_expect(photo_differences(plain, others[k], 24) < covered / 50,
                      "view %zu, solid %zu: %d of %d", i, k,
                      photo_differences(plain, others[k], 24), covered);
        studio_close(s);
    }
}

Test(render_solids, a_round_mesh_is_shaded_smoothly)
{
    studio *s = studio_open(0, 0.05, SMALL "solid_color: [1, 1, 1]");
    enum { SIDES = 12 };
    vec3 corners[4 * SIDES];
    for (int i = 0; i < 4 * SIDES; i++) {
        int side = (i / 4 + (i % 4 >= 2)) % SIDES;
        double angle = 2 * M_PI * side / SIDES;
        corners[i] =
            V(i % 4 == 1 || i % 4 == 2 ? 1.5 : 0.5, 0.5 + 0.4 * cos(angle), 0.5 + 0.4 * sin(angle));
    }
    photo p = shoot_next_frame(s, puppets_open(s->rig, &s->shot, "[{mesh: '%s'}]",
                                               write_quads("tube.obj", corners, SIDES)));
    // Across one face, and on from there across the edge to the next.
    double shades[3];
    for (int k = 0; k < 3; k++) {
        double angle = (37.5 + 15 * k) * M_PI / 180;
        shades[k] = photo_near(s, p, V(1, 0.5 + 0.39 * cos(angle), 0.5 + 0.39 * sin(angle)), 0).x;
    }
    double within = shades[0] - shades[1], across = shades[1] - shades[2];
    cr_expect(within > 0.3 * across && across > 0.3 * within && within > 4, "%g, %g", within,
              across);
    studio_close(s);
}

Test(render_solids, each_has_its_colour_and_the_camera_finds_a_body_above_the_tank)
{
    studio *s = studio_open(0, 0.05, "size: [160, 96]\nsolid_color: [0, 0, 1]");
    puppets *solids =
        puppets_open(s->rig, &s->shot,
                     "[{sphere: {center: [0.4, 0.3, 0.5], radius: 0.2}}, "
                     "{sphere: {center: [1, 0.3, 0.5], radius: 0.2}, color: [0, 1, 0]}, "
                     "{sphere: {center: [1.6, 1.7, 0.5], radius: 0.2}, density: 900}]");
    s->solids_layer = &solids->frame;
    photo p = studio_shoot(s);
    double x, y;
    studio_project(s, V(1.6, 1.9, 0.5), &x, &y);
    cr_assert(x > 0 && x < 160 && y > 0 && y < 96, "%g, %g", x, y);
    vec3 fixed = photo_near(s, p, V(0.4, 0.3, 0.5), 1), green = photo_near(s, p, V(1, 0.3, 0.5), 1),
         body = photo_near(s, p, V(1.6, 1.7, 0.5), 1);
    cr_expect(fixed.z > fixed.x + 80 && green.y > green.z + 80 && body.x > body.z + 60);
    puppets_close(solids);
    studio_close(s);
}
