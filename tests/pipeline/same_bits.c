// Whole runs of the command give the same bytes at every lane width, thread count and runtime.
#include "archive/samples.h"
#include "base/files.h"
#include "base/text.h"
#include "support/shell.h"

#include <unistd.h>

// Small and roughly solved, because Oclgrind takes seconds for each step.
static const char tank[] =
    "frames: 3\n"
    "domain: {min: [-0.3, 0, 0], max: [0.4, 0.5, 0.4], open: [+x, +y]}\n"
    "liquid:\n"
    "  spacing: 0.05\n"
    "  cfl: 4\n"
    "  tolerance: 0.05\n"
    "  sources:\n"
    "    - {box: {min: [-0.3, 0, 0], max: [0.1, 0.3, 0.4]}, velocity: [3, -1, 0.3]}\n"
    "    - {sphere: {center: [0.2, 0.35, 0.2], radius: 0.1}, velocity: [1, -3, 0], emit: [0, 1]}\n"
    "  drains:\n"
    "    - box: {min: [0.1, 0, 0.3], max: [0.2, 0.1, 0.4]}\n"
    "solids:\n"
    "  - box: {min: [0.12, 0, 0], max: [0.26, 0.23, 0.13]}\n"
    "  - sphere: {center: [0, 0.02, 0.25], radius: 0.1}\n"
    "  - slope: {min: [0.2, 0, 0.15], max: [0.4, 0.15, 0.4]}\n"
    "splash: {window: 1, factor: 3, wave_radius: 3}\n"
    "whitewater: {wind: [1, 0, 0.5], save_potentials: true, mist: 20}\n"
    "surface: {cell: 1.3, support: 2, smoothing: 2}\n"
    "render: {size: [24, 14]}\n";

// The same tank with every force of SPH, in a few short steps.
#define SPH(solver)                                                                                \
    "tank.yaml --stages liquid --set fps=400 --set liquid.solver=" solver                          \
    " --set liquid.surface_tension=20 "                                                            \
    "--set liquid.vorticity=0.3 --set 'liquid.materials=[{name: thick, density: 2500, viscosity: " \
    "400}]' "                                                                                      \
    "--set liquid.sources.1.material=thick --set solids.1.friction=0.8 --set solids.0.adhesion=2"

#define FLIP "tank.yaml --set whitewater.method=grid"
#define APIC                                                                    \
    "tank.yaml --stages liquid,whitewater,render --set render.view=kind --set " \
    "render.transparent=true "                                                  \
    "--set liquid.transfer=apic --set whitewater.method=particles"
#define CACHE                                                   \
    "'drops.####.vtk' --set fps=240 --set liquid.spacing=0.02 " \
    "--set splash={} --set whitewater.amount=4 --set 'render.size=[24, 14]'"

// A paddle that turns far in a frame, a mesh, and a sheet that deforms, all in a cache.
#define MOVING                                                                      \
    CACHE " --set 'surface={cell: 1.3, support: 2, smoothing: 2}' --set 'solids=["  \
          "{box: {min: [0.04, 0, 0], max: [0.05, 0.2, 0.1]}, spin: [0, 0, 9000]}, " \
          "{mesh: sheet1.obj, rotate: [80, 0, 0], spin: [0, 500, 0]}, {mesh: \"sheet#.obj\"}]'"

// A paddle, a floating ball, a block on the floor against it, and a sheet, with FLIP.
#define BODIES                                                                        \
    "tank.yaml --stages liquid --set liquid.solver=flip --set fps=60 --set 'solids=[" \
    "{box: {min: [0.1, 0.05, 0], max: [0.13, 0.3, 0.2]}, spin: [0, 0, 400]}, "        \
    "{sphere: {center: [-0.15, 0.25, 0.12], radius: 0.11}, density: 300}, "           \
    "{box: {min: [-0.25, 0, 0.05], max: [-0.05, 0.14, 0.25]}, density: 3000}, "       \
    "{mesh: sheet1.obj, translate: [-0.1, 0.1, 0.2], density: 900}]'"

