#include "formats/trial.h"

#include "base/files.h"

#include <stdlib.h>

cloud cloud_of(uint32_t seed, size_t count)
{
    cloud made = {.count = count};
    for (size_t i = 0; i < 3 * count; i++) {
        made.position[i] = floorf(4000 * test_random(&seed) - 2000) / 64;
        made.velocity[i] = floorf(4000 * test_random(&seed) - 2000) / 64;
        made.id[i / 3] = 1000 * (i / 3) + (uint64_t)(1000 * test_random(&seed));
    }
    return made;
}

point_file read_with(const char *path, point_options options)
{
    point_file file;
    error err;
    cr_assert_eq(point_file_read_with(path, &options, &file, &err), OK, "%s", err.message);
    return file;
}

void expect_cloud(const char *path, point_options options, const cloud *want)
{
    point_file file = read_with(path, options);
    cr_assert(file.count == want->count && file.velocity && file.id, "%s: %zu points", path,
              file.count);
    cr_expect_arr_eq(file.position, want->position, sizeof(float[3]) * want->count, "%s", path);
    cr_expect_arr_eq(file.velocity, want->velocity, sizeof(float[3]) * want->count, "%s", path);
    cr_expect_arr_eq(file.id, want->id, sizeof(uint64_t) * want->count, "%s", path);
    point_file_free(&file);
}

static void check_message(const error *err)
{
    cr_assert(err->status == BAD_INPUT && strstr(err->message, scratch_folder()) == err->message &&
                  strstr(err->message, "; "),
              "%s", err->message);
}

void expect_refused(const char *path, point_options options, const char *words)
{
    point_file file;
    error err;
    cr_assert_neq(point_file_read_with(path, &options, &file, &err), OK, "%s", words);
    check_message(&err);
    EXPECT_SAYS(err.message, words);
}

const char *text_file(const char *text)
{
    return made_save(&(made_file){(unsigned char *)text, strlen(text)}, "text", false);
}

made_file made_load(const char *path)
{
    made_file file;
    error err;
    cr_assert_eq(file_read(path, 1 << 26, (char **)&file.bytes, &file.size, &err), OK);
    return file;
}

static size_t points_read(const made_file *made)
{
    point_file file;
    error err;
    if (point_file_read(made_save(made, "trial", false), &file, &err) != OK) {
        check_message(&err);
        return 0;
    }
    size_t count = file.velocity && file.id ? file.count : 0;
    point_file_free(&file);
    return count;
}

size_t cut_and_mutate(const char *path, size_t spare, size_t step, int mutations)
{
    static const char likely[] = "\xff\x80 \n-9e.,;\"[]()#";
    made_file whole = made_load(path);
    size_t most = 0;
    for (size_t size = 0; size < whole.size - spare; size += step) {
        size_t count = points_read(&(made_file){whole.bytes, size});
        most = count > most ? count : most;
    }
    uint32_t state = 11;
    for (int round = 0; round < mutations; round++) {
        unsigned char *byte = whole.bytes + (size_t)(test_random(&state) * (float)whole.size);
        unsigned char was = *byte;
        int value = (int)(test_random(&state) * 512);
        *byte = (unsigned char)(value < 256 ? value : likely[value % sizeof likely]);
        points_read(&whole);
        *byte = was;
    }
    free(whole.bytes);
    return most;
}
