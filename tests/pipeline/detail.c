// FLIP's details and guides, through the command.
#include "pipeline/shots.h"

#include <stdlib.h>
#include <string.h>

#define RUN "spindrift run s.yaml -q --stages liquid "
#define FINE RUN "--set liquid.spacing=0.025 --set 'liquid.guides=[{archive: coarse}]' "
#define PLAN RUN "-o plan --dry-run --set "

static void write_scene(void)
{
    SHELL_OK("cat >s.yaml <<END\n"
             "frames: 20\n"
             "domain: {min: [0, 0, 0], max: [1.2, 0.8, 0.3]}\n"
             "liquid: {spacing: 0.05, sources: [{box: {min: [0, 0, 0], max: [1.2, 0.5, 0.3]}}]}\n"
             "END");
}

TestSuite(detail_scenes, .init = write_scene);

// Of a Python expression in `f`, the open frame.
static double measured(const char *path, const char *expression)
{
    SHELL_OK("/usr/bin/python3 -c \"import h5py, numpy as n; f = h5py.File('%s'); print(%s)\"",
             path, expression);
    return strtod(shell_stdout(), NULL);
}

Test(detail_scenes, a_still_pool_follows_a_coarse_run_at_another_frame_rate)
{
    SHELL_OK(RUN "-o coarse --set fps=30 --set frames=1001-1030 --set "
                 "'liquid.sources.0.box.max=[1.2, 0.5, 0.3]' "
                 "--set 'liquid.forces=[{type: attractor, strength: 4, center: [9, 0, 0], radius: "
                 "99, during: [0, 0.3]}]'");
    SHELL_OK(FINE "-o fine");
    double lead = measured("coarse/liquid/liquid.1016.hdf", "f['position'][:, 0].mean()") - 0.6;
    cr_assert_gt(lead, 0.06);
    EXPECT_NEAR(measured("fine/liquid/liquid.0013.hdf", "f['position'][:, 0].mean()") - 0.6, lead,
                0.25 * lead);
}

// In one long first substep, it would be crushed into the wall.
Test(detail_scenes, still_liquid_keeps_its_volume_under_a_fast_coarse_run)
{
    SHELL_OK("cat >s.yaml <<END\n"
             "frames: 2\n"
             "gravity: 0\n"
             "domain: {min: [0, 0, 0], max: [0.8, 0.2, 0.2]}\n"
             "liquid: {spacing: 0.05, sources: [{box: {min: [0, 0, 0], max: [0.4, 1, 1]}}]}\n"
             "END");
    SHELL_OK(RUN "-o coarse --set 'domain.open=[-x, +x]' --set 'liquid.sources.0.velocity=[50, 0, "
                 "0]' && " FINE "-o fine");
    EXPECT_NEAR(measured("fine/liquid/liquid.0002.hdf", "f['position'][:, 0].std()"),
                0.4 / sqrt(12), 0.02);
}

Test(detail_scenes, a_guide_may_grow_but_not_change)
{
    SHELL_OK(RUN "-o coarse --set frames=4 && " FINE "-o fine --set frames=4");
    expect_refusal(2, "has liquid from 0 to 0.125 s", FINE "-o fine");
    SHELL_OK(RUN "-o coarse && " FINE "-o fine --frames 1-5");
    SHELL_OK(RUN "-o coarse --overwrite --set gravity=5");
    expect_refusal(2, "a guide's archive has changed", FINE "-o fine");
    expect_refusal(2, "cannot guide itself", FINE "-o coarse --overwrite");
    SHELL_OK(RUN "-o coarse --overwrite --set up=z");
    expect_refusal(2, "has z up", FINE "-o other");
    SHELL_OK("rm -r coarse");
    expect_refusal(2, "has no frames of liquid", FINE "-o other");
}

