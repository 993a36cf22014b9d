// Blender's OpenVDB files, whole and damaged. tests/liquid/import/deep.c has their grids.
#include "base/files.h"
#include "formats/expected.h"
#include "formats/made.h"
#include "formats/needs_vdb.h"
#include "formats/sequence.h"

#include <stdio.h>

static made_file load_shared(const char *name)
{
    made_file file;
    error err;
    cr_assert_eq(file_read(shared_path(name), 1 << 20, (char **)&file.bytes, &file.size, &err), OK);
    return file;
}

static void expect_refusal(const char *path, const char *part)
{
    point_file file;
    error err;
    cr_assert_eq(point_file_read(path, &file, &err), BAD_INPUT, "%s", part);
    EXPECT_SAYS(err.message, part);
}

Test(vdb, blenders_frames_have_its_counts_and_bounds)
{
    needs_vdb();
    arena memory = {0};
    const node *expected = expected_load(&memory, "caches/blender-vdb/expected.json");
    sequence files;
    error err;
    cr_assert_eq(
        sequence_open(shared_path("caches/blender-vdb/config/config_0017.uni"), &files, &err), OK);
    cr_expect(files.is_blender && files.count == 3);
    for (const node *want = node_find(expected, "frames")->first; want; want = want->next) {
        char path[PATH_LIMIT];
        point_file file;
        cr_assert_eq(sequence_path(&files, (int)expected_number(want, "frame"), path, &err), OK);
        cr_assert_eq(point_file_read(path, &file, &err), OK, "%s", err.message);
        cr_expect_eq(file.count, (size_t)expected_number(want, "count"));
        EXPECT_VECTOR(file.box.min, expected_vector(node_find(want, "min")), 2e-6);
        EXPECT_VECTOR(file.box.max, expected_vector(node_find(want, "max")), 2e-6);
        point_file_free(&file);
    }
    sequence_close(&files);
    arena_free(&memory);
}

Test(vdb, a_frame_that_is_cut_renamed_or_alone_is_refused)
{
    needs_vdb();
    const char *name = "bake/data/fluid_data_0016.vdb";
    made_file whole = load_shared("caches/blender-vdb/data/fluid_data_0016.vdb");
    expect_refusal(made_save(&whole, name, false), "config_0016.uni: missing");
    made_save_and_free(load_shared("caches/blender-vdb/config/config_0016.uni"),
                       "bake/config/config_0016.uni", false);
    expect_refusal(made_save(&whole, "bake/data/water.vdb", false), "fluid_data_####.vdb");
    uint32_t state = 5;
    for (size_t cut = 1; cut < whole.size; cut += 1 + (size_t)(test_random(&state) * 4000))
        expect_refusal(made_save(&(made_file){whole.bytes, whole.size - cut}, name, false),
                       "truncated");
    point_file file;
    error err;
    cr_assert_eq(point_file_read(made_save_and_free(whole, name, true), &file, &err), OK);
    cr_expect_eq(file.count, 8242);
    point_file_free(&file);
}

// With another name for its velocities, a Blender frame is a point grid like any other tool's.
Test(vdb, other_point_grids_go_by_their_own_transform)
{
    needs_vdb();
    const char *name = "caches/blender-vdb/data/fluid_data_0016.vdb";
    made_file made = load_shared(name);
    for (unsigned char *at; (at = memmem(made.bytes, made.size, "particles_velocity", 18));)
        at[0] = 'b';
    const char *path = made_save_and_free(made, "points", false);
    point_options options = {.names = {.velocity = "barticles_velocity", .id = "U"}};
    point_file plain, placed;
    error err;
    cr_assert_eq(point_file_read_with(path, &options, &plain, &err), OK, "%s", err.message);
    cr_assert_eq(point_file_read(shared_path(name), &placed, &err), OK);
    cr_assert(plain.count == placed.count && plain.attribute_count == 2 && plain.id);
    const double corner[3] = {1, -2.00625, 0.50625}, speed = 2.5 * 0.0625;
    size_t wrong = 0;
    for (size_t i = 0; i < 3 * plain.count; i++)
        wrong += !(fabs(plain.position[i] + corner[i % 3] - placed.position[i]) <= 1e-6) ||
                 !(fabs(plain.velocity[i] * speed - placed.velocity[i]) <= 1e-6) ||
                 plain.id[i / 3] > 1;
    cr_expect_eq(wrong, 0);
    point_file_free(&plain);
    point_file_free(&placed);
}
