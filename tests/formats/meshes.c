// OBJ, STL and PLY: other programs' files, the same pyramid saved in many ways, and broken files.
#include "formats/expected.h"
#include "formats/made.h"
#include "formats/mesh_file.h"
#include "solids/orientation.h"

#include <stdio.h>

static arena memory;

static void free_memory(void)
{
    arena_free(&memory);
}

TestSuite(mesh_files, .fini = free_memory);

static triangle_mesh must_read(const char *path)
{
    triangle_mesh mesh;
    error err;
    cr_assert(mesh_file_read(path, &memory, &mesh, &err) == OK, "%s", err.message);
    return mesh;
}

typedef struct measures {
    double volume, area;
    bounds box;
} measures;

static measures measure(const triangle_mesh *mesh)
{
    measures m = {.box = {{{1e30, 1e30, 1e30}}, {{-1e30, -1e30, -1e30}}}};
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        vec3 p[3];
        for (int k = 0; k < 9; k++) {
            double value = p[k / 3].at[k % 3] = mesh->position[mesh->triangles[i][k / 3]][k % 3];
            m.box.min.at[k % 3] = fmin(m.box.min.at[k % 3], value);
            m.box.max.at[k % 3] = fmax(m.box.max.at[k % 3], value);
        }
        m.volume += vec3_dot(p[0], vec3_cross(p[1], p[2])) / 6;
        m.area += vec3_length(vec3_cross(vec3_sub(p[1], p[0]), vec3_sub(p[2], p[0]))) / 2;
    }
    return m;
}

Test(mesh_files, every_sample_has_its_triangles_bounds_and_volume)
{
    int read = 0;
    for (const node *want = expected_load(&memory, "formats/expected.json")->first; want;
         want = want->next) {
        if (!node_find(want, "watertight"))
            continue;
        char name[512];
        snprintf(name, sizeof name, "formats/%s", want->name);
        triangle_mesh mesh = must_read(shared_path(name));
        measures got = measure(&mesh);
        cr_expect_eq(mesh.triangle_count, (size_t)expected_number(want, "triangles"), "%s", name);
        EXPECT_VECTOR(got.box.min, expected_vector(node_find(want, "bbox")->first), 1e-5);
        EXPECT_VECTOR(got.box.max, expected_vector(node_find(want, "bbox")->last), 1e-5);
        double volume = expected_number(want, "signed_volume");
        int sign;
        error err;
        cr_assert(mesh_orientation(&mesh, &sign, &err) == OK);
        if (volume != 0)
            EXPECT_NEAR(got.volume, volume, 1e-5 * volume);
        if (expected_number(want, "boundary_edges") > 0)
            cr_expect_eq(sign, 0, "%s", name);
        if (volume > 0)
            cr_expect_eq(sign, 1, "%s", name);
        read++;
    }
    cr_expect_eq(read, 22);
}

static const float corners[5][3] = {{0, 0, 0}, {2, 0, 0}, {2, 0, 2}, {0, 0, 2}, {1, 1.5f, 1}};
static const int faces[6][3] = {{0, 1, 2}, {0, 2, 3}, {1, 0, 4}, {2, 1, 4}, {3, 2, 4}, {0, 3, 4}};

static void expect_pyramid(made_file file, const char *name, bool gzipped)
{
    triangle_mesh mesh = must_read(made_save_and_free(file, name, gzipped));
    measures got = measure(&mesh);
    cr_expect(mesh.vertex_count == 5 && mesh.triangle_count == 6 && fabs(got.volume - 2) < 1e-6,
              "%s: %zu vertices, %zu triangles, volume %g", name, mesh.vertex_count,
              mesh.triangle_count, got.volume);
}

static made_file file_of(const char *content)
{
    made_file file = {0};
    made_add(&file, content, strlen(content));
    return file;
}

#define OBJ_VERTICES "v 0 0 0\nv 2 0 0\nv 2 0 2\nv 0 0 2\nv 1 1.5 1\n"
#define OBJ_FACES "f 1 2 3 4\nf 2 1 5\nf 3 2 5\nf 4 3 5\nf 1 4 5\n"
#define PLY_HEAD                                                                    \
    "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n" \
    "property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n"

