#include "formats/sequence.h"

#include "formats/made.h"

#include <stdio.h>

static void save_frames(const char *start, int digits, const char *end, int first, int last)
{
    for (int frame = first; frame <= last; frame++) {
        char name[256];
        snprintf(name, sizeof name, "%s%0*d%s", start, digits, frame, end);
        float point[3] = {(float)frame, 0, 0};
        made_save_and_free(made_bgeo((made_points){.count = 1, .position = point}), name, false);
    }
}

static void expect_frames(const char *input, int first, int last, const char *last_name)
{
    sequence found;
    error err;
    char path[PATH_LIMIT];
    cr_expect(input_is_cache(made_path("%s", input)), "%s", input);
    cr_assert_eq(sequence_open(made_path("%s", input), &found, &err), OK, "%s", err.message);
    cr_expect(found.files[0].frame == first && found.count == (size_t)(last - first + 1), "%s",
              input);
    cr_assert_eq(sequence_path(&found, last, path, &err), OK, "%s", err.message);
    cr_expect_str_eq(strrchr(path, '/') + 1, last_name);
    sequence_close(&found);
}

static void expect_refusal(const char *input, const char *part)
{
    sequence found;
    error err;
    cr_assert_eq(sequence_open(made_path("%s", input), &found, &err), BAD_INPUT, "%s", input);
    EXPECT_SAYS(err.message, part);
}

Test(sequence, a_folder_a_pattern_and_a_file_all_name_it)
{
    save_frames("Übung #2/éau 100% v2.", 1, ".bgeo.gz", 0, 11);
    save_frames("Übung #2/._éau 100% v2.", 1, ".bgeo.gz", 0, 30);
    made_save_and_free((made_file){0}, "Übung #2/notes.txt", false);
    static const char *const inputs[] = {"Übung #2", "Übung #2/", "Übung #2/éau 100% v2.7.bgeo.gz",
                                         "Übung #2/éau 100% v2.#.bgeo.gz",
                                         "Übung #2/éau 100% v2.####.bgeo.gz"};
    for (size_t i = 0; i < COUNT_OF(inputs); i++)
        expect_frames(inputs[i], 0, 11, "éau 100% v2.11.bgeo.gz");
    cr_expect_not(input_is_cache(made_path("Übung #2/notes.txt")));
    cr_expect_not(input_is_cache("dam-break"));
}

Test(sequence, the_number_that_counts_up_is_the_frame)
{
    save_frames("a/dam_frame_", 2, "_4732_particles.bgeo", 98, 101);
    expect_frames("a", 98, 101, "dam_frame_101_4732_particles.bgeo");
    save_frames("b/cube_", 1, "_particles.bgeo", 8, 8);
    expect_frames("b", 1, 1, "cube_8_particles.bgeo");
    save_frames("c/partio/Fluid_", 4, ".bgeo", 50, 50);
    expect_frames("c", 50, 50, "Fluid_0050.bgeo");
}

Test(sequence, of_several_the_liquid_is_chosen_or_the_user_is_asked)
{
    save_frames("a/PartFluid_", 4, ".vtk", 0, 2);
    save_frames("a/PartFluidOut_", 4, ".vtk", 0, 2);
    save_frames("a/PartBound_", 4, ".vtk", 0, 5);
    expect_frames("a", 0, 2, "PartFluid_0002.vtk");
    expect_frames("a/PartBound_0001.vtk", 0, 5, "PartBound_0005.vtk");
    save_frames("b/oil.", 3, ".bgeo", 1, 3);
    save_frames("b/honey.", 3, ".bgeo", 1, 4);
    expect_refusal("b", "several sequences (honey.###.bgeo, oil.###.bgeo)");
    save_frames("b/oil.", 1, ".bgeo", 1, 3);
    expect_refusal("b/oil.##.bgeo", "frame 1 has two files");
    expect_frames("b/oil.###.bgeo", 1, 3, "oil.003.bgeo");
    expect_frames("b/oil.2.bgeo", 1, 3, "oil.3.bgeo");
}

Test(sequence, any_file_of_a_blender_cache_names_it)
{
    float grid[3 * 27] = {0};
    for (int frame = 3; frame <= 4; frame++)
        made_save_bake(&(made_bake){.cells = {3, 3, 3}, .grid_velocity = grid}, "b", frame);
    static const char *const inputs[] = {"b", "b/data", "b/data/vel_0003.uni", "b/data/pp_####.uni",
                                         "b/config/config_0004.uni"};
    for (size_t i = 0; i < COUNT_OF(inputs); i++)
        expect_frames(inputs[i], 3, 4, "pp_0004.uni");
}

Test(sequence, gaps_and_absences_are_explained)
{
    save_frames("a/f", 3, ".bgeo", 1, 3);
    save_frames("a/f", 3, ".bgeo", 6, 7);
    sequence found;
    error err;
    cr_assert_eq(sequence_open(made_path("a"), &found, &err), OK);
    cr_expect_eq(sequence_check_range(&found, 6, 7, &err), OK);
    cr_expect_eq(sequence_check_range(&found, 1, 7, &err), BAD_INPUT);
    EXPECT_SAYS(err.message, "f004.bgeo: frame 4 is missing");
    cr_expect_eq(sequence_check_range(&found, 6, 9, &err), BAD_INPUT);
    EXPECT_SAYS(err.message, "the cache has frames 1-7");
    sequence_close(&found);
    expect_refusal("a/g###.bgeo", "no file matches");
    expect_refusal("a/f004.bgeo", "cannot open");
    expect_refusal("empty/", "no particle files");
}

static uint64_t fingerprint_of(const char *folder, int frame)
{
    sequence found;
    error err;
    uint64_t fingerprint;
    cr_assert_eq(sequence_open(made_path("%s", folder), &found, &err), OK);
    cr_assert_eq(sequence_fingerprint(&found, frame, &fingerprint, &err), OK);
    sequence_close(&found);
    return fingerprint;
}

Test(sequence, fingerprints_follow_content_alone)
{
    save_frames("a/f", 3, ".bgeo", 1, 2);
    save_frames("copy/g", 1, ".bgeo", 1, 9);
    cr_expect_eq(fingerprint_of("a", 2), fingerprint_of("copy", 2));
    cr_expect_neq(fingerprint_of("a", 1), fingerprint_of("a", 2));
    float grid[3 * 27] = {0};
    made_bake bake = {.cells = {3, 3, 3}, .grid_velocity = grid};
    made_save_bake(&bake, "b", 1);
    uint64_t before = fingerprint_of("b", 1);
    grid[40] = 1;
    made_save_bake(&bake, "b", 1);
    cr_expect_neq(fingerprint_of("b", 1), before);
}
