#include "formats/trial.h"

static const point_options as_it_is;

enum { TEXT, LITTLE, BIG };

// A `size` of 4 or 8 is a real, and -1 or -4 an integer of that many bytes.
static void add_number(made_file *made, int encoding, double value, int size)
{
    float single = (float)value;
    uint32_t narrow;
    uint64_t bits;
    memcpy(&narrow, &single, sizeof narrow);
    memcpy(&bits, &value, sizeof bits);
    bits = size < 0 ? (uint64_t)value : size == 4 ? narrow : bits;
    size = size < 0 ? -size : size;
    if (encoding == TEXT)
        made_text(made, "%.9g ", value);
    else
        made_big_endian(made, encoding == BIG ? bits : __builtin_bswap64(bits) >> (64 - 8 * size),
                        size);
}

// A face comes first. Every third point is one of DualSPHysics's walls.
static made_file ply_of(const cloud *c, int encoding, int size, bool has_list)
{
    static const char *const encodings[] = {"ascii", "binary_little_endian", "binary_big_endian"};
    static const char *const names[] = {"x", "y", "z", "vz", "vy", "vx"};
    made_file made = {0};
    made_text(
        &made,
        "ply\nformat %s 1.0\ncomment a\nelement face 1\nproperty list uchar int vertex_indices\n"
        "element vertex %zu\nproperty uchar Type\n",
        encodings[encoding], c->count);
    for (int i = 0; i < 6; i++)
        made_text(&made, "property %s %s\n", size == 4 ? "float" : "double", names[i]);
    made_text(&made, "%sproperty uint Idp\nend_header\n",
              has_list ? "property list uchar float w\n" : "");
    for (int i = -1; i < 4; i++)
        add_number(&made, encoding, i < 0 ? 4 : i, i < 0 ? -1 : -4);
    for (size_t row = 0; row < c->count; row++) {
        add_number(&made, encoding, row % 3 ? 3 : 1, -1);
        for (size_t i = 0; i < 6; i++)
            add_number(&made, encoding,
                       i < 3 ? c->position[3 * row + i] : c->velocity[3 * row + 5 - i], size);
        for (size_t i = 0; has_list && i <= row % 2; i++)
            add_number(&made, encoding, (double)(row % 2), i ? 4 : -1);
        add_number(&made, encoding, (double)c->id[row], -4);
    }
    return made;
}

Test(ply_points, every_encoding_comes_back_exactly)
{
    for (uint32_t seed = 0; seed < 48; seed++) {
        cloud want = cloud_of(seed, 4 + seed);
        made_file made = ply_of(&want, (int)seed % 3, seed & 1 ? 4 : 8, seed & 2);
        const char *path = made_save_and_free(made, "a", seed & 4);
        expect_cloud(path, as_it_is, &want);
        point_file file = read_with(path, as_it_is);
        cr_expect(file.triangles == 2 && file.is_wall[0] && !file.is_wall[1] && file.up == 2);
        point_file_free(&file);
    }
}

Test(ply_points, no_truncation_passes_for_the_whole_file)
{
    cloud want = cloud_of(1, 4);
    for (int encoding = TEXT; encoding <= BIG; encoding++) {
        const char *path =
            made_save_and_free(ply_of(&want, encoding, 4, encoding == BIG), "a", false);
        cr_expect_eq(cut_and_mutate(path, encoding == TEXT ? strlen("000 ") : 0, 1, 300), 0);
    }
}

Test(ply_points, texture_coordinates_are_no_velocities)
{
    point_file file = read_with(
        text_file("ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\n"
                  "property float z\nproperty float u\nproperty float v\nend_header\n1 2 3 4 5\n"),
        as_it_is);
    cr_expect(file.count == 1 && !file.velocity && !file.doubt);
    point_file_free(&file);
}
