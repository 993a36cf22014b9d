// Solids in a height field: the bed, terrain, and those that move.
#include "archive/archive.h"
#include "archive/samples.h"
#include "liquid/ocean/basin.h"

#include <png.h>

// Five by three. It rises to the right, and half as fast down the image.
static void write_ramp(png_uint_32 format, int gain)
{
    uint16_t deep[15];
    uint8_t shallow[45] = {0};
    for (int k = 0; k < 15; k++) {
        shallow[k] = (uint8_t)(gain * (2 * (k % 5) + k / 5));
        deep[k] = (uint16_t)(257 * shallow[k]);
    }
    png_image image = {.version = PNG_IMAGE_VERSION, .width = 5, .height = 3, .format = format};
    cr_assert(png_image_write_to_file(&image, scratch_path("bed.png"), 0,
                                      format == PNG_FORMAT_LINEAR_Y ? (void *)deep : shallow, 0,
                                      NULL));
}

static double mesh_volume(const char *name)
{
    host_frame f = {0};
    error err;
    SUCCEEDS(archive_read_frame(scratch_path(name), "solids", 1, false, &f, &err));
    const dataset *triangles = frame_find(&f, "triangles");
    const float(*position)[3] = frame_find(&f, "position")->data;
    double sum = 0;
    for (size_t i = 0; i < triangles->rows; i++) {
        vec3 p[3];
        for (size_t k = 0; k < 9; k++)
            p[k / 3].at[k % 3] = position[((const int32_t *)triangles->data)[3 * i + k / 3]][k % 3];
        sum += vec3_dot(p[0], vec3_cross(p[1], p[2])) / 6;
    }
    frame_free(&f);
    return sum;
}

Test(ocean_bed, follows_a_terrain_of_16_or_8_bits_whichever_axis_is_up)
{
    for (int is_z_up = 0; is_z_up < 2; is_z_up++) {
        const char *corner = is_z_up ? "4, 2, 2.55" : "4, 2.55, 2";
        write_ramp(is_z_up ? PNG_FORMAT_GRAY : PNG_FORMAT_LINEAR_Y, 10);
        BASIN_RUN(
            "a",
            "{up: %c, frames: 1, domain: {min: [0, 0, 0], max: [%s]}, liquid: {solver: hybrid, "
            "spacing: 0.1, ocean: "
            "{level: 0.5}}, solids: [{terrain: {image: bed.png, min: [0, 0, 0], max: [%s]}}]}",
            "yz"[is_z_up], corner, corner);
        basin b = basin_frame("a", 1);
        for (size_t k = 0; k < b.count; k++) {
            size_t i = k / b.size[1], j = k % b.size[1];
            double x = ((double)i + 0.5) * b.cell, across = ((double)j + 0.5) * b.cell;
            EXPECT_NEAR(b.bed[k], 0.2 * x + 0.1 * (is_z_up ? 2 - across : across), 1e-5);
        }
        EXPECT_NEAR(mesh_volume("a"), 8 * (0.5 + 2.55 / 4), 1e-4);
    }
    write_ramp(PNG_FORMAT_GRAY, 11);
    expect_refusal(2, "out of date, because a terrain has changed", "spindrift run a.yaml -o a");
    expect_refusal(2, "a terrain stands still",
                   "spindrift run a.yaml -o b --set solids.0.density=500");
    expect_refusal(2, "bed.png: it is damaged or not a PNG",
                   "truncate -s -20 bed.png && spindrift run a.yaml -o b");
    write_ramp(PNG_FORMAT_RGB, 10);
    expect_refusal(2, "bed.png: it is a colour image", "spindrift run a.yaml -o b");
    expect_refusal(2, "bed.png", "rm bed.png && spindrift run a.yaml -o b");
}

Test(ocean_bed, of_terrain_holds_up_particles_too)
{
    write_ramp(PNG_FORMAT_LINEAR_Y, 10);
    BASIN_RUN("a", "{frames: 8, domain: {min: [0, 0, 0], max: [0.4, 0.4, 0.2]}, liquid: {spacing: "
                   "0.02, sources: [{box: {min: "
                   "[0.2, 0, 0], max: [0.4, 0.25, 0.2]}}]}, solids: [{terrain: {image: bed.png, "
                   "min: [0, 0, 0], max: [0.4, 0.255, 0.2]}}]}");
    host_frame f = {0};
    error err;
    SUCCEEDS(archive_read_frame(scratch_path("a"), "liquid", 8, false, &f, &err));
    const dataset *position = frame_find(&f, "position");
    cr_assert(position->rows > 500);
    for (size_t i = 0; i < position->rows; i++) {
        const float *p = (const float *)position->data + 3 * i;
        cr_assert(p[1] >= 0.2 * p[0] + 0.1 * p[2] - 1e-4, "particle %zu is under the ground", i);
    }
    frame_free(&f);
}

