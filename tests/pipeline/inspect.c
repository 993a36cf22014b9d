// Reading an archive through the public calls, and info, verify and diff.
#include "archive/notes.h"
#include "archive/samples.h"
#include "base/text.h"
#include "support/shell.h"

#include <stdio.h>
#include <unistd.h>

enum { ROWS = 10 };

// Frames 1 to 3 of liquid, whitewater and render.
static const char *make_archive(const char *name, bool compress)
{
    error err;
    host_frame f = {0};
    const char *folder = scratch_path(name);
    SUCCEEDS(archive_write_scene(folder, "frames: 1-3\n", &err));
    for (int i = 0; i < 9; i++) {
        sample_frame(&f, (const char *[]){"liquid", "whitewater", "render"}[i / 3], 1 + i % 3,
                     ROWS);
        SUCCEEDS(archive_write_frame(folder, &f, compress, &err));
    }
    frame_free(&f);
    return folder;
}

static void rewrite(const char *name, host_frame *f)
{
    error err;
    SUCCEEDS(archive_write_frame(scratch_path(name), f, false, &err));
    frame_free(f);
}

#define EXPECT_WORDS(said, words) cr_expect(strstr(said, words), "no '%s' in: %s", words, said)

Test(inspect, a_program_reads_datasets_and_pixels_into_its_own_memory)
{
    error err;
    spindrift_archive *archive;
    spindrift_frame *frame;
    const int *numbers;
    host_frame want = {0};
    float velocity[ROWS * 3];
    uint8_t pixels[ROWS * 3 * 4];
    SUCCEEDS(spindrift_archive_open(make_archive("a", true), &archive, &err));
    cr_expect_str_eq(spindrift_archive_layer(archive, 1), "whitewater");
    cr_expect_null(spindrift_archive_layer(archive, 3));
    cr_assert(spindrift_archive_frames(archive, "render", &numbers) == 3 && numbers[2] == 3);
    REFUSED(spindrift_frame_open(archive, "liquid", 4, &frame, &err), BAD_INPUT, "liquid.0004.hdf");

    SUCCEEDS(spindrift_frame_open(archive, "liquid", 2, &frame, &err));
    cr_expect(spindrift_frame_describe(frame)->time == 1 / 24.0);
    cr_expect_eq(spindrift_frame_describe(frame)->up, 'z');
    cr_expect(spindrift_frame_dataset(frame, 3) && !spindrift_frame_dataset(frame, 4));
    cr_expect_eq(spindrift_frame_find(frame, "/velocity")->bytes, sizeof velocity);
    REFUSED(spindrift_frame_read(frame, "velocity", velocity, 119, &err), BAD_INPUT, "120 bytes");
    REFUSED(spindrift_frame_read(frame, "speed", velocity, 120, &err), BAD_INPUT, "no dataset");
    SUCCEEDS(spindrift_frame_read(frame, "velocity", velocity, sizeof velocity, &err));
    sample_frame(&want, "liquid", 2, ROWS);
    cr_expect_arr_eq(velocity, frame_find(&want, "velocity")->data, sizeof velocity);
    spindrift_frame_close(frame);

    SUCCEEDS(spindrift_frame_open(archive, "render", 3, &frame, &err));
    spindrift_archive_close(archive);
    SUCCEEDS(spindrift_frame_read(frame, "pixels", pixels, sizeof pixels, &err));
    sample_frame(&want, "render", 3, ROWS);
    cr_expect_arr_eq(pixels, want.picture.rgba, sizeof pixels);
    spindrift_frame_close(frame);
    frame_free(&want);
}

static void expect_info(const char *path, bool json, const char *words)
{
    error err;
    char *listing;
    SUCCEEDS(spindrift_info(path, json, &listing, &err));
    EXPECT_WORDS(listing, words);
    spindrift_free_text(listing);
}