// FLIP with every detail and guide, in a tank that is deep enough for particles to merge.
#define DETAIL                                                                                    \
    "tank.yaml --stages liquid --set liquid.solver=flip --set fps=20 --set "                      \
    "liquid.thin_sheets=true "                                                                    \
    "--set liquid.adaptive=true --set liquid.viscosity=20 --set liquid.surface_tension=5 "        \
    "--set liquid.bubbles.share=0.05 --set liquid.sources.0.box.max=[0.1,0.5,0.4] --set "         \
    "domain.min=[-0.5,-0.4,0] "                                                                   \
    "--set liquid.sources.0.box.min=[-0.5,-0.4,0] --set liquid.sources.0.velocity=[0,-1,0] "      \
    "--set 'solids=[{sphere: {center: [0.15, 0.1, 0.2], radius: 0.11}, density: 300}]' "          \
    "--set 'liquid.forces=[{type: vortex, strength: 5}, {type: attractor, strength: -3}, {type: " \
    "turbulence, strength: 9}]' "                                                                 \
    "--set 'liquid.guides=[{mesh: sheet1.obj, radius: 0.2}, {curve: [[0, 0.4, 0], [0.2, 0.3, "    \
    "0.2], [0.3, 0.4, 0.1]], radius: 0.2}]'"

// A jet that spreads into a sheet, after a run of its own.
#define SHEET                                                                                 \
    "sheet --stages liquid --set liquid.solver=flip --set liquid.spacing=0.007 --set fps=24 " \
    "--set frames=5 "                                                                         \
    "--set liquid.transfer=apic --set 'liquid.guides=[{archive: coarse, rate: 1}]'"

// As BODIES with SPH, and a hinge, cloth and an elastic body.
#define SOFT                                                                                      \
    "tank.yaml --stages liquid --set liquid.solver=dfsph --set fps=300 --set 'solids=["           \
    "{box: {min: [0.16, 0.3, 0.02], max: [0.28, 0.301, 0.14]}, cloth: {}}, "                      \
    "{sphere: {center: [0.22, 0.345, 0.08], radius: 0.04}, density: 500, velocity: [0, -1, 0]}, " \
    "{box: {min: [0.1, 0.05, 0], max: [0.13, 0.3, 0.2]}, spin: [0, 0, 400]}, "                    \
    "{sphere: {center: [-0.15, 0.25, 0.12], radius: 0.08}, density: 300}, "                       \
    "{mesh: sheet1.obj, translate: [-0.1, 0.1, 0.2], density: 900}, "                             \
    "{box: {min: [-0.25, 0, 0.25], max: [-0.13, 0.12, 0.37]}, elastic: {young: 20000}}, "         \
    "{box: {min: [0.11, 0, 0.22], max: [0.111, 0.3, 0.4]}, "                                      \
    "cloth: {pins: [{box: {min: [0, 0.29, 0], max: [1, 1, 1]}}]}}]' "                             \
    "--set 'joints=[{type: hinge, solid: 3, anchor: [-0.15, 0.35, 0.12], axis: [0, 0, 1]}]'"

// The hybrid solver in the tank, with its tap and drain.
#define HYBRID                                                                                   \
    "tank.yaml --stages liquid --set liquid.solver=hybrid --set domain.min=[-0.3,-0.4,0] --set " \
    "liquid.sources.0.box.min=[-0.3,-0.4,0]"

