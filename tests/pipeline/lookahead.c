// A stage that looks ahead gives the frames of one unbroken run, however the shot is broken up.
#include "pipeline/shots.h"

#define WITH_SPLASH " --set 'splash={window: 2}'"

static void make_whole(void)
{
    write_small_scene();
    SHELL_OK("spindrift run small.yaml -o whole -q" WITH_SPLASH);
}

TestSuite(lookahead, .init = make_whole);

Test(lookahead, the_liquid_is_untouched_and_later_stages_read_the_splash)
{
    SHELL_OK("spindrift verify whole && grep '\"frame\": 5' whole/log.jsonl | grep -E '\"liquid\": "
             ".*\"fine\": [1-9].*\"render\"'");
    SHELL_OK("spindrift run small.yaml -o a && diff -r -x settings.txt a/liquid whole/liquid");
    SHELL_OK("! cmp a/render/render.0005.png whole/render/render.0005.png");
    SHELL_OK("! cmp a/whitewater/whitewater.0005.hdf whole/whitewater/whitewater.0005.hdf");
    expect_refusal(2, "whitewater and render are out of date",
                   "spindrift run small.yaml -o a" WITH_SPLASH);
    SHELL_OK("spindrift run small.yaml -o a --overwrite" WITH_SPLASH);
    expect_same_archive("whole", "a");
    SHELL_OK("'%s' whole", shared_path("check-archive"));
}

Test(lookahead, a_new_look_reruns_this_stage_and_those_after_it)
{
    unsigned long long liquid = file_identity("whole/liquid/liquid.0006.hdf");
    expect_refusal(2, "splash, whitewater and render are out of date",
                   "spindrift run whole --set splash.cohesion=0");
    SHELL_OK("spindrift run whole --set splash.cohesion=0 --overwrite");
    cr_expect(file_identity("whole/liquid/liquid.0006.hdf") == liquid);
    SHELL_OK("test ! -e whole/liquid/liquid.0007.hdf");
}

Test(lookahead, a_longer_simulation_keeps_every_frame)
{
    SHELL_OK("spindrift run small.yaml -o a --set frames=3" WITH_SPLASH);
    unsigned long long last = file_identity("a/splash/splash.0003.hdf");
    SHELL_OK("test ! -e a/liquid/liquid.0004.hdf && spindrift run a --set frames=6");
    cr_expect(file_identity("a/splash/splash.0003.hdf") == last);
    expect_same_archive("whole", "a");
}

Test(lookahead, one_stage_at_a_time_and_with_holes)
{
    SHELL_OK("spindrift run small.yaml -o a --stages liquid --frames 1-2" WITH_SPLASH);
    SHELL_OK("spindrift run a --stages splash --frames 1-2 && spindrift run a --stages liquid");
    SHELL_OK("spindrift run a --stages splash --frames 3-3 && spindrift run a --stages splash");
    SHELL_OK("spindrift run a --stages whitewater && spindrift run a --stages render");
    expect_same_archive("whole", "a");
    SHELL_OK("rm a/splash/*.000[16].hdf a/liquid/*.0004.hdf && spindrift run a");
    expect_same_archive("whole", "a");
}

Test(lookahead, after_a_kill)
{
    static const char *const moments[] = {"liquid/liquid.0002.hdf", "splash/splash.0004.hdf"};
    for (size_t i = 0; i < COUNT_OF(moments); i++) {
        shell("spindrift run small.yaml -o a --set frames=5000 -q" WITH_SPLASH " &\n"
              "while test ! -e a/%s && kill -0 $!; do sleep 0.002; done\n"
              "kill -KILL $!; wait $!",
              moments[i]);
        SHELL_OK("spindrift run small.yaml -o a" WITH_SPLASH
                 " && find a -name '*.[0-9]*' ! -name '*.000[1-6].*' -delete");
        expect_same_archive("whole", "a");
        SHELL_OK("rm -r a");
    }
}

