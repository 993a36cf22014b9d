#include "archive/samples.h"

#include <criterion/redirect.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ROWS = 100 };

static const char *fresh_frame(const char *layer_name)
{
    return sample_write(scratch_folder(), layer_name, 1, ROWS);
}

static void expect_refusal(const char *layer_name, const char *words)
{
    error err;
    host_frame f = {0};
    REFUSED(archive_verify_frame(scratch_folder(), layer_name, 1, &f, &err), BAD_INPUT, words);
    cr_expect(strstr(err.message, ".0001."), "no place in: %s", err.message);
    frame_free(&f);
}

static frame_state probe(const char *layer_name)
{
    error err;
    frame_state state;
    SUCCEEDS(archive_probe_frame(scratch_folder(), layer_name, 1, &state, &err));
    return state;
}

static hid_t chunked(hsize_t rows, hsize_t columns)
{
    hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_chunk(creation, 2, (hsize_t[]){rows, columns});
    return creation;
}

Test(archive_reader, takes_datasets_as_other_writers_store_them)
{
    float values[ROWS][3];
    uint32_t seed = 5;
    for (int i = 0; i < 3 * ROWS; i++)
        values[i / 3][i % 3] = test_random(&seed);
    hid_t layouts[] = {H5P_DEFAULT, chunked(7, 2), chunked(33, 2), chunked(64, 3)};
    H5Pset_fletcher32(layouts[2]); // before the others, where we put it after
    H5Pset_shuffle(layouts[2]);
    H5Pset_deflate(layouts[2], 9);
    H5Pset_fletcher32(layouts[3]);
    error err;
    host_frame f = {0};
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        replace_dataset(fresh_frame("liquid"), "velocity", H5T_IEEE_F32LE, ROWS, 3, layouts[i],
                        values);
        SUCCEEDS(archive_read_frame(scratch_folder(), "liquid", 1, true, &f, &err));
        cr_expect(memcmp(frame_find(&f, "velocity")->data, (void *)values, sizeof values) == 0);
    }
    frame_free(&f);
}

Test(archive_reader, refuses_wrong_types_shapes_and_values)
{
    static const double zeros[4 * ROWS];
    static const struct {
        const char *name;
        bool is_double;
        hsize_t rows, width;
        const char *words;
    } cases[] = {{"position", true, ROWS, 3, "/position is float64, not float32"},
                 {"velocity", false, ROWS, 4, "/velocity has 4 numbers a row, not 3"},
                 {"age", false, ROWS - 1, 1, "/age has 99 rows, but /position has 100"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        replace_dataset(fresh_frame("whitewater"), cases[i].name,
                        cases[i].is_double ? H5T_IEEE_F64LE : H5T_IEEE_F32LE, cases[i].rows,
                        cases[i].width, H5P_DEFAULT, zeros);
        expect_refusal("whitewater", cases[i].words);
        cr_expect_eq(probe("whitewater"), FRAME_DAMAGED);
    }
    replace_dataset(fresh_frame("liquid"), "position", H5T_IEEE_F32BE, ROWS, 3, H5P_DEFAULT, zeros);
    expect_refusal("liquid", "/position is not little-endian");
    replace_dataset(fresh_frame("whitewater"), "age", H5T_IEEE_F32LE, ROWS, 1, H5P_DEFAULT,
                    (float[ROWS]){[42] = NAN});
    expect_refusal("whitewater", "row 42 of /age is not finite");
    hid_t checked = chunked(16, 3);
    H5Pset_fletcher32(checked);
    replace_dataset(fresh_frame("liquid"), "velocity", H5T_IEEE_F32LE, ROWS, 3, checked,
                    (float[3 * ROWS]){[3 * ROWS - 1] = -INFINITY});
    expect_refusal("liquid", "row 99 of /velocity is not finite");
    replace_dataset(fresh_frame("whitewater"), "kind", H5T_STD_U8LE, ROWS, 1, H5P_DEFAULT,
                    (uint8_t[ROWS]){[9] = 4});
    expect_refusal("whitewater", "row 9 of /kind is 4");
    replace_dataset(fresh_frame("solids"), "triangles", H5T_STD_I32LE, 1, 3, H5P_DEFAULT,
                    (int32_t[]){0, 1, ROWS});
    expect_refusal("solids", "names vertex 100 of 100");
}

Test(archive_reader, refuses_a_claim_beyond_the_file_before_reading_data)
{
    hid_t deflated = chunked(1000, 3);
    H5Pset_deflate(deflated, 1);
    const hid_t layouts[] = {H5P_DEFAULT, chunked(1000, 3), deflated};
    error err;
    frame_reader *reader;
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        const char *path = fresh_frame("liquid");
        replace_dataset(path, "position", H5T_IEEE_F32LE, 600000000, 3, layouts[i], NULL);
        REFUSED(reader_open(path, &reader, &err), BAD_INPUT, "claims more data than the file");
        replace_dataset(path, "position", H5T_IEEE_F32LE, 1ULL << 40, 3, layouts[i], NULL);
        REFUSED(reader_open(path, &reader, &err), BAD_INPUT, "limit");
    }
}

