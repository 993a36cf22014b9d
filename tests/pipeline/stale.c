// Layers that were made from other settings are named, and replaced only on request.
#include "archive/lock.h"
#include "archive/samples.h"
#include "pipeline/shots.h"

static void make_shot(void)
{
    write_small_scene();
    SHELL_OK("spindrift run small.yaml -o a -q");
}

TestSuite(stale, .init = make_shot);

Test(stale, a_change_names_the_setting_and_the_layers_and_touches_nothing)
{
    SHELL_OK("cp -a a before");
    expect_refusal(2, "a: render is out of date, because render.camera.fov was",
                   "spindrift run a --set render.camera.fov=40");
    expect_refusal(
        2, "whitewater and render are out of date, because whitewater.amount was 1 and is now 2",
        "spindrift run small.yaml -o a --set whitewater.amount=2 --stages whitewater");
    expect_refusal(
        2, "liquid, solids, whitewater and render are out of date, because solids[0].box.max was",
        "spindrift run a --set solids.0.box.max.1=0.3");
    expect_refusal(2, "the start of frames was 1 and is now 2", "spindrift run a --set frames=2-6");
    expect_refusal(2, "add liquid to --stages",
                   "spindrift run a --set seed=2 --stages render --overwrite");
    SHELL_OK("spindrift run a --set fps=30 --overwrite --dry-run");
    EXPECT_CONTAINS(shell_stdout(), "fps was 24 and is now 30");
    SHELL_OK("diff -r before a");
}

Test(stale, overwrite_replaces_what_is_out_of_date_and_no_more)
{
    unsigned long long liquid = file_identity("a/liquid/liquid.0006.hdf");
    unsigned long long whitewater = file_identity("a/whitewater/whitewater.0006.hdf");
    SHELL_OK("spindrift run a --set render.tank=false --overwrite");
    cr_expect(file_identity("a/whitewater/whitewater.0006.hdf") == whitewater);
    SHELL_OK(
        "spindrift run a --set whitewater.amount=2 --stages whitewater --frames 1-4 --overwrite");
    SHELL_OK("test ! -e a/render && test ! -e a/whitewater/whitewater.0005.hdf && spindrift run a");
    cr_expect(file_identity("a/liquid/liquid.0006.hdf") == liquid);
    SHELL_OK("spindrift run small.yaml -o b --set whitewater.amount=2 --set render.tank=no");
    expect_same_archive("a", "b");
}

Test(stale, a_layer_that_the_scene_has_lost_goes_too)
{
    SHELL_OK("spindrift run a --set 'solids=[]' --frames 1 --overwrite && test ! -e a/solids");
}

Test(stale, what_changes_no_data_is_no_change)
{
    unsigned long long picture = file_identity("a/render/render.0006.png");
    SHELL_OK("SPINDRIFT_CACHE=$PWD/kernels spindrift run a --overwrite --set fps=24.0 "
             "--set 'gravity=[0,-9.81,0]' && ! find kernels -type f | grep .");
    EXPECT_CONTAINS(shell_stdout(), "up to date");
    SHELL_OK("spindrift run a --set archive.compress=true --set frames=7 && spindrift verify a");
    cr_expect(file_identity("a/render/render.0006.png") == picture);
    SHELL_OK("test $(wc -c <a/solids/solids.0007.hdf) != $(wc -c <a/solids/solids.0006.hdf)");
}

Test(stale, later_layers_remember_a_liquid_that_was_deleted)
{
    SHELL_OK("rm -r a/liquid a/solids");
    expect_refusal(2, "whitewater and render are out of date, because liquid.spacing was",
                   "spindrift run a --set liquid.spacing=0.02");
}

Test(stale, pictures_depend_on_whether_there_is_whitewater)
{
    SHELL_OK("rm -r a/whitewater");
    expect_refusal(2, "render is out of date, because whitewater was there",
                   "spindrift run a --stages render");
}

Test(stale, a_scene_keeps_the_settings_of_layers_that_it_does_not_mention)
{
    SHELL_OK("cp -a a b && rm -r b/render && echo 'render: {size: 48x27}' >look.yaml");
    SHELL_OK("spindrift run look.yaml -o b");
    expect_same_archive("a", "b");
}

Test(stale, frames_without_a_record_are_not_added_to)
{
    SHELL_OK("rm -r a/liquid/settings.txt a/render && spindrift run a --stages render --frames 1");
    expect_refusal(2, "liquid has no record", "spindrift run a");
}

Test(stale, another_run_keeps_its_frames)
{
    error err;
    archive_lock other = {0};
    SHELL_OK("rm a/render/render.000[3-6].png");
    cr_assert(archive_lock_frames(&other, scratch_path("a"), "render", 3, 4, &err) == OK);
    expect_refusal(1, "another run is writing", "spindrift run a");
    expect_refusal(1, "another run is writing", "spindrift run a --set seed=2 --overwrite");
    SHELL_OK("spindrift run a --frames 5-6 && test ! -e a/render/render.0004.png");
    archive_unlock(&other);
    SHELL_OK("spindrift run a && spindrift verify a");
}

Test(stale, a_deleted_layer_is_made_again_and_outdates_nothing)
{
    unsigned long long picture = file_identity("a/render/render.0006.png");
    SHELL_OK("cp -a a before && rm -r a/liquid");
    expect_refusal(2, "seed was 1 and is now 2", "spindrift run a --set seed=2");
    SHELL_OK("spindrift run a && rm -r a/solids && spindrift run a");
    cr_expect(file_identity("a/render/render.0006.png") == picture);
    expect_same_archive("before", "a");
}

Test(stale, verify_misses_a_whole_layer_unless_it_was_never_begun_or_left_on_purpose)
{
    static const char *const layers[] = {"liquid", "solids", "whitewater", "render"};
    for (size_t i = 0; i < COUNT_OF(layers); i++) {
        cr_expect_eq(shell("cp -a a %s && rm -r %s/%s && spindrift verify %s", layers[i], layers[i],
                           layers[i], layers[i]),
                     1);
        EXPECT_CONTAINS(shell_stdout(), "frames 1-6 are missing");
        EXPECT_CONTAINS(shell_stderr(), "with 1 fault");
    }
    SHELL_OK("sed -i '/^render:/,$d' render/scene.yaml && spindrift verify render");
    SHELL_OK("spindrift run small.yaml -o b --stages liquid && spindrift verify b");
    SHELL_OK("spindrift run a --set whitewater.amount=2 --stages whitewater --overwrite");
    SHELL_OK("test ! -e a/render && spindrift verify a && rm -r a/whitewater");
    cr_expect_eq(shell("spindrift verify a"), 1);
    EXPECT_CONTAINS(shell_stdout(), "a/whitewater: frames 1-6 are missing");
}

Test(stale, a_misnamed_archive_is_refused_with_the_way_on)
{
    expect_refusal(2, "name the whole of it", "spindrift run a/liquid/ -o b");
    expect_refusal(2, "name the whole of it", "cd a/render; spindrift run render.0002.png -o b");
    expect_refusal(2, "only the settings come from a", "spindrift run a -o b --stages render");
    expect_refusal(2, "to 2147483647", "spindrift run a --set seed=4000000000");
    expect_refusal(2, "again with -o a", "rm a/scene.yaml; spindrift run a");
    SHELL_OK("spindrift run small.yaml -o a");
    EXPECT_CONTAINS(shell_stdout(), "up to date");
}
