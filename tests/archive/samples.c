#include "archive/samples.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

void *sample_add(host_frame *f, const char *name, element type, size_t rows, int width)
{
    error err;
    void *data;
    SUCCEEDS(frame_add(f, name, type == ELEMENT_F32 ? "m" : "1", type, rows, width, &data, &err));
    uint32_t seed = (uint32_t)(f->header.number + 100 * f->dataset_count);
    for (size_t i = 0; i < rows * (size_t)width; i++) {
        if (type == ELEMENT_F32)
            ((float *)data)[i] = test_random(&seed);
        else if (type == ELEMENT_F64)
            ((double *)data)[i] = test_random(&seed) / 3.0;
        else if (type == ELEMENT_U64)
            ((uint64_t *)data)[i] = i + (1ULL << 60);
        else if (type == ELEMENT_I32)
            ((int32_t *)data)[i] = (int32_t)(i % rows);
        else
            ((uint8_t *)data)[i] = i % 4;
    }
    return data;
}

static void sample_picture(host_frame *f, int width)
{
    error err;
    uint8_t *rgba;
    uint32_t seed = (uint32_t)f->header.number;
    SUCCEEDS(frame_add_picture(f, width, 3, &rgba, &err));
    for (int i = 0; i < width * 3 * 4; i++)
        rgba[i] = i % 4 == 3 ? 255 : (uint8_t)(256 * test_random(&seed));
}

void sample_frame(host_frame *f, const char *layer_name, int number, size_t rows)
{
    frame_header header = {
        .number = number, .time = (number - 1) / 24.0, .fps = 24, .up = 2, .spacing = 0.5};
    snprintf(header.layer, sizeof header.layer, "%s", layer_name);
    frame_reset(f, &header);
    if (strcmp(layer_name, "render") == 0) {
        sample_picture(f, (int)rows);
        return;
    }
    sample_add(f, "position", ELEMENT_F32, rows, 3);
    sample_add(f, "velocity", ELEMENT_F32, rows, 3);
    if (strcmp(layer_name, "solids") == 0) {
        sample_add(f, "body", ELEMENT_I32, rows, 1);
        sample_add(f, "triangles", ELEMENT_I32, rows / 2, 3);
        return;
    }
    sample_add(f, "id", ELEMENT_U64, rows, 1);
    sample_add(f, "resume/clock", ELEMENT_F64, 1, 1);
    if (strcmp(layer_name, "whitewater") == 0) {
        sample_add(f, "kind", ELEMENT_U8, rows, 1);
        sample_add(f, "age", ELEMENT_F32, rows, 1);
        sample_add(f, "lifetime", ELEMENT_F32, rows, 1);
        sample_add(f, "radius", ELEMENT_F32, rows, 1);
    }
}

const char *sample_write(const char *folder, const char *layer_name, int number, size_t rows)
{
    static char path[PATH_LIMIT];
    error err;
    host_frame f = {0};
    sample_frame(&f, layer_name, number, rows);
    SUCCEEDS(archive_write_frame(folder, &f, false, &err));
    SUCCEEDS(archive_frame_path(path, folder, layer_name, number, &err));
    frame_free(&f);
    return path;
}

void expect_same_frames(const host_frame *got, const host_frame *want)
{
    const frame_picture *a = &got->picture, *b = &want->picture;
    cr_assert(a->width == b->width && a->height == b->height);
    if (a->width) {
        cr_assert(memcmp(a->rgba, b->rgba, 4 * (size_t)a->width * (size_t)a->height) == 0);
        return;
    }
    cr_assert_str_eq(got->header.layer, want->header.layer);
    cr_assert(got->header.number == want->header.number && got->header.time == want->header.time &&
              got->header.fps == want->header.fps && got->header.up == want->header.up &&
              got->header.spacing == want->header.spacing);
    cr_assert_eq(got->dataset_count, want->dataset_count);
    for (const dataset *w = want->datasets; w < want->datasets + want->dataset_count; w++) {
        const dataset *d = frame_find(got, w->name);
        cr_assert(d && d->type == w->type && d->rows == w->rows && d->width == w->width &&
                      strcmp(d->unit, w->unit) == 0 &&
                      memcmp(d->data, w->data, dataset_bytes(w)) == 0,
                  "/%s of %zu rows", w->name, w->rows);
    }
}

const char *scratch_path(const char *name)
{
    static char paths[4][PATH_LIMIT];
    static unsigned turn;
    char *path = paths[turn++ % 4];
    snprintf(path, PATH_LIMIT, "%s/%s", scratch_folder(), name);
    return path;
}

size_t file_size(const char *path)
{
    struct stat found;
    cr_assert(stat(path, &found) == 0, "%s", path);
    return (size_t)found.st_size;
}

void put_file(const char *path, const void *data, size_t size)
{
    int file = open(path, O_WRONLY | O_CREAT, 0666);
    cr_assert(file_write_at(file, 0, data, size) == 0 && ftruncate(file, (off_t)size) == 0);
    close(file);
}

void flip_byte(const char *path, size_t offset, int mask)
{
    int file = open(path, O_RDWR);
    uint8_t byte;
    cr_assert(pread(file, &byte, 1, (off_t)offset) == 1);
    byte ^= (uint8_t)mask;
    cr_assert(file_write_at(file, offset, &byte, 1) == 0);
    close(file);
}

void replace_dataset(const char *path, const char *name, hid_t type, hsize_t rows, hsize_t width,
                     hid_t creation, const void *values)
{
    hid_t file = H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT);
    if (H5Lexists(file, name, H5P_DEFAULT) > 0)
        H5Ldelete(file, name, H5P_DEFAULT);
    hid_t space = H5Screate_simple(width == 1 ? 1 : 2, (hsize_t[]){rows, width}, NULL);
    hid_t stored = H5Dcreate2(file, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    cr_assert(!values || H5Dwrite(stored, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
    cr_assert(H5Dclose(stored) >= 0 && H5Sclose(space) >= 0 && H5Fclose(file) >= 0);
}

void replace_version(const char *path, int64_t version)
{
    hid_t file = H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT), space = H5Screate(H5S_SCALAR);
    H5Adelete(file, "format_version");
    hid_t stored =
        H5Acreate2(file, "format_version", H5T_NATIVE_INT64, space, H5P_DEFAULT, H5P_DEFAULT);
    cr_assert(H5Awrite(stored, H5T_NATIVE_INT64, &version) >= 0);
    cr_assert(H5Aclose(stored) >= 0 && H5Sclose(space) >= 0 && H5Fclose(file) >= 0);
}
