// Bad files each get one message, which starts with the file and ends with a remedy.
#include "base/files.h"
#include "formats/made.h"
#include "formats/stream.h"
#include "formats/uni.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { COUNT = 12 };

static made_file sample(int kind)
{
    float position[3 * COUNT], velocity[3 * COUNT];
    uint64_t id[COUNT];
    uint32_t state = 1;
    for (int i = 0; i < 3 * COUNT; i++) {
        position[i] = test_random(&state);
        velocity[i] = test_random(&state);
        id[i / 3] = (uint64_t)i;
    }
    made_points points = {COUNT, position, velocity, id, NULL, NULL};
    return kind == 0 ? made_bgeo(points) : made_vtk(points, kind == 1);
}

static void check_message(const error *err)
{
    cr_assert_eq(err->status, BAD_INPUT, "%s", err->message);
    cr_assert(strstr(err->message, scratch_folder()) == err->message && strstr(err->message, "; "),
              "%s", err->message);
}

static void expect_refusal(const char *path, const char *part)
{
    point_file file;
    error err;
    cr_assert_neq(point_file_read(path, &file, &err), OK, "%s", part);
    check_message(&err);
    EXPECT_SAYS(err.message, part);
}

// Gives whether it was read, with velocities.
static bool survives(const char *path)
{
    point_file file;
    error err;
    if (point_file_read(path, &file, &err) != OK) {
        check_message(&err);
        return false;
    }
    for (size_t i = 0; i < 3 * file.count; i++)
        cr_assert(isfinite(file.position[i]) && (!file.velocity || isfinite(file.velocity[i])));
    bool is_whole = file.velocity != NULL;
    point_file_free(&file);
    return is_whole;
}

static made_file load(const char *path)
{
    made_file file;
    error err;
    cr_assert_eq(file_read(path, 1 << 20, (char **)&file.bytes, &file.size, &err), OK);
    return file;
}

// Only a closing mark, or the last digits of a text, can go unnoticed. A VTK file that ends between
// two arrays is a whole one with fewer attributes, which the importer then misses.
Test(damage, no_truncation_passes_for_the_whole_file)
{
    for (int kind = 0; kind < 3; kind++)
        for (int gzipped = 0; gzipped < 2; gzipped++) {
            made_file whole = load(made_save_and_free(sample(kind), "whole", gzipped));
            size_t spare = gzipped ? 0 : kind == 2 ? strlen("0.123456789\n\n") : 2 - (size_t)kind;
            for (size_t size = 0; size < whole.size - spare; size++)
                cr_assert_not(survives(made_save(&(made_file){whole.bytes, size}, "cut", false)),
                              "kind %d at %zu of %zu", kind, size, whole.size);
            free(whole.bytes);
        }
}

static void mutate(made_file *file, size_t within, uint32_t *state)
{
    static const char likely[] = "\xff\x7f\x80 \n-9e.";
    for (int changes = 1 + (int)(3 * test_random(state)); changes > 0; changes--) {
        size_t at = (size_t)(test_random(state) * (float)within);
        int value = (int)(test_random(state) * 512);
        file->bytes[at] = (unsigned char)(value < 256 ? value : likely[value % sizeof likely]);
    }
}

Test(damage, mutations_never_crash)
{
    uint32_t state = 2024;
    int refused = 0;
    for (int round = 0; round < 3000; round++) {
        made_file file = sample(round % 3);
        mutate(&file, round % 2 ? 100 : file.size, &state);
        refused += !survives(made_save_and_free(file, "changed", round % 7 == 0));
    }
    cr_expect_gt(refused, 1000);
}

static made_file inflate_file(const char *path)
{
    made_file file = {0};
    stream in;
    error err;
    cr_assert(stream_open(&in, path, &err) == OK && stream_fill(&in, STREAM_WINDOW) == OK);
    made_add(&file, in.window, in.end);
    stream_close(&in);
    return file;
}

static bool bake_survives(void)
{
    char path[PATH_LIMIT];
    snprintf(path, sizeof path, "%s", made_path("bake/data/pp_0001.uni"));
    if (!survives(path))
        return false;
    uni_config config;
    float *grid = NULL;
    error err;
    cr_assert_eq(uni_read_config(path, &config, &err), OK);
    if (uni_read_grid(path, UNI_VELOCITY_GRID, &config, &grid, &err) != OK)
        check_message(&err);
    bool has_grid = grid != NULL;
    free(grid);
    return has_grid;
}