// A box that follows a ball over a sloping bed, with waves, a floater outside it, and spray that
// leaves it.
static const char sea[] =
    "frames: 3\nfps: 10\n"
    "domain: {min: [0, 0, 0], max: [2.6, 1.1, 0.4], open: [+x, +y]}\n"
    "liquid:\n"
    "  solver: hybrid\n"
    "  spacing: 0.05\n"
    "  tolerance: 0.05\n"
    "  ocean: {level: 0.62, refine: 2, waves: [{height: 0.1, period: 1, developed: true}], box: "
    "{size: [1.6, 0.4], follows: 0}}\n"
    "  sources: [{box: {min: [0.3, 0.7, 0], max: [0.5, 0.9, 0.2]}, velocity: [-2, -1, 0]}]\n"
    "solids:\n"
    "  - {sphere: {center: [0, 0, 0], radius: 0.12}, keyframes: [{time: 0, translate: [1.1, 0.7, "
    "0.2]}, {time: 0.5, translate: [1.9, 0.5, 0.2]}]}\n"
    "  - slope: {min: [1, 0, 0], max: [2.6, 0.4, 0.4], rises: +x}\n"
    "  - {sphere: {center: [2.4, 0.65, 0.2], radius: 0.11}, density: 400}\n"
    "splash: {window: 1, factor: 3, wave_radius: 3}\n"
    "whitewater: {amount: 20}\n"
    "surface: {cell: 1.3, support: 2, smoothing: 2}\n"
    "render: {size: [24, 14]}\n";

#define SEA "sea.yaml --set liquid.solver=hybrid"

// Enough particles for scans and sorts to be shared among threads.
#define FINE "tank.yaml --set liquid.spacing=0.01"

#define RUSTICL "RUSTICL_ENABLE=llvmpipe SPINDRIFT_DEVICE=llvmpipe"
#define OCLGRIND                                   \
    "SPINDRIFT_LANES=1 SPINDRIFT_DEVICE=Oclgrind " \
    "oclgrind --check-api --data-races --log oclgrind.log"

// Two drops that run into each other. The file has no ids or velocities, and loses a particle in
// each frame, so that they must be matched by nearness.
static void write_drops(int frame)
{
    error err;
    char path[PATH_LIMIT];
    text vtk = {0};
    int count = 2 * 216 - frame;
    uint32_t state = 1;
    text_add(&vtk, "# vtk DataFile Version 3.0\ndrops\nASCII\nDATASET POLYDATA\nPOINTS %d float\n",
             count);
    for (int i = 0; i < count; i++) {
        int at[3] = {i / 2 % 6, i / 12 % 6, i / 72};
        int millimetres[3] = {(i % 2 ? 1 : -1) * (70 - 7 * frame), 20 * (i % 2), 0};
        for (int axis = 0; axis < 3; axis++)
            text_add(&vtk, "%de-3 ",
                     millimetres[axis] + 20 * at[axis] + (int)(test_random(&state) * 8));
    }
    SUCCEEDS(path_format(path, &err, "drops.%04d.vtk", frame));
    SUCCEEDS(file_replace(path, text_string(&vtk), vtk.length, &err));
    text_free(&vtk);
}

static void write_inputs(void)
{
    error err;
    cr_assert_eq(chdir(scratch_folder()), 0);
    SUCCEEDS(file_replace("tank.yaml", tank, strlen(tank), &err));
    SUCCEEDS(file_replace("sea.yaml", sea, strlen(sea), &err));
    for (int frame = 1; frame <= 3; frame++) {
        write_drops(frame);
        SHELL_OK("printf 'v 0 0.0%d 0\\nv 0.1 0.03 0\\nv 0 0.05 0.1\\nv 0.1 0.04 0.1\\nf 1 2 4 "
                 "3\\n' >sheet%d.obj",
                 2 * frame, frame);
    }
}

TestSuite(same_bits, .init = write_inputs);

static size_t rows_in_last_frame(const char *folder, const char *layer_name)
{
    error err;
    spindrift_archive *archive = NULL;
    spindrift_frame *frame = NULL;
    const int *numbers = NULL;
    SUCCEEDS(spindrift_archive_open(folder, &archive, &err));
    size_t count = spindrift_archive_frames(archive, layer_name, &numbers);
    cr_assert_gt(count, 1, "%s has too few frames of %s", folder, layer_name);
    SUCCEEDS(spindrift_frame_open(archive, layer_name, numbers[count - 1], &frame, &err));
    size_t rows = spindrift_frame_find(frame, "position")->rows;
    spindrift_frame_close(frame);
    spindrift_archive_close(archive);
    return rows;
}

