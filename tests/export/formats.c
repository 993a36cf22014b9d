// Exported files, read back by our own readers and by other people's.
#include "formats/formats.h"
#include "export/decimal.h"
#include "export/layers.h"
#include "formats/mesh_file.h"

#include <float.h>
#include <stdio.h>

#define READ_BACK " '" SOURCE_FOLDER "/tests/export/read_back.py' "

static const char *export_one(const char *layer_name, int number, const char *extension,
                              const char *up)
{
    error err;
    char name[32], frames[16];
    snprintf(frames, sizeof frames, "%d", number);
    snprintf(name, sizeof name, "%s%d.%s", layer_name, number, extension);
    spindrift_export_options options = {.size = sizeof options,
                                        .layer = layer_name,
                                        .output = scratch_path(name),
                                        .frames = frames,
                                        .up = up};
    SUCCEEDS(spindrift_export(NULL, scratch_path("a"), &options, &err));
    return options.output;
}

// Sizes on either side of a block of records, and past the sink's buffer.
Test(export, particles_come_back_bit_for_bit)
{
    const size_t sizes[] = {0, 1, 340, 341, 342, 30011};
    const char *const extensions[] = {"bgeo", "vtk", "ply", "csv"};
    host_frame f = {0};
    for (int n = 0; n < (int)COUNT_OF(sizes); n++) {
        export_sample(&f, "whitewater", n, sizes[n]);
        export_sample_write("whitewater", n, sizes[n]);
        for (size_t e = 0; e < COUNT_OF(extensions); e++) {
            error err;
            point_file got;
            SUCCEEDS(point_file_read(export_one("whitewater", n, extensions[e], NULL), &got, &err));
            cr_assert_eq(got.count, sizes[n]);
            const void *arrays[] = {got.position, got.velocity, got.id};
            const char *const names[] = {"position", "velocity", "id"};
            for (size_t k = 0; k < COUNT_OF(names) && got.count; k++) {
                const dataset *want = frame_find(&f, names[k]);
                cr_expect(arrays[k] && memcmp(arrays[k], want->data, dataset_bytes(want)) == 0,
                          "%s of %zu rows differs in .%s", names[k], sizes[n], extensions[e]);
            }
            point_file_free(&got);
        }
    }
    frame_free(&f);
}

Test(export, meshes_come_back_turned)
{
    const char *const extensions[] = {"ply", "obj", "stl"};
    host_frame f = {0};
    export_sample(&f, "surface", 1, 7001);
    export_sample_write("surface", 1, 7001);
    const float *position = frame_find(&f, "position")->data;
    const int32_t *corners = frame_find(&f, "triangles")->data;
    for (size_t e = 0; e < COUNT_OF(extensions); e++) {
        error err;
        arena memory = {0};
        triangle_mesh got;
        SUCCEEDS(mesh_file_read(export_one("surface", 1, extensions[e], "y"), &memory, &got, &err));
        cr_assert_eq(got.triangle_count, 7001);
        size_t wrong = 0;
        for (size_t i = 0; i < 3 * got.triangle_count; i++) {
            const float *a = got.position[got.triangles[i / 3][i % 3]];
            const float *b = position + 3 * (size_t)corners[i];
            wrong += a[0] != b[0] || a[1] != b[2] || a[2] != -b[1];
        }
        cr_expect_eq(wrong, 0, "%zu corners differ in .%s", wrong, extensions[e]);
        arena_free(&memory);
    }
    frame_free(&f);
}

Test(export, the_sea_faces_up_whichever_axis_that_is)
{
    for (int number = 1; number <= 4; number++) {
        error err;
        arena memory = {0};
        triangle_mesh got;
        int up = number <= 2 ? 1 : 2;
        export_sample_write("ocean", number, 7);
        SUCCEEDS(mesh_file_read(export_one("ocean", number, "ply", up == 1 ? "y" : "z"), &memory,
                                &got, &err));
        double area = 0;
        for (size_t i = 0; i < got.triangle_count; i++) {
            const int32_t *t = got.triangles[i];
            const float *a = got.position[t[0]], *b = got.position[t[1]], *c = got.position[t[2]];
            int p = (up + 1) % 3, q = (up + 2) % 3;
            area += ((b[p] - a[p]) * (c[q] - a[q]) - (b[q] - a[q]) * (c[p] - a[p])) / 2;
        }
        EXPECT_NEAR(area, 4 * 6 * 0.25 * 0.25, 1e-6);
        arena_free(&memory);
    }
}

Test(export, decimals_are_short_and_exact)
{
    const struct {
        float value;
        const char *written;
    } cases[] = {{0, "0"},        {-0.0F, "-0"},     {0.1F, "0.1"},
                 {-250, "-250"},  {1e-4F, "0.0001"}, {1.5e-7F, "1.5e-7"},
                 {1e10F, "1e10"}, {1e-45F, "1e-45"}, {FLT_MAX, "3.4028235e38"}};
    char written[DECIMAL_LIMIT + 1];
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        *decimal_float(written, cases[i].value) = '\0';
        cr_expect_str_eq(written, cases[i].written);
    }
    size_t wrong = 0;
    for (uint32_t bits = 0; bits < 0x7f800000; bits += 1 << 14)
        for (uint32_t step = 0; step < 3; step++) { // a round pattern, and one on either side
            uint32_t pattern = bits + (step == 2 ? (1 << 14) - 1 : step);
            float value;
            memcpy(&value, &pattern, sizeof value);
            *decimal_float(written, value) = '\0';
            wrong += strtof(written, NULL) != value || (float)strtod(written, NULL) != value;
        }
    cr_expect_eq(wrong, 0);
}

Test(export, other_software_reads_the_same_values)
{
    const char *python = readers_python();
    const char *const layers[] = {"liquid", "splash", "whitewater", "surface", "solids"};
    for (size_t i = 0; i < COUNT_OF(layers); i++) {
        export_sample_write(layers[i], 1001, 0);
        export_sample_write(layers[i], 1002, 701);
        export_sample_write(layers[i], 1003, 8);
    }
    export_sample_write("ocean", 2, 7);
    SHELL_OK("%s" READ_BACK "a out liquid splash splash:impact,deep:y whitewater "
             "whitewater:foam,mist surface::y solids ocean::z",
             python);
    EXPECT_CONTAINS(shell_stdout(), "132 files match");
}

Test(slow, export_of_simulated_shots_reads_back)
{
    const char *python = readers_python();
    SHELL_OK("spindrift run dam-break -o a --stages liquid,splash,whitewater,surface --frames 1-14 "
             "--set liquid.spacing=0.06 && %s" READ_BACK
             "a a-out liquid splash whitewater::z surface::z solids",
             python);
    EXPECT_CONTAINS(shell_stdout(), "420 files match");
    SHELL_OK("spindrift run breach -o b --stages liquid --frames 1-2 --set liquid.spacing=0.15 && "
             "%s" READ_BACK "b b-out liquid liquid:particles:z ocean",
             python);
    EXPECT_CONTAINS(shell_stdout(), "36 files match");
}
