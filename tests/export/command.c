// The command as people and farms use it.
#include "export/layers.h"

#include <stdlib.h>
#include <unistd.h>

#define FOAM "spindrift export a --layer whitewater "

static void write_foam(int count)
{
    for (int number = 1; number <= count; number++)
        export_sample_write("whitewater", number, 40);
}

Test(export, keeps_what_is_up_to_date)
{
    write_foam(4);
    SHELL_OK(FOAM "-o 'o/f.##.ply' --frames 2-3 && ls o");
    EXPECT_CONTAINS(shell_stdout(), "Exported 2 frames");
    EXPECT_CONTAINS(shell_stdout(), "\nf.02.ply\nf.03.ply\n");
    EXPECT_CONTAINS(shell_stderr(), "frame 3 (2 of 2), 40 whitewater");
    SHELL_OK(FOAM "-o 'o/f.##.ply'");
    EXPECT_CONTAINS(shell_stdout(), "Kept 2 frames");
    SHELL_OK(FOAM "-o 'o/f.##.ply'");
    EXPECT_CONTAINS(shell_stdout(), "up to date");
    SHELL_OK("sleep 0.02 && touch a/whitewater/*2.hdf && rm o/f.04.ply && "
             "echo half >o/f.04.ply.spindrift.tmp && " FOAM "-o 'o/f.##.ply' && ls o");
    EXPECT_CONTAINS(shell_stdout(), "Exported 2 frames");
    cr_expect(!strstr(shell_stdout(), "tmp"));
    SHELL_OK(FOAM "-o 'o/f.##.ply' --overwrite --quiet");
    cr_expect(!shell_stdout()[0] && !shell_stderr()[0]);
}

Test(export, replaces_other_files_only_when_told)
{
    write_foam(3);
    SHELL_OK("mkdir o && echo mine >o/f.2.csv && echo mine >o/g.usd");
    expect_refusal(2, "o/f.2.csv: is there already", FOAM "-o 'o/f.#.csv'");
    expect_refusal(2, "o/g.usd: the file that plays", FOAM "-o 'o/g_#.usd'");
    SHELL_OK("grep mine o/f.2.csv && grep mine o/g.usd && " FOAM "-o 'o/f.#.csv' --overwrite");
    expect_refusal(2, "--kinds has changed", FOAM "-o 'o/f.#.csv' --kinds foam");
    expect_refusal(2, "--up has changed", FOAM "-o 'o/f.#.csv' --up y");
    SHELL_OK(FOAM "-o 'o/f.#.csv' --kinds foam --frames 1 --overwrite && wc -l <o/f.1.csv");
    EXPECT_CONTAINS(shell_stdout(), "\n11\n");
    EXPECT_CONTAINS(shell_stderr(), "2 of these files lie outside --frames");
    expect_refusal(2, "o/f.2.csv: is there already", FOAM "-o 'o/f.#.csv' --kinds foam");
    SHELL_OK("echo 'seed: 2' >a/whitewater/settings.txt");
    expect_refusal(2, "settings.txt has changed", FOAM "-o 'o/f.#.csv' --kinds foam");
}

Test(export, tasks_that_share_a_folder_give_the_files_of_one)
{
    write_foam(12);
    SHELL_OK(FOAM "-o 'one/f.####.usd' && for range in 1-3 4-6 7-9 10-12 2-11 1-12; do " FOAM
                  "-o 'many/f.####.usd' --frames $range -q || touch failed & done; wait; "
                  "test ! -e failed && diff -r one many && grep -c '@./f.00' many/f.usd");
    EXPECT_CONTAINS(shell_stdout(), "Open one/f.usd\n12\n");
}

Test(export, usd_plays_files_with_awkward_names_after_a_move)
{
    const char *python = readers_python();
    write_foam(2);
    SHELL_OK(FOAM "-o 'take #1/a@b \"é\" $x %%d.###.usd' && mv 'take #1' o && %s -c \"import glob\n"
                  "from pxr import Usd\nstage = Usd.Stage.Open(glob.glob('o/*d.usd')[0])\n"
                  "print(len(stage.GetDefaultPrim().GetAttribute('ids').Get(2)))\"",
             python);
    EXPECT_CONTAINS(shell_stdout(), "\n40\n");
}