Test(mesh_files, obj_as_people_save_it)
{
    const char *const texts[] = {
        OBJ_VERTICES OBJ_FACES, OBJ_FACES OBJ_VERTICES,
        "\xef\xbb\xbfv 0 0 0\r\nv 2 0 0\r\nv 2 0 2\r\nv 0 0 2\r\nv 1 1.5 1\r\n"
        "f -5 -4 -3 -2\r\nf -4 -5 -1\r\nf -3 -4 -1\r\nf -2 -3 -1\r\nf -5 -2 -1",
        "# caf\xc3\xa9\nmtllib a b.mtl\no v\n\tv  0 -0 0 1\nv +2. 0 0 0.5 0.5 0.5\nv 2e0 0 2 # "
        "far\n"
        "v 0 0 2\rv 1 1,5 1\nvt 0 0\nvn 0 1 0\ns off\nl 1 2\nf 1/1 2/1 \\\n 3/1 4/1\n"
        "f 2//1 1//1 5//1\ng f\nf 3/1/1 2/1/1 5/1/1 \nf 4 3 5#c\n\nf 1 4 5\n"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        expect_pyramid(file_of(texts[i]), i % 2 ? "no extension" : "a.OBJ", false);
    expect_pyramid(file_of(texts[0]), "a.obj.gz", true);
    made_file wide = file_of("\xff\xfe");
    for (const char *at = texts[0]; *at; at++)
        made_add(&wide, (char[]){*at, 0}, 2);
    expect_pyramid(wide, "utf-16.obj", false);
}

Test(mesh_files, a_concave_face_keeps_its_outline)
{
    const char *u = "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 2 3 0\nv 2 1 0\nv 1 1 0\nv 1 3 0\nv 0 3 0\n"
                    "f 1 2 3 4 5 6 7 8\n";
    triangle_mesh mesh = must_read(made_save_and_free(file_of(u), "u.obj", false));
    EXPECT_NEAR(measure(&mesh).area, 7, 1e-9);
}

static made_file binary_stl(uint32_t claimed)
{
    made_file file = {0};
    made_text(&file, "%-80s", "solid made by a CAD program");
    made_add(&file, &claimed, 4);
    for (int i = 0; i < 6; i++) {
        made_add(&file, (float[]){NAN, 0, 0}, 12);
        for (int k = 0; k < 3; k++)
            made_add(&file, corners[faces[i][k]], 12);
        made_add(&file, "\x1f\x7c", 2); // a colour
    }
    return file;
}

Test(mesh_files, stl_as_people_save_it)
{
    expect_pyramid(binary_stl(6), "binary", false);
    made_file text = file_of("\xef\xbb\xbfSOLID my part\r\n");
    for (int i = 0; i < 6; i++) {
        made_text(&text, "%s facet normal -1.#IND nan 0\r\n  outer loop\r\n",
                  i == 3 ? "endsolid\r\nsolid vertex\r\n" : "");
        for (int k = 0; k < 3; k++) {
            const float *p = corners[faces[i][k]];
            made_text(&text, "\tVertex %E %E %E\r\n", p[0], p[1], p[2]);
        }
        made_text(&text, "  endloop\r\n endfacet\r\n");
    }
    made_text(&text, "endsolid my part");
    expect_pyramid(text, "text.stl", false);
}

Test(mesh_files, big_endian_ply_with_extras)
{
    made_file file = file_of(
        "ply\r\nformat binary_big_endian 1.0\r\ncomment element face 9\r\nelement camera 1\r\n"
        "property double fov\r\nelement vertex 5\r\nproperty uint8 red\r\nproperty float32 x\r\n"
        "property float32 y\r\nproperty float32 z\r\nelement face 6\r\n"
        "property list uchar short marks\r\nproperty list ushort uint vertex_index\r\n"
        "end_header\r\n");
    made_big_endian(&file, 0x0a0d0a0d, 8);
    for (int i = 0; i < 5; i++) {
        made_big_endian(&file, 10, 1);
        made_big_floats(&file, corners[i], 3);
    }
    for (int i = 0; i < 6; i++) {
        made_big_endian(&file, 0x01ffff, 3);
        made_big_endian(&file, 3, 2);
        for (int k = 0; k < 3; k++)
            made_big_endian(&file, (uint64_t)faces[i][k], 4);
    }
    expect_pyramid(file, "big.ply", false);
}

static void expect_refused(made_file file, const char *name, const char *words)
{
    triangle_mesh mesh;
    error err;
    cr_assert(mesh_file_read(made_save_and_free(file, name, false), &memory, &mesh, &err) ==
                  BAD_INPUT,
              "%s", words);
    EXPECT_SAYS(err.message, name);
    EXPECT_SAYS(err.message, words);
}

Test(mesh_files, errors_name_file_and_place)
{
    const char *const cases[][3] = {
        {"a.obj", OBJ_VERTICES, "line 6: the file ends with no faces"},
        {"a.obj", OBJ_VERTICES "f 1 2 6\nf 1 2 3\n", "line 6: a face has the bad index 6"},
        {"a.obj", OBJ_VERTICES "f 0 1 2\n", "line 6: a face has the bad index 0"},
        {"a.obj", OBJ_VERTICES "\r\nf 1 2 -6\n", "line 7: a face has the bad index -6"},
        {"a.obj", OBJ_VERTICES "f 1 2 99999999999\n", "line 6: a face has the bad index 9999"},
        {"a.obj", OBJ_VERTICES "f 1 2\n", "line 6: a face has only 2"},
        {"a.obj", "v 0 0 0\nv 0 nan 0\n", "line 2: "},
        {"a.obj", "v 0 0 0\nv 0 1e39 0\n", "line 2: a vertex's y is not finite"},
        {"a.obj", "v 0 0 0\nv 0 1\nv 0 0 1\n", "line 2: a number is missing"},
        {"a.stl", "solid a\nendsolid a\n", "no faces"},
        {"a.stl", "solid\nfacet normal 0 0 0\nouter loop\nvertex 0 -inf 0\n", "line 4: "},
        {"a.stl", "solid\nfacet normal 0 0 0\nouter loop\nvertex 0 0 0\n", "truncated"},
        {"a.ply", PLY_HEAD "0 0 0\n1 0 0\n0 1 0\n3 0 1 3\n", "line 13: a face has the bad index 3"},
        {"a.ply", PLY_HEAD "0 0 0\n1 0 0\n0 1 0\n3 0 1 -1\n", "bad index -1"},
        {"a.ply", PLY_HEAD "0 0 0\n1 0 0\n", "truncated"},
        {"a.ply", "ply\nformat ascii 1.0\nelement face 20000001\n", "line 3: over the limit"},
        {"a.fbx", "; FBX 7.4.0 project file\n", "export it as OBJ, STL or PLY"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_refused(file_of(cases[i][1]), cases[i][0], cases[i][2]);
    expect_refused(binary_stl(7), "b.stl", "byte 384: truncated");
    expect_refused(binary_stl(5), "b.stl", "byte 80: the header counts 5");
    expect_refused(binary_stl(4000000000), "b.stl", "byte 80: over the limit");
    made_file file = binary_stl(6);
    memcpy(file.bytes + 84 + 50 + 12, (float[]){INFINITY}, 4);
    expect_refused(file, "b.stl", "byte 134: a vertex's x is not finite");
}

Test(mesh_files, built_in_ones_are_closed_or_open_as_they_say)
{
    const char *const names[] = {"builtin:boat", "builtin:cup", "builtin:bag"};
    error err;
    triangle_mesh mesh;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        int sign;
        mesh = must_read(names[i]);
        cr_assert(mesh_orientation(&mesh, &sign, &err) == OK);
        cr_expect_eq(sign, i == 0);
    }
    cr_expect(mesh_file_read("builtin:ship", &memory, &mesh, &err) == BAD_INPUT);
    EXPECT_SAYS(err.message, "bag, boat, cup");
}
