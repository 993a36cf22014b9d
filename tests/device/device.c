#include "base/files.h"
#include "support/rig.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

Test(device, passes_every_kind_of_argument)
{
    rig *r = rig_open(0);
    buffer *out = NULL;
    struct {
        int whole;
        float real;
    } pair = {6, 7.5F};
    vec3 vector = {{1, 2, 5}};
    MUST(r, buffer_create(r->owner, "out", 32, &out));
    MUST(r, LAUNCH(r->dev, "test_echo", 8, out, -1, (size_t)2, 3ULL << 32, 4.25, vector,
                   BY_VALUE(pair), NULL));
    float *got = rig_download(r, out, 32);
    const float want[] = {-1, 2, 3, 4.25F, 5, 6, 7.5F, 1};
    for (int i = 0; i < 8; i++)
        EXPECT_NEAR(got[i], want[i], 0);
    free(got);
    rig_close(r);
}

Test(device, refuses_arguments_that_do_not_fit)
{
    rig *r = rig_open(0);
    buffer *out = NULL;
    MUST(r, buffer_create(r->owner, "out", 32, &out));
    cr_expect_eq(LAUNCH(r->dev, "fill_words", 1, 1, out), FAILED);
    cr_expect(strstr(r->err.message, "takes 4 arguments"));
    cr_expect_eq(LAUNCH(r->dev, "fill_words", 1, 1, out, 1.0), FAILED);
    cr_expect_eq(LAUNCH(r->dev, "fill_words", 1, 1, out, -1), FAILED);
    cr_expect_eq(LAUNCH(r->dev, "fill_words", 1, 1, out, 1ULL << 32), FAILED);
    cr_expect_eq(LAUNCH(r->dev, "fill_words", 1, 1, 0, 0), FAILED);
    cr_expect_eq(LAUNCH(r->dev, "fill_word", 1, out, 0), FAILED);
    cr_expect(strstr(r->err.message, "no kernel fill_word"));
    cr_expect_eq(device_get_totals(r->dev).launches, 0);
    rig_close(r);
}

Test(device, buffers_keep_their_contents_as_they_grow_and_check_ranges)
{
    rig *r = rig_open(0);
    buffer *data = NULL;
    MUST(r, buffer_create(r->owner, "data", 1009 * sizeof(int), &data));
    MUST(r, LAUNCH(r->dev, "test_count_up", 1009, data));
    MUST(r, buffer_grow(data, 100000));
    MUST(r, buffer_fill(data, 3, 77));
    int *got = rig_download(r, data, 1009 * sizeof(int));
    for (int i = 0; i < 1009; i++)
        cr_expect_eq(got[i], i < 3 ? 77 : i);
    cr_expect_eq(device_get_totals(r->dev).bytes_held, buffer_size(data));
    cr_expect_eq(buffer_read(data, buffer_size(data) - 3, 4, got), FAILED);
    cr_expect_eq(buffer_grow(data, (size_t)5 << 30), NO_MEMORY);
    cr_expect(strstr(r->err.message, "'data' needs 5.00 GiB"), "%s", r->err.message);
    free(got);
    rig_close(r);
}

Test(device, queued_writes_send_what_the_source_held_then)
{
    enum { WORDS = 1000, WRITES = 40 }; // more than can be queued at once
    rig *r = rig_open(0);
    buffer *data = NULL;
    int words[WORDS];
    MUST(r, buffer_create(r->owner, "data", WRITES * sizeof words, &data));
    for (int k = 0; k < WRITES; k++) {
        for (int i = 0; i < WORDS; i++)
            words[i] = k * WORDS + i;
        MUST(r, buffer_write_later(data, (size_t)k * sizeof words, sizeof words, words));
    }
    cr_expect_lt(device_get_totals(r->dev).waits, WRITES / 4);
    int *got = rig_download(r, data, WRITES * sizeof words);
    for (int i = 0; i < WRITES * WORDS; i++)
        cr_assert_eq(got[i], i);
    cr_expect_eq(buffer_write_later(data, buffer_size(data) - 3, 4, words), FAILED);
    free(got);
    rig_close(r);
}

Test(device, times_each_kernel)
{
    rig *r = rig_open(0);
    buffer *data = NULL;
    MUST(r, buffer_create(r->owner, "data", 4000, &data));
    for (int i = 0; i < 3000; i++)
        MUST(r, buffer_fill(data, 1000, 0));
    MUST(r, LAUNCH(r->dev, "test_count_up", 1000, data));
    MUST(r, LAUNCH(r->dev, "test_count_up", 0, data));
    MUST(r, device_finish(r->dev));
    kernel_time times[4];
    cr_assert_eq(device_kernel_times(r->dev, times, 4), 2);
    cr_expect_geq(times[0].seconds, times[1].seconds);
    for (int i = 0; i < 2; i++)
        cr_expect_eq(times[i].launches, strcmp(times[i].name, "fill_words") == 0 ? 3000 : 1);
    rig_close(r);
}

static device_totals fill_once(void)
{
    rig *r = rig_open(0);
    buffer *data = NULL;
    uint32_t word = 0;
    MUST(r, buffer_create(r->owner, "data", 4, &data));
    MUST(r, buffer_fill(data, 1, 42));
    MUST(r, buffer_read(data, 0, 4, &word));
    cr_expect_eq(word, 42);
    device_totals totals = device_get_totals(r->dev);
    rig_close(r);
    return totals;
}

Test(device, caches_programs_and_rebuilds_a_damaged_one)
{
    setenv("SPINDRIFT_CACHE", scratch_folder(), 1);
    cr_expect_eq(fill_once().programs_compiled, 1);
    cr_expect_eq(fill_once().programs_from_cache, 1);

    char pattern[PATH_LIMIT];
    error err;
    glob_t found;
    char *bytes = NULL;
    size_t size = 0;
    cr_assert_eq(path_format(pattern, &err, "%s/*.bin", scratch_folder()), OK);
    cr_assert_eq(glob(pattern, 0, NULL, &found), 0);
    cr_assert_eq(file_read(found.gl_pathv[0], 1 << 28, &bytes, &size, &err), OK);
    bytes[size / 2] ^= 1;
    cr_assert_eq(file_replace(found.gl_pathv[0], bytes, size, &err), OK);
    cr_expect_eq(fill_once().programs_compiled, 1);
    cr_expect_eq(fill_once().programs_from_cache, 1);
    free(bytes);
    globfree(&found);
}

Test(device, names_the_devices_when_the_choice_matches_none)
{
    error err;
    device *dev = NULL;
    cr_expect_eq(device_open("abacus", 0, &dev, &err), BAD_INPUT);
    cr_expect(strstr(err.message, "'abacus'; choose one of 0 ("), "%s", err.message);
    cr_expect_eq(device_open("63", 0, &dev, &err), BAD_INPUT);
    setenv("SPINDRIFT_LANES", "4x", 1);
    cr_expect_eq(device_open("0", 0, &dev, &err), BAD_INPUT);
    setenv("SPINDRIFT_LANES", "4", 1);
    cr_assert_eq(device_open("0", 0, &dev, &err), OK);
    cr_expect_eq(device_describe(dev)->lanes, 4);
    device_close(dev);
}