Test(inspect, info_counts_volume_with_the_deep_part_and_whitewater_by_kind)
{
    host_frame f = {0};
    use_decimal_commas();
    make_archive("a", false);
    sample_frame(&f, "liquid", 3, ROWS);
    sample_add(&f, "deep/position", ELEMENT_F32, 6, 3);
    sample_add(&f, "deep/velocity", ELEMENT_F32, 6, 3);
    float *volumes = sample_add(&f, "volume", ELEMENT_F32, ROWS, 1);
    for (int i = 0; i < ROWS; i++)
        volumes[i] = 0.25F;
    rewrite("a", &f);
    cr_assert(truncate(scratch_path("a/whitewater/whitewater.0001.hdf"), 100) == 0);
    unlink(scratch_path("a/render/render.0002.png"));

    // The spacing is 0.5, so a point without a volume of its own stands for 0.125.
    expect_info(scratch_path("a"), false, "1.25 m^3 first, 3.25 m^3 last");
    expect_info(scratch_path("a"), false, "3 spray, 3 foam, 2 bubble, 2 mist in frame 2");
    expect_info(scratch_path("a"), false, "render: 2 frames (1, 3)");
    expect_info(scratch_path("a"), false, "damaged    1");
    expect_info(scratch_path("a"), true, "\"deep_points\": 6, \"volume\": 3.25}");
    expect_info(scratch_path("a/render/render.0001.png"), true, "\"width\": 10, \"height\": 3");
}

Test(inspect, info_gives_the_bounds_of_our_frames_and_of_other_tools_files)
{
    host_frame f = {0};
    sample_frame(&f, "solids", 1, 2);
    memcpy(frame_find(&f, "position")->data, (float[]){1, -2, 3, 4, -5, 0.5F}, 6 * sizeof(float));
    rewrite("a", &f);
    const char vtk[] = "# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\n"
                       "POINTS 2 float\n1 -2 3 4 -5 0.5\n";
    put_file(scratch_path("two.vtk"), vtk, strlen(vtk));
    for (int i = 0; i < 2; i++) {
        const char *path = scratch_path(i ? "two.vtk" : "a/solids/solids.0001.hdf");
        expect_info(path, true, "\"bounds\": {\"min\": [1, -5, 0.5], \"max\": [4, -2, 3]}");
        expect_info(path, true, i ? "\"points\": 2, \"triangles\": 0" : "2, \"triangles\": 1");
    }
}

Test(inspect, json_is_valid_whatever_bytes_the_names_hold)
{
    host_frame f = {0};
    make_archive("a", false);
    sample_frame(&f, "liquid", 1, ROWS);
    sample_add(&f, "\"q\\\n\033[2J\377%s", ELEMENT_U8, ROWS, 1);
    rewrite("a", &f);
    put_file(scratch_path("a/liquid/liquid.0002.hdf"), "", 0);
    expect_info(scratch_path("a/liquid/liquid.0001.hdf"), false, "\\u001b[2J\\ufffd%s");
    cr_assert(rename(scratch_path("a"), scratch_path("a\"\376")) == 0);
    cr_expect_eq(shell("spindrift info a* --json | python3 -m json.tool"), 0);
    cr_expect_eq(shell("spindrift info a*/liquid/*1.hdf --json | python3 -m json.tool"), 0);
    cr_expect_eq(shell("spindrift info a*/render/*1.png --json | python3 -m json.tool"), 0);
}

static void collect_fault(void *context, const char *message)
{
    text_add(context, "%s\n", message);
}

Test(inspect, verify_names_every_fault)
{
    error err;
    size_t whole;
    text faults = {0};
    SUCCEEDS(spindrift_verify(make_archive("a", false), NULL, NULL, &whole, &err));
    cr_expect_eq(whole, 9);

    SUCCEEDS(archive_write_scene(scratch_path("a"), "frames: 5\n", &err));
    SUCCEEDS(archive_write_record(scratch_path("a"), "solids", "begun", &err));
    unlink(scratch_path("a/liquid/liquid.0002.hdf"));
    unlink(scratch_path("a/render/render.0001.png"));
    flip_byte(scratch_path("a/render/render.0002.png"), 100, 1);
    replace_dataset(scratch_path("a/whitewater/whitewater.0003.hdf"), "age", H5T_IEEE_F32LE, ROWS,
                    1, H5P_DEFAULT, (float[ROWS]){[7] = INFINITY});
    REFUSED(spindrift_verify(scratch_path("a"), collect_fault, &faults, &whole, &err), FAILED,
            "8 faults");
    cr_expect_eq(whole, 5);
    EXPECT_WORDS(faults.bytes, "liquid: frame 2 is missing");
    EXPECT_WORDS(faults.bytes, "liquid: frames 4-5 are missing");
    EXPECT_WORDS(faults.bytes, "solids: frames 1-5 are missing");
    EXPECT_WORDS(faults.bytes, "render: frame 1 is missing");
    EXPECT_WORDS(faults.bytes, "render.0002.png: it fails its checksum");
    EXPECT_WORDS(faults.bytes, "whitewater.0003.hdf: row 7 of /age is not finite");

    unlink(scratch_path("a/scene.yaml"));
    REFUSED(spindrift_verify(scratch_path("a"), collect_fault, &faults, NULL, &err), FAILED,
            "4 faults");
    EXPECT_WORDS(faults.bytes, "scene.yaml: missing");
    text_free(&faults);
}