Test(export, says_what_becomes_of_unusual_rows)
{
    export_sample_write("splash", 1, 30);
    export_sample_write("liquid", 1, 30);
    export_sample_write("liquid", 3, 30);
    SHELL_OK("spindrift export a --layer splash -o s.bgeo");
    EXPECT_CONTAINS(shell_stderr(), "/deep (10 in frame 1)");
    EXPECT_CONTAINS(shell_stderr(), "warning: splash frame 1 has ids too large for .bgeo");
    SHELL_OK("spindrift export a --layer splash --kinds deep -o d.csv -q && wc -l <d.csv");
    cr_expect_str_eq(shell_stdout(), "11\n");
    SHELL_OK("spindrift export a --layer liquid -o 'l#.VTK' -q");
    EXPECT_CONTAINS(shell_stderr(), "trapped bubbles (2 in frame 1)");
    EXPECT_CONTAINS(shell_stderr(), "lacks frame 2");
    SHELL_OK("spindrift export a --layer liquid --kinds bubbles -o 'b#.csv' -q && wc -l <b3.csv");
    cr_expect_str_eq(shell_stdout(), "3\n");
}

Test(export, refuses_bad_requests_before_writing)
{
    write_foam(2);
    const char *const cases[][2] = {
        {"needs --layer", "spindrift export a -o 'o/f#.ply'"},
        {"needs -o", FOAM},
        {"choose whitewater", "spindrift export a --layer whitewatr -o 'o/f#.ply'"},
        {"PNG files already", "spindrift export a --layer render -o 'o/f#.ply'"},
        {"no frames of surface, only of whitewater",
         "spindrift export a --layer surface -o o/f.ply"},
        {"has no kinds", "spindrift export a --layer surface -o 'o/f#.ply' --kinds foam"},
        {"check the path", "spindrift export b --layer liquid -o 'o/f#.ply'"},
        {"cannot be exported as .obj", FOAM "-o 'o/f#.obj'"},
        {"without an extension", FOAM "-o o/"},
        {"one file cannot take 2 frames", FOAM "-o o/f.ply"},
        {"one run of", FOAM "-o 'o/#f#.ply'"},
        {"USD cannot refer", FOAM "-o 'o/f\\#.usd'"},
        {"no kind 'froth'", FOAM "-o 'o/f#.ply' --kinds foam,froth"},
        {"has no frame 3", FOAM "-o 'o/f#.ply' --frames 2-3"},
        {"rising range", FOAM "-o 'o/f#.ply' --frames 2-1"},
        {"write y or z", FOAM "-o 'o/f#.ply' --up x"},
        {"only volumes", FOAM "-o 'o/f#.ply' --resolution 8"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_refusal(2, cases[i][0], cases[i][1]);
    cr_expect(access(scratch_path("o"), F_OK) != 0);
}

Test(export, a_failure_leaves_only_whole_files)
{
    write_foam(3);
    export_sample_write("whitewater", 2, 20000);
    expect_refusal(1, "o/f2.bgeo: cannot write",
                   "trap '' XFSZ; ulimit -f 100; " FOAM "-o 'o/f#.bgeo' -q");
    flip_byte(scratch_path("a/whitewater/whitewater.0002.hdf"), 200000, 1);
    expect_refusal(2, "whitewater.0002.hdf", FOAM "-o 'o/f#.usda' -q");
    SHELL_OK("LC_ALL=C ls o && grep endTime o/f.usda");
    cr_expect_str_eq(shell_stdout(), "f.usda\nf1.bgeo\nf1.usda\n    endTimeCode = 1\n");
}

static bool stop_after_two(void *context, const spindrift_event *event)
{
    (void)context;
    return !event->progress || event->progress->frames_done < 2;
}

Test(export, can_be_cancelled_and_ignores_the_locale)
{
    error err;
    write_foam(4);
    use_decimal_commas();
    spindrift_export_options options = {.size = sizeof options,
                                        .layer = "whitewater",
                                        .output = scratch_path("o/#.usda"),
                                        .listener = stop_after_two};
    REFUSED(spindrift_export(NULL, scratch_path("a"), &options, &err), CANCELLED, "export again");
    unsetenv("LOCPATH"); // glibc leaks a copy of it in the command
    SHELL_OK("grep 'endTimeCode = 2' o/whitewater.usda && " FOAM "-o 'o/#.usda' && " FOAM
             "-o 'p/#.usda' && diff -r o p");
    EXPECT_CONTAINS(shell_stdout(), "Kept 2 frames");
}