static hid_t edit_fresh_frame(void)
{
    return H5Fopen(fresh_frame("liquid"), H5F_ACC_RDWR, H5P_DEFAULT);
}

static void expect_edit_refused(hid_t file, herr_t edited, const char *words)
{
    cr_assert(edited >= 0 && H5Fclose(file) >= 0);
    expect_refusal("liquid", words);
}

Test(archive_reader, follows_nothing_out_of_the_file_or_in_a_circle)
{
    const hid_t plain = H5P_DEFAULT;
    hid_t file = edit_fresh_frame();
    expect_edit_refused(file, H5Lcreate_external("other.hdf", "/id", file, "far", plain, plain),
                        "/far is a soft or external link");
    file = edit_fresh_frame();
    expect_edit_refused(file, H5Lcreate_hard(file, "resume", file, "resume/a", plain, plain),
                        "too many groups");

    hid_t outside = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_external(outside, "other.bin", 0, 12UL * ROWS);
    replace_dataset(fresh_frame("liquid"), "position", H5T_IEEE_F32LE, ROWS, 3, outside, NULL);
    expect_refusal("liquid", "/position keeps its data in another file");

    hid_t plug_in = chunked(ROWS, 3);
    H5Pset_filter(plug_in, 32001, H5Z_FLAG_OPTIONAL, 0, NULL);
    replace_dataset(fresh_frame("liquid"), "position", H5T_IEEE_F32LE, ROWS, 3, plug_in, NULL);
    expect_refusal("liquid", "has filters other than");
}

Test(archive_reader, refuses_what_is_not_this_frame)
{
    hid_t file = edit_fresh_frame();
    expect_edit_refused(file, H5Ldelete(file, "velocity", H5P_DEFAULT), "it has no /velocity");
    file = edit_fresh_frame();
    expect_edit_refused(file, H5Adelete(file, "fps"), "attribute 'fps'");
    file = edit_fresh_frame();
    expect_edit_refused(file, H5Adelete(file, "format_version"), "not a Spindrift frame");

    const char *path = scratch_path("liquid/liquid.0001.hdf");
    cr_assert(rename(sample_write(scratch_folder(), "liquid", 2, 5), path) == 0);
    expect_refusal("liquid", "it holds frame 2 of liquid");
    put_file(path, "a shopping list", 15);
    expect_refusal("liquid", "not an HDF5 file");
    unlink(path);
    cr_expect_eq(probe("liquid"), FRAME_MISSING);
    cr_assert(mkfifo(path, 0666) == 0);
    expect_refusal("liquid", "regular file");
}

Test(archive_reader, a_newer_version_is_refused_by_name_and_not_taken_for_damage)
{
    error err;
    frame_state state;
    replace_version(fresh_frame("liquid"), 2);
    REFUSED(archive_probe_frame(scratch_folder(), "liquid", 1, &state, &err), BAD_INPUT,
            "format_version is 2");
    expect_refusal("liquid", "use a newer Spindrift");
}

static void harm(const char *layer_name, size_t rows, bool compress, int flips)
{
    error err;
    host_frame written = {0};
    char path[PATH_LIMIT];
    uint32_t seed = 11;
    sample_frame(&written, layer_name, 1, rows);
    SUCCEEDS(archive_write_frame(scratch_folder(), &written, compress, &err));
    SUCCEEDS(archive_frame_path(path, scratch_folder(), layer_name, 1, &err));
    for (int i = 0; i < flips; i++) {
        size_t offset = (size_t)(test_random(&seed) * (double)file_size(path));
        int mask = 1 + (int)(255 * test_random(&seed));
        flip_byte(path, offset, mask);
        expect_refusal(layer_name, "delete it and run again");
        flip_byte(path, offset, mask);
    }
    cr_expect_eq(probe(layer_name), FRAME_WHOLE);
    for (size_t size = file_size(path); size > 0;) {
        size -= 1 + (size_t)(test_random(&seed) * (double)size / 4);
        cr_assert(truncate(path, (off_t)size) == 0);
        cr_assert_eq(probe(layer_name), FRAME_DAMAGED, "%zu bytes of %s", size, path);
        expect_refusal(layer_name, "cut short");
    }
    frame_free(&written);
}

Test(archive_reader, any_flipped_byte_or_cut_is_refused_and_nothing_is_printed,
     .init = cr_redirect_stderr)
{
    harm("whitewater", 20, false, 500);
    harm("solids", 20, true, 500);
    harm("liquid", 50000, false, 30);
    harm("render", 20, false, 300);
    H5close(); // as at exit, where HDF5 complains of anything left open
    fflush(stderr);
    cr_expect_stderr_eq_str("");
}