static spindrift_difference expect_diff(const char *words)
{
    error err;
    spindrift_difference *found;
    SUCCEEDS(spindrift_diff(scratch_path("a"), scratch_path("b"), &found, &err));
    EXPECT_WORDS(found->message, words);
    spindrift_difference numbers = *found;
    spindrift_difference_free(found);
    return numbers;
}

// Each change lies before the one made earlier, and so becomes the first difference.
Test(inspect, diff_finds_the_first_difference_and_its_size)
{
    host_frame f = {0};
    use_decimal_commas();
    make_archive("a", false);
    make_archive("b", true);
    cr_expect(!expect_diff("the same data in 9 frames").differs);

    sample_frame(&f, "render", 3, ROWS);
    f.picture.rgba[4 * (2 * ROWS + 7) + 1] ^= 8;
    rewrite("b", &f);
    cr_expect(expect_diff("render frame 3 differs: pixel 7 of row 2 has G").largest == 8);
    sample_write(scratch_path("b"), "render", 2, ROWS + 1);
    expect_diff("10 x 3 pixels against 11 x 3");
    unlink(scratch_path("a/render/render.0001.png"));
    expect_diff("render frame 1 differs: it is only in");

    sample_frame(&f, "whitewater", 3, ROWS);
    ((uint64_t *)frame_find(&f, "id")->data)[9]++; // too little for a double to show
    rewrite("b", &f);
    cr_expect(expect_diff("/id, row 9, is 1152921504606846985 against").largest == 1);
    sample_write(scratch_path("b"), "whitewater", 2, ROWS - 1);
    expect_diff("/position has 10 rows against 9");
    flip_byte(scratch_path("b/whitewater/whitewater.0001.hdf"), 2000, 1);
    expect_diff("b/whitewater/whitewater.0001.hdf");
    sample_write(scratch_path("b"), "solids", 1, ROWS);
    expect_diff("solids frame 1 differs: the layer is only in");

    sample_frame(&f, "liquid", 3, ROWS);
    sample_add(&f, "resume/extra", ELEMENT_U8, 1, 1);
    rewrite("b", &f);
    expect_diff("/resume/extra is only in");
    sample_frame(&f, "liquid", 2, ROWS);
    float *position = frame_find(&f, "position")->data;
    position[3 * 4 + 1] += 0.25F;
    position[3 * 4 + 2] += 0.25F;
    position[3 * 8] -= 2;
    rewrite("b", &f);
    spindrift_difference found = expect_diff("liquid frame 2 differs: /position, row 4, column 1");
    cr_expect(found.differs && found.equal_frames == 1 && found.row == 4);
    cr_expect_eq(found.rows_differing, 2);
    EXPECT_NEAR(found.largest, 2, 1e-6);
    sample_frame(&f, "liquid", 1, ROWS);
    f.header.spacing = 0.25;
    rewrite("b", &f);
    expect_diff("its spacing is 0.5 against 0.25");
}

Test(inspect, the_commands_tell_sound_from_damaged_from_not_an_archive)
{
    make_archive("a", false);
    make_archive("b", true);
    cr_expect_eq(shell("spindrift info a"), 0);
    cr_expect_eq(shell("spindrift verify a/"), 0);
    cr_expect_eq(shell("spindrift diff a b"), 0);
    flip_byte(scratch_path("b/liquid/liquid.0002.hdf"), 500, 1);
    cr_expect_eq(shell("spindrift verify b"), 1);
    cr_expect_eq(shell("spindrift diff a b"), 1);
    replace_version(scratch_path("b/liquid/liquid.0001.hdf"), 2);
    const char *const refused[] = {
        "verify b", "diff a b",         "info b",      "verify .",
        "diff a .", "info .",           "info absent", "verify a/scene.yaml",
        "diff a",   "info a/scene.yaml"};
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        cr_expect_eq(shell("spindrift %s", refused[i]), 2, "%s", refused[i]);
}