Test(lookahead, the_log_of_a_stopped_run_has_every_stored_frame)
{
    shell("spindrift run small.yaml -o a --set frames=5000 -q" WITH_SPLASH " &\n"
          "while test ! -e a/splash/splash.0002.hdf && kill -0 $!; do sleep 0.002; done\n"
          "kill -TERM $!; wait $!");
    SHELL_OK("tail -n 1 a/log.jsonl | grep stopped && "
             "last=$(ls a/liquid/*.hdf | wc -l) && grep \"\\\"frame\\\": $last,\" a/log.jsonl");
    SHELL_OK("/usr/bin/python3 -c \"import json; list(map(json.loads, open('a/log.jsonl')))\"");
}

Test(lookahead, a_growing_cache_makes_its_last_frames_again)
{
    SHELL_OK("ln -s '%s' bake", shared_path("caches/blender-uni"));
#define BAKE "spindrift run bake --stages liquid,splash,whitewater "
    SHELL_OK(BAKE "-o long --set frames=16");
    SHELL_OK(BAKE "-o a --set frames=11");
    unsigned long long kept = file_identity("a/splash/splash.0007.hdf");
    SHELL_OK("! cmp a/splash/splash.0011.hdf long/splash/splash.0011.hdf");
    SHELL_OK(BAKE "-o a --set frames=16 --frames 1-9");
    EXPECT_CONTAINS(shell_stderr(), "made again from frame 8");
    SHELL_OK(BAKE "-o a --set frames=16");
    cr_expect(file_identity("a/splash/splash.0007.hdf") == kept);
    expect_same_archive("long", "a");
}

#define SAME_VOLUME                                                                               \
    "/usr/bin/python3 -c \"import glob, h5py\n"                                                   \
    "def volume(f): return sum(f[n][...].sum(dtype=float) for n in ('volume', 'deep/volume') if " \
    "n in f) or len(f['position']) * f.attrs['spacing'] ** 3\n"                                   \
    "most = 0\n"                                                                                  \
    "for path in glob.glob('a/splash/*.hdf'):\n"                                                  \
    "    fine, coarse = h5py.File(path), h5py.File(path.replace('splash', 'liquid'))\n"           \
    "    assert abs(volume(fine) / volume(coarse) - 1) < 1e-5, path\n"                            \
    "    most = max(most, len(fine['position']) - len(coarse['position']))\n"                     \
    "assert most > 100, most\""

Test(lookahead, real_caches_need_no_settings_with_ids_or_without)
{
    const char *const runs[][2] = {{"caches/blender-uni", ""},
                                   {"caches/splishsplash-bgeo", ""},
                                   {"caches/splishsplash-bgeo", "--set liquid.use_ids=false"}};
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        SHELL_OK("rm -rf a && spindrift run '%s' -o a --stages liquid,splash %s",
                 shared_path(runs[i][0]), runs[i][1]);
        SHELL_OK(SAME_VOLUME);
    }
}

// Fine particles are born and drawn together within a spacing of the liquid.
#define NONE_DRAINED                                                                         \
    "/usr/bin/python3 -c \"import glob, h5py\n"                                              \
    "far = max(h5py.File(p)['position'][:, 0].max() for p in glob.glob('a/splash/*.hdf'))\n" \
    "assert far < 0.7 + 2 * 0.04, far\""

Test(lookahead, drains_take_fine_particles_too)
{
    SHELL_OK("echo '{frames: 14, domain: {min: [0, 0, 0], max: [1.2, 1.2, 1.2]}, splash: {}, "
             "liquid: {spacing: 0.04, drains: [{box: {min: [0.7, 0, 0], max: [1.2, 1.2, 1.2]}}], "
             "sources: [{box: {min: [0, 0, 0], max: [0.7, 0.24, 1.2]}}, "
             "{sphere: {center: [0.5, 0.6, 0.6], radius: 0.18}, velocity: [0, -3, 0]}]}}' "
             ">drain.yaml");
    SHELL_OK("spindrift run drain.yaml -o a --stages liquid && spindrift run a");
    SHELL_OK(SAME_VOLUME);
    SHELL_OK(NONE_DRAINED);
}