// `prefix` goes before the command: variables, then any program to run it under.
static void compare_run(const char *prefix, const char *arguments)
{
    SHELL_OK("rm -rf usual varied && POCL_MAX_PTHREAD_COUNT=2 spindrift run -o usual %s",
             arguments);
    const char *last = strstr(arguments, "liquid.solver") ? "liquid" : "whitewater";
    cr_expect_gt(rows_in_last_frame("usual", last), 20, "too little %s in %s", last, arguments);
    SHELL_OK("%s spindrift run -o varied %s", prefix, arguments);
    // Oclgrind reports wrong API calls here, and not in its log.
    cr_expect(!strstr(shell_stderr(), "runtime error"), "%.2000s", shell_stderr());
    cr_expect_eq(shell("spindrift diff usual varied 2>&1"), 0, "%s: %s", arguments, shell_stdout());
    SHELL_OK("for f in usual/*/*.hdf usual/*/*.png usual/*.png; do [ ! -e \"$f\" ] || cmp $f "
             "varied/${f#usual/} || exit; done");
}

static void compare_sph(const char *prefix)
{
    const char *const runs[] = {SPH("dfsph"), SPH("iisph"), SPH("pcisph"), SPH("wcsph"),
                                SPH("pbf")};
    for (size_t i = 0; i < COUNT_OF(runs); i++)
        compare_run(prefix, runs[i]);
}

static void make_coarse_run(void)
{
    SHELL_OK("spindrift run sheet -o coarse --stages liquid --set liquid.spacing=0.012 --set "
             "fps=20 --set frames=6");
}

static void compare_detail(const char *prefix)
{
    make_coarse_run();
    compare_run(prefix, DETAIL);
    SHELL_OK("grep -q '\"merged\": [1-9]' usual/log.jsonl && grep -q '\"split\": [1-9]' "
             "usual/log.jsonl");
    compare_run(prefix, SHEET);
    SHELL_OK("grep -q '\"inserted\": [1-9]' usual/log.jsonl");
}

static void compare_runs(const char *prefix)
{
    compare_sph(prefix);
    compare_run(prefix, FLIP);
    compare_run(prefix, APIC);
    compare_run(prefix, BODIES);
    compare_run(prefix, SOFT);
    compare_detail(prefix);
    compare_run(prefix, HYBRID);
    compare_run(prefix, SEA);
    compare_run(prefix, CACHE);
    compare_run(prefix, MOVING);
}

static void compare_resumed(const char *run, const char *more)
{
    SHELL_OK("rm -rf usual varied && spindrift run -o usual %s %s --set frames=6", run, more);
    SHELL_OK("for last in 1 3 6; do spindrift run -o varied %s %s --set frames=6 --frames 1-$last "
             "|| exit; done",
             run, more);
    SHELL_OK("spindrift diff usual varied");
}

static void skip_without_device(const char *prefix, const char *name)
{
    if (shell("%s spindrift devices", prefix) != 0 || !strstr(shell_stdout(), name))
        cr_skip_test("there is no %s device", name);
}

static void compare_on_oclgrind(const char *arguments)
{
    skip_without_device(OCLGRIND, "Oclgrind");
    compare_run(OCLGRIND, arguments);
    SHELL_OK("head -n 40 oclgrind.log");
    cr_expect_str_empty(shell_stdout(), "Oclgrind says: %s", shell_stdout());
}

Test(same_bits, with_1_lane)
{
    compare_runs("SPINDRIFT_LANES=1");
}

// Each width takes over a minute to compile. One of these is usually the device's own.
Test(slow, same_bits_with_4_lanes, .init = write_inputs)
{
    compare_runs("SPINDRIFT_LANES=4");
}

Test(slow, same_bits_with_8_lanes, .init = write_inputs)
{
    compare_runs("SPINDRIFT_LANES=8");
}

Test(slow, same_bits_with_16_lanes, .init = write_inputs)
{
    compare_runs("SPINDRIFT_LANES=16");
}

Test(same_bits, with_one_thread)
{
    compare_runs("POCL_MAX_PTHREAD_COUNT=1");
    compare_run("POCL_MAX_PTHREAD_COUNT=1", FINE);
}

