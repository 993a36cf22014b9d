// Files that other programs wrote.
#include "formats/expected.h"
#include "formats/made.h"

#include <stdio.h>

static const char *our_type_name(const char *theirs)
{
    static const char *const names[][2] = {
        {"float", "float32"},       {"vector", "float32"},      {"int", "int32"},
        {"unsigned int", "uint32"}, {"unsigned char", "uint8"}, {"indexed string", "string"}};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(theirs, names[i][0]) == 0)
            return names[i][1];
    return theirs;
}

static void check_attributes(const point_file *file, const node *listed)
{
    cr_assert_eq((size_t)file->attribute_count, listed->count);
    const attribute *got = file->attributes;
    for (const node *want = listed->first; want; want = want->next, got++) {
        cr_expect_str_eq(got->name, want->name);
        cr_expect_str_eq(got->type, our_type_name(node_find(want, "type")->value));
        cr_expect_eq(got->width, (int)expected_number(want, "components"));
    }
    cr_expect_eq(!file->velocity, !node_find(listed, "velocity") && !node_find(listed, "Vel"));
    cr_expect_eq(!file->id, !node_find(listed, "id") && !node_find(listed, "Idp"));
}

static void check_sample(const point_file *file, const node *want)
{
    cr_assert_eq(file->count, (size_t)expected_number(want, "points"), "%s", want->name);
    const node *box = node_find(want, "bbox");
    EXPECT_VECTOR(file->box.min, expected_vector(box->first), 1e-5);
    EXPECT_VECTOR(file->box.max, expected_vector(box->last), 1e-5);
    EXPECT_VECTOR(mean_of_rows(file->position, file->count),
                  expected_vector(node_find(want, "centroid")), 1e-5);
    check_attributes(file, node_find(want, "attributes"));
}

Test(formats, bgeo_and_vtk_samples_give_their_attributes)
{
    arena memory = {0};
    int read = 0;
    for (const node *want = expected_load(&memory, "formats/expected.json")->first; want;
         want = want->next) {
        char name[512];
        snprintf(name, sizeof name, "formats/%s", want->name);
        const char *extension = strrchr(name, '.');
        point_file file;
        error err;
        status result = point_file_read(shared_path(name), &file, &err);
        if (strcmp(extension, ".bgeo") != 0 && strcmp(extension, ".vtk") != 0) {
            point_file_free(&file);
            continue;
        }
        cr_assert_eq(result, OK, "%s", err.message);
        cr_expect_str_eq(file.format, extension + 1);
        check_sample(&file, want);
        point_file_free(&file);
        read++;
    }
    cr_expect_geq(read, 22);
    arena_free(&memory);
}

Test(formats, cells_of_samples_count_as_triangles)
{
    static const struct {
        const char *name;
        size_t triangles;
    } samples[] = {{"formats/vtk/vtkio_tri_attrib_binary.vtk", 1},
                   {"formats/vtk/vtkio_pygmsh_binary.vtk", 22},
                   {"formats/vtk/cube_8_particles.vtk", 0}};
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        point_file file;
        error err;
        cr_assert_eq(point_file_read(shared_path(samples[i].name), &file, &err), OK);
        cr_expect_eq(file.triangles, samples[i].triangles, "%zu", file.triangles);
        point_file_free(&file);
    }
}
