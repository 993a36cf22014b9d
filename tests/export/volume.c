// Fog volumes through the command, read back by OpenVDB's Python module.
#include "export/layers.h"
#include "formats/needs_vdb.h"

#define EXPORT "spindrift export a --layer whitewater "
#define READ "/usr/bin/python3 '" SOURCE_FOLDER "/tests/export/read_volume.py' a/whitewater/"

Test(volume, openvdb_reads_the_same_values_and_total)
{
    needs_vdb();
    if (shell("/usr/bin/python3 -c 'import h5py, pyopenvdb'") != 0)
        cr_skip_test("there is no python3-openvdb");
    export_sample_write("whitewater", 1, 0);
    export_sample_write("whitewater", 2, 300);
    SHELL_OK(EXPORT "-o 'all.#.vdb' --voxel-size 0.07");
    SHELL_OK(READ "*1.hdf all.1.vdb 0.07 && " READ "*2.hdf all.2.vdb 0.07");
    SHELL_OK("echo 'domain: {min: [0, -1, 0], max: [1, 3, 2]}' >a/scene.yaml");
    SHELL_OK(EXPORT "-o two.vdb --frames 2 --kinds spray,bubbles --resolution 128");
    SHELL_OK(READ "*2.hdf two.vdb 0.03125 spray bubble");
    EXPECT_CONTAINS(shell_stdout(), "\nbubble ");
    expect_refusal(2, "volumes, and no points", "spindrift info two.vdb");
}

Test(volume, what_cannot_be_a_volume_is_refused)
{
    needs_vdb();
    export_sample_write("whitewater", 1, 10);
    SHELL_OK("echo 'fps: 24' >a/scene.yaml");
    expect_refusal(2, "give --voxel-size", EXPORT "-o f.vdb --resolution 64");
    expect_refusal(2, "a voxel of 1e-09 m", EXPORT "-o f.vdb --voxel-size 1e-9");
    expect_refusal(2, "cannot be exported as .vdb", "spindrift export a --layer liquid -o f.vdb");
    SHELL_OK("! ls f.vdb*");
}

Test(volume, a_copy_without_the_module_says_what_to_install)
{
    export_sample_write("whitewater", 1, 10);
    SHELL_OK("mkdir lib && cp '" BUILD_FOLDER "/libspindrift.so.0' lib");
    expect_refusal(2, "built without OpenVDB; install libopenvdb-dev",
                   "LD_LIBRARY_PATH=lib " EXPORT "-o f.vdb");
}

static void expect_same_file(const char *prefix)
{
    needs_vdb();
    export_sample_write("whitewater", 1, 300);
    SHELL_OK(EXPORT "--voxel-size 0.2 -o here.vdb");
    SHELL_OK("%s " EXPORT "--voxel-size 0.2 -o there.vdb --quiet && cmp here.vdb there.vdb",
             prefix);
    cr_expect_str_empty(shell_stderr(), "%s", shell_stderr());
}

Test(same_bits, of_a_volume_on_oclgrind)
{
    if (shell("oclgrind --version") != 0)
        cr_skip_test("there is no Oclgrind");
    expect_same_file(
        "SPINDRIFT_LANES=1 SPINDRIFT_DEVICE=Oclgrind oclgrind --check-api --data-races");
}

Test(slow, same_bits_of_a_volume_on_rusticl)
{
    const char *prefix = "RUSTICL_ENABLE=llvmpipe SPINDRIFT_DEVICE=llvmpipe";
    if (shell("%s spindrift devices", prefix) != 0 || !strstr(shell_stdout(), "llvmpipe"))
        cr_skip_test("there is no llvmpipe device");
    expect_same_file(prefix);
}