Test(ocean_bed, leaves_out_a_bridge_but_not_what_stands_on_land)
{
    BASIN_RUN("a", "{frames: 1, domain: {min: [0, 0, 0], max: [4, 3, 1]}, liquid: {solver: hybrid, "
                   "spacing: 0.5, ocean: {level: 1}}, "
                   "solids: [{box: {min: [1, 1.5, 0], max: [3, 1.6, 1]}}, {box: {min: [2, 0, 0], "
                   "max: [4, 1.5, 1]}}]}");
    basin b = basin_frame("a", 1);
    const double tops[] = {0, 0, 1.6, 1.5};
    for (size_t i = 0; i < COUNT_OF(tops); i++)
        EXPECT_NEAR(b.bed[i], tops[i], 1e-5);
}

Test(ocean_solids, raise_the_level_by_what_they_displace)
{
    BASIN_RUN("a", "{fps: 0.2, frames: 2, domain: {min: [0, 0, 0], max: [2, 2, 2]}, liquid: "
                   "{solver: hybrid, spacing: 0.05, ocean: {level: 1}}, "
                   "solids: [{sphere: {center: [1, 1.5, 1], radius: 0.3}, easing: smooth, "
                   "keyframes: [{time: 0, translate: [0, 0, 0]}, "
                   "{time: 4, translate: [0.1, -1, 0]}]}]}");
    EXPECT_NEAR(basin_logged("a", "ocean_volume", 0), 4, 1e-9);
    EXPECT_NEAR((basin_volume(basin_frame("a", 2)) - 4) / (4 * M_PI / 3 * 0.027), 1, 0.03);
}

Test(ocean_solids, float_upright_as_deep_as_archimedes_says_and_drift_with_the_current)
{
    BASIN_RUN("a", "{fps: 0.125, frames: 2, domain: {min: [0, 0, 0], max: [8, 2, 4], open: [-x, "
                   "+x, -z, +z]}, liquid: {solver: hybrid, "
                   "spacing: 0.1, ocean: {level: 1, current: [0.5, 0]}}, solids: [{box: {min: [1, "
                   "1.1, 1.5], max: [2, 1.4, 2.5]}, "
                   "rotate: [0, 0, 20], density: 600}]}");
    EXPECT_NEAR(basin_logged("a", "\"position\"", 1), 1.15 - 0.6 * 0.3, 0.006);
    EXPECT_NEAR(basin_logged("a", "\"rotation\"", 3), 0, 0.01);
    EXPECT_NEAR(basin_logged("a", "\"velocity\"", 0), 0.4, 0.1);
}

// It is heavier than its shell of water. A wide body can also pump a basin's own waves.
Test(ocean_solids, float_on_a_hollow_and_come_to_rest_in_a_small_basin)
{
    static const char tray[] =
        "v -.5 0 -.5\nv .5 0 -.5\nv .5 0 .5\nv -.5 0 .5\nv -.5 .6 -.5\nv .5 .6 -.5\n"
        "v .5 .6 .5\nv -.5 .6 .5\nf 1 2 3 4\nf 1 5 6 2\nf 2 6 7 3\nf 3 7 8 4\nf 4 8 5 1\n";
    put_file(scratch_path("tray.obj"), tray, strlen(tray));
    BASIN_RUN(
        "a",
        "{fps: 0.05, frames: 4, domain: {min: [0, 0, 0], max: [3, 2, 3]}, liquid: {solver: hybrid, "
        "spacing: 0.04, ocean: {level: 1}}, "
        "solids: [{mesh: tray.obj, translate: [1.4, 0.9, 1.5], density: 8000, thickness: 0.01}]}");
    basin b = basin_frame("a", 4);
    double level = basin_volume(b) / ((double)b.count * b.cell * b.cell), side = 1.08,
           weight = 8 * 0.01 * 3.4;
    EXPECT_NEAR(basin_swing(b, level, NULL), 0, 0.02);
    EXPECT_NEAR(level - basin_logged("a", "\"position\"", 1) + 0.04, weight / (side * side), 0.03);
}
