#include "render/studio.h"
#include "support/puppets.h"

#define SMALL "size: [160, 90], antialias: none"

static const double level = 0.4;
static const bounds box = {{{1.2, 0, 1.2}}, {{2.8, 1, 2.8}}};

static studio *sea_open(int lanes, const char *yaml)
{
    studio *s = studio_open(lanes, 0.025, yaml);
    s->shot.domain.max = s->shot.extent.max = V(4, 1, 4);
    s->shot.gravity = V(0, -9.81, 0);
    s->has_volume = true;
    made_sea_declare(&s->shot, level, &box);
    return s;
}

// Particles in the top four cells, from a cell inside the rim, over the grid's rows.
static void fill_box(studio *s)
{
    studio_pour(s, BOX(1.25, 0.2, 1.25, 2.75, level, 2.75), 0.025, 0.3);
    studio_pour(s, BOX(1.2, 0, 1.2, 2.8, 0.2, 2.8), 0.05, 0);
}

static photo shoot_without_box(studio *s, sea_formula *formula)
{
    s->liquid_count = s->triangle_count = 0;
    made_sea_lay(s->rig, &s->shot, formula, &s->ocean_layer);
    s->ocean_layer.sea.band = 0;
    return studio_shoot(s);
}

Test(render_sea, shows_no_seam_from_particles_or_a_mesh)
{
    studio *s = sea_open(0, "{" SMALL ", ripples: 0, camera: {position: [3, 3, 7]}}");
    photo alone = shoot_without_box(s, NULL);
    vec3 water = photo_near(s, alone, V(2, level, 2), 2);
    cr_expect(water.z > water.x + 20, "the sea is not blue");

    made_sea_lay(s->rig, &s->shot, NULL, &s->ocean_layer);
    fill_box(s);
    cr_expect_eq(photo_differences(studio_shoot(s), alone, 8), 0);
    studio_add_cuboid(s, BOX(-0.01, -0.01, -0.01, 4.01, level, 4.01));
    cr_expect_eq(photo_differences(studio_shoot(s), alone, 2), 0);
    studio_close(s);
}

Test(render_sea, shows_splashes_in_the_box_and_outside_it)
{
    studio *s = sea_open(0, "{" SMALL ", camera: {position: [3, 3, 7]}}");
    made_sea_lay(s->rig, &s->shot, NULL, &s->ocean_layer);
    fill_box(s);
    photo before = studio_shoot(s);
    for (int i = 0; i < 2; i++) {
        studio_pour(s, BOX(1.9 + i, 0.6, 1.9, 2.1 + i, 0.8, 2.1), 0.025, 0.3);
        photo after = studio_shoot(s);
        cr_expect(photo_differences(after, before, 12) > 20, "splash %d is missing", i);
        before = after;
    }
    studio_close(s);
}

static made_column swash(const shot *scene, double a, double b)
{
    return (made_column){1.2 * scene->spacing, 0 * (a + b), {0, 0}};
}

Test(render_sea, thin_water_in_the_box_is_the_height_fields_sheet_under_its_splashes)
{
    studio *s = sea_open(0, "{" SMALL ", ripples: 0, camera: {position: [3, 3, 7]}}");
    s->shot.sea_level = 0.03;
    photo alone = shoot_without_box(s, swash);
    made_sea_lay(s->rig, &s->shot, swash, &s->ocean_layer);
    for (int i = 0; i < 3; i++) // stripes, with dry ground between
        studio_pour(s, BOX(1.6 + 0.3 * i, 0, 1.5, 1.7 + 0.3 * i, 0.025, 2.5), 0.025, 0.3);
    cr_expect_eq(photo_differences(studio_shoot(s), alone, 8), 0);
    studio_pour(s, BOX(1.9, 0.1, 1.9, 2.1, 0.3, 2.1), 0.025, 0.3);
    cr_expect(photo_differences(studio_shoot(s), alone, 12) > 20, "the splash is missing");
    studio_close(s);
}

static made_column beach(const shot *scene, double a, double b)
{
    (void)scene;
    return (made_column){level + 0.02 * sin(6 * a + b), fmax(0.4 * (a - 2), 0), {0, 0}};
}

static studio *beach_open(int lanes, const char *yaml)
{
    studio *s = sea_open(lanes, yaml);
    s->solids[s->shot.solids.count++].shape = (shape_settings){
        .is_slope = true, .slope = {.min = V(2, 0, 0), .max = V(4, 0.8, 4), .rises = 1}};
    return s;
}

Test(render_sea, pales_over_a_shore_that_runs_on_beyond_the_domain)
{
    studio *s = beach_open(0, "{" SMALL ", camera: {position: [2, 9, 9], target: [2, 0, 1]}}");
    photo p = shoot_without_box(s, beach);
    for (int z = 2; z > -2; z -= 3) {
        vec3 deep = photo_near(s, p, V(1, level, z), 1),
             shallow = photo_near(s, p, V(2.8, level, z), 1),
             land = photo_near(s, p, V(3.5, 0.6, z), 1);
        cr_expect(deep.x + 15 < shallow.x && shallow.x < land.x, "at z = %d", z);
        cr_expect(deep.z > deep.x && land.x > land.z, "at z = %d", z);
    }
    studio_close(s);
}

Test(render_sea, plain_views_show_the_height_field)
{
    studio *s = sea_open(0, "{" SMALL ", view: speed, camera: {position: [3, 5, 9]}}");
    photo with = shoot_without_box(s, NULL);
    s->shot.sea_level = 0;
    cr_expect(photo_differences(with, shoot_without_box(s, NULL), 20) > 160 * 90 / 5);
    studio_close(s);
}

Test(render_sea, is_the_same_on_one_lane)
{
    studio *s[2];
    photo p[2];
    for (int i = 0; i < 2; i++) {
        s[i] = beach_open(i, "{size: [96, 54], camera: {position: [1, 2, 7]}}");
        made_sea_lay(s[i]->rig, &s[i]->shot, beach, &s[i]->ocean_layer);
        fill_box(s[i]);
        p[i] = studio_shoot(s[i]);
    }
    cr_expect_eq(photo_differences(p[0], p[1], 0), 0);
    studio_close(s[0]);
    studio_close(s[1]);
}

Test(render_sea, the_camera_keeps_the_followed_solid_in_its_place)
{
    studio *s = sea_open(0, "{" SMALL "}");
    puppets *boat = puppets_open(s->rig, &s->shot,
                                 "[{sphere: {center: [2, 0.6, 2], radius: 0.15}, color: [1, 0, 0], "
                                 "keyframes: [{frame: 0, translate: [0, 0, 0]}, "
                                 "{frame: 1, translate: [1, 0, 0]}]}]");
    s->solids_layer = &boat->frame;
    s->shot.sea_box_follows = 0;
    for (s->frame = 0; s->frame < 2; s->frame++, puppets_advance(boat)) {
        vec3 seen = photo_near(s, shoot_without_box(s, NULL), V(2, 0.6, 2), 1);
        cr_expect(seen.x > 2 * seen.z, "it is not there in frame %d", s->frame);
    }
    puppets_close(boat);
    studio_close(s);
}