// Its deep liquid takes kernels that no other cache does.
Test(same_bits, for_a_blender_cache)
{
    error err;
    char arguments[PATH_LIMIT];
    SUCCEEDS(path_format(arguments, &err, "'%s' --frames 1-14 --stages liquid,splash,whitewater",
                         shared_path("caches/blender-uni")));
    compare_run("SPINDRIFT_LANES=1 POCL_MAX_PTHREAD_COUNT=1", arguments);
}

// Mesa takes minutes to compile the kernels.
Test(slow, same_bits_of_liquid_on_rusticl, .init = write_inputs)
{
    skip_without_device(RUSTICL, "llvmpipe");
    compare_sph(RUSTICL);
    compare_run(RUSTICL, "tank.yaml --stages liquid --set liquid.solver=flip");
}

Test(slow, same_bits_of_all_stages_on_rusticl, .init = write_inputs)
{
    if (!getenv("SPINDRIFT_TEST_ALL_ON_MESA"))
        cr_skip_test("Mesa takes too long to compile every stage; set SPINDRIFT_TEST_ALL_ON_MESA");
    skip_without_device(RUSTICL, "llvmpipe");
    compare_runs(RUSTICL);
}

Test(slow, same_bits_of_flip_on_oclgrind, .init = write_inputs)
{
    compare_on_oclgrind(FLIP);
}

Test(slow, same_bits_of_bodies_on_oclgrind, .init = write_inputs)
{
    compare_on_oclgrind(BODIES);
    compare_on_oclgrind(SOFT " --set frames=2 --set liquid.spacing=0.07");
}

Test(same_bits, of_bodies_after_a_resume)
{
    compare_resumed(BODIES, "--set liquid.spacing=0.025");
    compare_resumed(SOFT, "--set fps=60");
}

Test(slow, same_bits_of_detail_on_oclgrind, .init = write_inputs)
{
    make_coarse_run();
    compare_on_oclgrind(DETAIL " --set liquid.tolerance=0.1");
    compare_on_oclgrind(SHEET " --set frames=4 --set liquid.spacing=0.012");
}

Test(same_bits, of_detail_after_a_resume)
{
    make_coarse_run();
    compare_resumed(DETAIL, "--set liquid.spacing=0.03");
    compare_resumed(SHEET, "");
}

Test(slow, same_bits_of_the_sea_on_oclgrind, .init = write_inputs)
{
    compare_on_oclgrind(HYBRID " --set frames=2 --set liquid.particles=flip");
    compare_on_oclgrind(SEA " --set liquid.particles=flip --set frames=2 --set fps=8 --set "
                            "liquid.tolerance=0.1 --stages liquid,whitewater,surface,render");
}

Test(same_bits, of_the_sea_after_a_resume)
{
    compare_resumed(HYBRID, "");
    compare_resumed(HYBRID, "--set liquid.particles=none");
    compare_resumed(SEA, "");
}

Test(slow, same_bits_of_apic_on_oclgrind, .init = write_inputs)
{
    compare_on_oclgrind(APIC);
}

Test(slow, same_bits_of_cache_on_oclgrind, .init = write_inputs)
{
    compare_on_oclgrind(CACHE);
}

Test(same_bits, sph_on_oclgrind)
{
    compare_on_oclgrind(SPH("dfsph") " --set liquid.spacing=0.08 --set frames=2");
}

Test(slow, same_bits_of_sph_on_oclgrind, .init = write_inputs)
{
    compare_on_oclgrind(SPH("pbf"));
    compare_on_oclgrind(SPH("wcsph"));
}

Test(same_bits, of_sph_after_a_resume)
{
    const char *const runs[] = {SPH("dfsph"), SPH("iisph"), SPH("pcisph"), SPH("wcsph"),
                                SPH("pbf")};
    for (size_t i = 0; i < COUNT_OF(runs); i++)
        compare_resumed(runs[i], "--set fps=60 --set liquid.tolerance=0.002");
}
