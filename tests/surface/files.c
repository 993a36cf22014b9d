// Meshes the particle files that other programs wrote, with default settings.
#include "archive/archive.h"
#include "archive/samples.h"
#include "support/shell.h"
#include "surface/bath.h"

// Every frame that the run makes must be closed, with no shell inside the liquid.
static void expect_sound_meshes(size_t frames, const char *input)
{
    SHELL_OK("rm -rf a && spindrift run %s -o a --stages liquid,surface -q", input);
    cr_expect(!strstr(shell_stderr(), "the mesh"), "%s", shell_stderr());
    error err;
    int *numbers = NULL;
    size_t count = 0;
    host_frame mesh = {0};
    cr_assert(archive_list_frames(scratch_path("a"), "surface", &numbers, &count, &err) == OK);
    cr_expect_eq(count, frames, "%s", input);
    for (size_t i = 0; i < count; i++) {
        cr_assert(
            archive_read_frame(scratch_path("a"), "surface", numbers[i], false, &mesh, &err) == OK,
            "%s", err.message);
        const dataset *position = frame_find(&mesh, "position"),
                      *triangles = frame_find(&mesh, "triangles");
        bath b = {.vertex_count = position->rows,
                  .triangle_count = triangles->rows,
                  .position = position->data,
                  .triangles = triangles->data};
        bath_inspect(&b);
        cr_expect(b.outer_shells > 0 && b.inner_shells == 0,
                  "%s, frame %d: %d outer shells and %d inner", input, numbers[i], b.outer_shells,
                  b.inner_shells);
    }
    frame_free(&mesh);
    free(numbers);
}

Test(surface_files, a_narrow_band_is_filled_with_its_level_set_and_without)
{
    SHELL_OK("cp -rs '%s' bake && chmod u+w bake bake/*", shared_path("caches/blender-uni"));
    expect_sound_meshes(24, "bake");
    SHELL_OK("rm bake/data/phi_*");
    expect_sound_meshes(24, "bake");
}

Test(surface_files, an_sph_cache_is_closed_throughout)
{
    SHELL_OK("ln -s '%s' sim", shared_path("caches/splishsplash-bgeo"));
    expect_sound_meshes(25, "sim");
}

Test(surface_files, each_single_file_is_closed)
{
    SHELL_OK("ln -s '%s' formats", shared_path("formats"));
    // The one that is left out holds only walls.
    SHELL_OK("ls formats/bgeo/*.bgeo formats/vtk/*.vtk formats/sequences/*/*.vtk | "
             "grep -v Val2D_Bound");
    char *paths = strdup(shell_stdout()), *rest = NULL;
    cr_assert(paths);
    int files = 0;
    for (char *path = strtok_r(paths, "\n", &rest); path; path = strtok_r(NULL, "\n", &rest)) {
        SHELL_OK("rm -rf alone && mkdir alone && ln -s '../%s' alone", path);
        expect_sound_meshes(1, "alone/*");
        files++;
    }
    cr_expect_geq(files, 21);
    free(paths);
}
