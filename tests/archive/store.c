#include "archive/notes.h"
#include "archive/samples.h"

#include <stdio.h>
#include <unistd.h>

// None, one, a prime, either side of one chunk of positions, and several chunks with a short last.
static const size_t counts[] = {0, 1, 7, 21845, 21846, 70001};
static const char *const layers[] = {"liquid", "whitewater", "solids"};

static void expect_library_reads(const char *path, const host_frame *f)
{
    hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    for (const dataset *d = f->datasets; d < f->datasets + f->dataset_count; d++) {
        hid_t stored = H5Dopen2(file, d->name, H5P_DEFAULT);
        hid_t type = H5Dget_type(stored), creation = H5Dget_create_plist(stored);
        void *values = malloc(dataset_bytes(d) + 1);
        cr_assert(H5Dread(stored, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
        cr_assert(memcmp(values, d->data, dataset_bytes(d)) == 0, "%s in %s", d->name, path);
        cr_assert(H5Aexists(stored, "unit") > 0);
        cr_assert(H5Pget_filter_by_id2(creation, H5Z_FILTER_FLETCHER32, NULL, NULL, NULL, 0, NULL,
                                       NULL) >= 0);
        free(values);
        H5Pclose(creation);
        H5Tclose(type);
        H5Dclose(stored);
    }
    H5Fclose(file);
}

Test(archive_store, we_and_hdf5_read_back_what_was_written)
{
    error err;
    host_frame written = {0}, got = {0};
    char path[PATH_LIMIT];
    for (int number = 0; number < 2 * (int)COUNT_OF(counts); number++) {
        for (size_t l = 0; l < COUNT_OF(layers); l++) {
            sample_frame(&written, layers[l], number, counts[number / 2]);
            SUCCEEDS(archive_write_frame(scratch_folder(), &written, number % 2, &err));
            SUCCEEDS(archive_verify_frame(scratch_folder(), layers[l], number, &got, &err));
            expect_same_frames(&got, &written);
            SUCCEEDS(archive_frame_path(path, scratch_folder(), layers[l], number, &err));
            expect_library_reads(path, &written);
        }
    }
    frame_free(&written);
    frame_free(&got);
}

Test(archive_store, h5py_and_vtk_accept_the_frames)
{
    error err;
    host_frame f = {0};
    const char *checker = shared_path("check-archive");
    SUCCEEDS(archive_write_scene(scratch_folder(), "frames: 6\n", &err));
    for (int number = 0; number < 6; number++) {
        for (size_t l = 0; l < COUNT_OF(layers); l++) {
            sample_frame(&f, layers[l], number, (size_t[]){0, 7, 30011}[number / 2]);
            SUCCEEDS(archive_write_frame(scratch_folder(), &f, number % 2, &err));
        }
    }
    frame_free(&f);
    char command[3 * PATH_LIMIT];
    snprintf(command, sizeof command, "'%s' '%s' >/dev/null", checker, scratch_folder());
    cr_assert_eq(system(command), 0); // NOLINT(cert-env33-c): both paths are the test's own
}

static void expect_same_file(const char *name)
{
    error err;
    char *bytes[2], path[PATH_LIMIT];
    size_t sizes[2];
    for (int i = 0; i < 2; i++) {
        SUCCEEDS(path_format(path, &err, "%s/%s", scratch_path(i ? "later é" : "first"), name));
        SUCCEEDS(file_read(path, 1 << 30, &bytes[i], &sizes[i], &err));
    }
    cr_expect(sizes[0] == sizes[1] && memcmp(bytes[0], bytes[1], sizes[0]) == 0, "%s", name);
    free(bytes[0]);
    free(bytes[1]);
}

Test(archive_store, equal_data_gives_equal_bytes_at_another_time_and_place)
{
    sample_write(scratch_path("first"), "whitewater", 1, 30011);
    sample_write(scratch_path("first"), "render", 1, 50);
    usleep(1100000); // timestamps count seconds
    sample_write(scratch_path("later é"), "solids", 1, 70001);
    sample_write(scratch_path("later é"), "whitewater", 1, 30011);
    sample_write(scratch_path("later é"), "render", 1, 50);
    expect_same_file("whitewater/whitewater.0001.hdf");
    expect_same_file("render/render.0001.png");
}

Test(archive_store, chunks_waste_no_space_and_compression_saves_some)
{
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        cr_expect_leq(file_size(sample_write(scratch_folder(), "liquid", 1, counts[i])),
                      32 * counts[i] + 8192);
    error err;
    host_frame f = {0};
    sample_frame(&f, "liquid", 1, 70001);
    SUCCEEDS(archive_write_frame(scratch_folder(), &f, true, &err));
    cr_expect_leq(file_size(scratch_path("liquid/liquid.0001.hdf")), 24 * 70001);
    frame_free(&f);
}

Test(archive_store, a_value_that_is_not_finite_is_named_and_not_written)
{
    error err;
    host_frame f = {0};
    sample_frame(&f, "liquid", 12, 70001);
    ((float *)frame_find(&f, "velocity")->data)[3 * 70000 + 2] = INFINITY;
    REFUSED(archive_write_frame(scratch_folder(), &f, false, &err), FAILED,
            "liquid frame 12: row 70000 of /velocity is not finite");
    cr_expect(rmdir(scratch_path("liquid")) == 0, "a file was left");
    frame_free(&f);
}

Test(archive_store, memory_is_kept_between_frames_and_resume_can_be_left_out)
{
    error err;
    host_frame f = {0};
    sample_write(scratch_folder(), "liquid", 1, 1100);
    sample_frame(&f, "liquid", 2, 1000);
    const void *before = frame_find(&f, "position")->data;
    SUCCEEDS(archive_read_frame(scratch_folder(), "liquid", 1, false, &f, &err));
    cr_expect_eq(frame_find(&f, "position")->data, before);
    cr_expect_null(frame_find(&f, "resume/clock"));
    void *data;
    REFUSED(frame_add(&f, "id", "1", ELEMENT_U8, 1, 1, &data, &err), FAILED, "name of its own");
    frame_free(&f);
}

Test(archive_store, a_tall_picture_comes_back)
{
    error err;
    host_frame written = {0}, got = {0};
    uint8_t *rgba;
    sample_frame(&written, "render", 1, 1);
    SUCCEEDS(frame_add_picture(&written, 101, 2003, &rgba, &err));
    for (int i = 0; i < 101 * 2003 * 4; i++)
        rgba[i] = (uint8_t)(i % 4 == 3 ? 255 : i / 4 % 101 / 9 * (i / 4000 + i % 4));
    SUCCEEDS(archive_write_frame(scratch_folder(), &written, false, &err));
    SUCCEEDS(archive_read_frame(scratch_folder(), "render", 1, false, &got, &err));
    expect_same_frames(&got, &written);
    cr_expect_leq(file_size(scratch_path("render/render.0001.png")), 101 * 2003);
    frame_free(&written);
    frame_free(&got);
}

Test(archive_store, pictures_come_back_and_have_alpha_only_if_they_need_it)
{
    error err;
    host_frame written = {0}, got = {0};
    for (int translucent = 0; translucent < 2; translucent++) {
        sample_frame(&written, "render", 1, PICTURE_SIDE_LIMIT);
        written.picture.rgba[PICTURE_SIDE_LIMIT * 3 * 4 - 1] = translucent ? 7 : 255;
        SUCCEEDS(archive_write_frame(scratch_folder(), &written, false, &err));
        SUCCEEDS(archive_read_frame(scratch_folder(), "render", 1, false, &got, &err));
        expect_same_frames(&got, &written);
        char *bytes;
        size_t size;
        SUCCEEDS(file_read(scratch_path("render/render.0001.png"), 1 << 20, &bytes, &size, &err));
        cr_expect_eq(bytes[25], translucent ? 6 : 2); // PNG's colour type
        cr_expect_not_null(memmem(bytes, size, "sRGB", 4));
        free(bytes);
    }
    frame_free(&written);
    frame_free(&got);
}