Test(damage, each_file_of_a_blender_frame_is_checked)
{
    static const char *const parts[] = {"bake/data/pp_0001.uni", "bake/data/pVel_0001.uni",
                                        "bake/data/vel_0001.uni", "bake/config/config_0001.uni"};
    float point[3] = {1.5F, 1.5F, 1.5F}, grid[3 * 27] = {0};
    made_save_bake(&(made_bake){{3, 3, 3}, 0, 1, point, point, grid, NULL}, "bake", 1);
    uint32_t state = 7;
    for (size_t part = 0; part < COUNT_OF(parts); part++) {
        cr_assert(bake_survives());
        made_file whole = inflate_file(made_path("%s", parts[part]));
        for (size_t size = 0; size < whole.size; size += 3) {
            made_save(&(made_file){whole.bytes, size}, parts[part], true);
            cr_assert_not(bake_survives(), "%s at %zu", parts[part], size);
            made_file changed = {0};
            made_add(&changed, whole.bytes, whole.size);
            mutate(&changed, size % 2 ? 28 : whole.size, &state);
            made_save_and_free(changed, parts[part], true);
            bake_survives();
        }
        made_save_and_free(whole, parts[part], true);
    }
    remove(made_path("%s", parts[1]));
    expect_refusal(made_path("%s", parts[0]), "pVel_0001.uni: missing");
}

Test(damage, a_header_that_claims_too_much_is_refused)
{
    for (int gzipped = 0; gzipped < 2; gzipped++) {
        made_file file = sample(0);
        file.bytes[9] = 0x10;
        expect_refusal(made_save_and_free(file, "a", gzipped), "claims 268435468 entries");
        static const char *const bodies[] = {
            "POINTS 299999999 float\n1 2 3\n", "POINTS 18446744073709551615 double\n",
            "POINTS 0 float\nCELLS 4000000000 8000000000\n",
            "POINTS 0 float\nFIELD f 1\nv 1048576 17592186044416 double\n"};
        for (size_t i = 0; i < 2 * COUNT_OF(bodies); i++) {
            file = (made_file){0};
            made_text(&file, "# vtk DataFile Version 3.0\n\n%s\nDATASET POLYDATA\n%s",
                      i % 2 ? "ASCII" : "BINARY", bodies[i / 2]);
            expect_refusal(made_save_and_free(file, "a", gzipped), "the header claims");
        }
    }
}

Test(damage, the_size_that_gzip_records_is_not_trusted)
{
    made_file file = sample(0);
    file.bytes[9] = 0x01;
    made_file packed = load(made_save_and_free(file, "a", true));
    memset(packed.bytes + packed.size - 4, 0xff, 4);
    expect_refusal(made_save_and_free(packed, "a", false), "gzip stream is damaged");

    // Two members, as parallel compressors write, of which only the last one's size is at the end.
    made_file whole = sample(0);
    made_file first = load(made_save(&(made_file){whole.bytes, 400}, "a", true));
    made_file last = load(made_save(&(made_file){whole.bytes + 400, whole.size - 400}, "a", true));
    made_file both = {0};
    made_add(&both, first.bytes, first.size);
    made_add(&both, last.bytes, last.size);
    cr_expect(survives(made_save_and_free(both, "a", false)));
    free(whole.bytes), free(first.bytes), free(last.bytes);
}

Test(damage, values_that_are_not_finite_are_named)
{
    float good[6] = {0}, bad[6] = {0, 0, 0, 0, NAN, 0};
    made_file file = made_bgeo((made_points){.count = 2, .position = bad});
    expect_refusal(made_save_and_free(file, "a", true), "point 1: its position is not finite");
    bad[4] = -INFINITY;
    file = made_vtk((made_points){.count = 2, .position = good, .velocity = bad}, false);
    expect_refusal(made_save_and_free(file, "a", false), "point 1: its velocity is not finite");
}

Test(damage, other_files_are_named_with_a_remedy)
{
#define VTK_START "# vtk DataFile Version 3.0\nx\nASCII\nDATASET "
    static const char *const cases[][2] = {
        {"\x7fNSJb[+\x0b", ".bhclassic"},
        {"scf1 and then Blosc blocks", ".bgeo.sc"},
        {"<?xml version=\"1.0\"?>\n<VTKFile type=\"PPolyData\">", "Merge Blocks"},
        {"Dear reader, this is a letter.", "not a particle file"},
        {"", "truncated"},
        {VTK_START "STRUCTURED_POINTS\n", "save them as POLYDATA"},
        {VTK_START "POLYDATA\nPOINTS 1 float\n0,5 1,5 2,5\n", "line 6: \"0,5\""},
        {VTK_START "POLYDATA\nPOINTS 1 double\n1e300 0 0\n", "not finite"},
        {VTK_START "POLYDATA\nPOINTS 1 float\n0 0 0\nPOINT_DATA 2\n", "for 2 points"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        made_file file = {0};
        made_text(&file, "%s", cases[i][0]);
        expect_refusal(made_save_and_free(file, "a.bgeo", false), cases[i][1]);
    }
    cr_assert_eq(mkfifo(made_path("pipe.bgeo"), 0600), 0);
    expect_refusal(made_path("pipe.bgeo"), "not a regular file");
}