Test(detail_scenes, mistakes_get_one_error)
{
    static const char *const cases[][2] = {
        {"give exactly one", PLAN "'liquid.guides=[{strength: 3}]'"},
        {"give exactly one",
         PLAN "'liquid.guides=[{mesh: \"builtin:cup\", curve: [[0, 0, 0], [1, 0, 0]]}]'"},
        {"has 1 points", PLAN "'liquid.guides=[{curve: [[0, 0, 0]]}]'"},
        {"curve[1] repeats", PLAN "'liquid.guides=[{curve: [[0, 0, 0], [0, 0, 0]]}]'"},
        {"cannot use [1, 0]", PLAN "'liquid.guides=[{curve: [[0, 0, 0], [1, 0]]}]'"},
        {"only a shape can be", PLAN "'liquid.guides=[{curve: [[0, 0, 0], [1, 0, 0]], scale: 2}]'"},
        {"only a curve has a speed", PLAN "'liquid.guides=[{mesh: \"builtin:cup\", speed: 2}]'"},
        {"required", PLAN "'liquid.forces=[{type: vortex}]'"},
        {"axis is zero", PLAN "'liquid.forces=[{type: vortex, strength: 1, axis: [0, 0, 0]}]'"},
        {"only turbulence", PLAN "'liquid.forces=[{type: attractor, strength: 1, size: 2}]'"},
        {"no later than it starts",
         PLAN "'liquid.forces=[{type: vortex, strength: 1, during: [2, 1]}]'"},
        {"outnumber", PLAN "liquid.bubbles.radius=0.0001"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_refusal(2, cases[i][0], cases[i][1]);
    SHELL_OK(PLAN "liquid.adaptive=true --set liquid.solver=pbf");
    EXPECT_CONTAINS(shell_stderr(), "do nothing with this solver");
    SHELL_OK(PLAN "'liquid.forces=[{type: vortex, strength: 1, during: [24, 48]}]'");
    EXPECT_CONTAINS(shell_stderr(), "after the shot's end");
    SHELL_OK(PLAN "liquid.bubbles={} --set splash={}");
    EXPECT_CONTAINS(shell_stderr(), "will not show liquid.bubbles");
}

Test(detail_scenes, keys_that_would_do_nothing_get_a_warning)
{
    static const char *const cases[][2] = {
        {"does not reach",
         PLAN "'liquid.forces=[{type: attractor, strength: 1, center: [0, 3, 0]}]'"},
        {"does not reach",
         PLAN "'liquid.forces=[{type: vortex, strength: 1, center: [0.6, 0, 0.5]}]'"},
        {"miss most", PLAN "'liquid.forces=[{type: vortex, strength: 1, radius: 0.01}]'"},
        {"miss most", PLAN "'liquid.guides=[{curve: [[0, 0, 0], [1, 0, 0]], radius: 0.01}]'"},
        {"size to 0.2 m", PLAN "'liquid.forces=[{type: turbulence, strength: 1, size: 0.1}]'"},
        {"will not fit", PLAN "liquid.bubbles.radius=2"},
        {"lies outside the domain at",
         RUN "-o coarse --set frames=3 && " FINE
             "-o fine --dry-run --set frames=3 --set 'domain={min: [2, 0, 0], max: [3, 1, 1]}' "
             "--set 'liquid.sources.0.box.max=[3, 0.5, 1]'"},
        {"viscosity counts as", RUN "-o tar --set frames=2 --set liquid.viscosity=1e9"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        SHELL_OK("%s", cases[i][1]);
        EXPECT_CONTAINS(shell_stderr(), cases[i][0]);
    }
    SHELL_OK(FINE "-o near --set frames=3 --set liquid.viscosity=10000 --set "
                  "'liquid.forces=[{type: vortex, strength: 1, center: [0.6, 99, 0.4]}, {type: "
                  "attractor, strength: 1, center: [0, 2, 0]}]'");
    cr_expect_null(strstr(shell_stderr(), "warning"), "%s", shell_stderr());
}

// Its length says nothing of how fast the liquid should go.
Test(detail_scenes, a_straight_curve_far_longer_than_the_domain_has_a_usual_speed)
{
    SHELL_OK(
        RUN
        "-o a --set frames=2 --set 'liquid.guides=[{curve: [[-1e4, 0.3, 0.1], [1e4, 0.3, 0.1]]}]'");
    cr_expect_lt(measured("a/liquid/liquid.0002.hdf", "abs(f['velocity'][...]).max()"), 5);
}

Test(detail_scenes, a_curve_survives_the_archives_own_scene)
{
    SHELL_OK(RUN "-o a --set frames=4 --set 'liquid.guides=[{curve: [[0, 0.1, 0], [0.3, 0.7, "
                 "1e-3], [1, 0.5, 0.2]]}]'");
    SHELL_OK("spindrift run a/scene.yaml -o b -q");
    expect_same_archive("a", "b");
}

#define ENCLOSED "n.linalg.det(f['position'][...].astype(float)[f['triangles'][...]]).sum() / 6"
#define PIECES "len(f['position']) / 2 - len(f['triangles']) / 4"

Test(detail_scenes, later_stages_take_mixed_sizes_as_one_solid_liquid)
{
    SHELL_OK("spindrift run s.yaml -o a -q --stages liquid,splash,whitewater,surface --set "
             "liquid.spacing=0.025 --set liquid.adaptive=true "
             "--set 'liquid.forces=[{type: turbulence, strength: 1}]' --frames 20");
    cr_expect_gt(measured("a/liquid/liquid.0020.hdf", "f['volume'][...].max()"), 7 * pow(0.025, 3));
    EXPECT_NEAR(measured("a/splash/splash.0020.hdf", "f['volume'][...].sum(dtype=float)"), 0.18,
                1e-5);
    EXPECT_NEAR(measured("a/surface/surface.0020.hdf", ENCLOSED), 0.18, 0.03 * 0.18);
    EXPECT_NEAR(measured("a/surface/surface.0020.hdf", PIECES), 1, 0);
    EXPECT_NEAR(measured("a/whitewater/whitewater.0020.hdf", "len(f['position'])"), 0, 0);
}

Test(detail_scenes, bubbles_are_hollows_in_the_mesh)
{
    SHELL_OK(RUN "-o a --frames 1 --set liquid.spacing=0.025 --set liquid.bubbles.share=0.02 && "
                 "spindrift run a -q --stages surface --frames 1");
    SHELL_OK("spindrift run s.yaml -q --stages liquid,surface -o b --frames 1 --set "
             "liquid.spacing=0.025");
    double count = measured("a/liquid/liquid.0001.hdf", "len(f['bubbles/id'])");
    double shown = measured("a/surface/surface.0001.hdf", PIECES) - 1;
    double air = measured("b/surface/surface.0001.hdf", ENCLOSED) -
                 measured("a/surface/surface.0001.hdf", ENCLOSED);
    cr_expect(shown > 0.7 * count && shown <= count && count > 30, "%g of %g", shown, count);
    cr_expect(air > 0.008 * 0.18 && air < 0.025 * 0.18, "%g m^3", air);
}
