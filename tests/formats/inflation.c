// A small file that would inflate to gigabytes is refused long before its end.
#include "formats/trial.h"

#include <stdlib.h>

// The start, and then 4 GiB of `filler` in gzip members, cut short: a reader that gets to the end
// says "truncated".
static const char *bomb_of(made_file start, const char *filler, const char *name)
{
    made_file bomb = made_load(made_save_and_free(start, "start", true));
    made_file plain = {malloc(1 << 22), 1 << 22};
    for (size_t i = 0, length = strlen(filler); i < plain.size; i++)
        plain.bytes[i] = length ? (unsigned char)filler[i % length] : 0;
    made_file member = made_load(made_save_and_free(plain, "member", true)), whole = {0};
    whole.bytes = malloc(bomb.size + 1024 * member.size);
    memcpy(whole.bytes, bomb.bytes, whole.size = bomb.size);
    for (int i = 0; i < 1024; i++, whole.size += member.size)
        memcpy(whole.bytes + whole.size, member.bytes, member.size);
    whole.size--;
    free(bomb.bytes), free(member.bytes);
    return made_save_and_free(whole, name, false);
}

Test(inflation, each_gzipped_format_has_a_limit)
{
#define PLY_START                                                                                 \
    "ply\nformat binary_little_endian 1.0\nelement vertex 299999999\nproperty float x\nproperty " \
    "float y\nproperty float z\n"
    static const char *const cases[][2] = {
        {"# vtk DataFile Version 3.0\n\nBINARY\nDATASET POLYDATA\nPOINTS 299999999 float\n", ""},
        {PLY_START "end_header\n", ""},
        {"PGEOMETRY V5\nNPoints 299999999 NPrims 0 NPointGroups 0 NPrimGroups 0 NPointAttrib 0 "
         "NVertexAttrib 0 NPrimAttrib 0 NAttrib 0\n",
         "0 0 0 1\n"},
        {"[\"fileversion\",\"20\",\"pointcount\",299999999,", " "},
        {"x,y,z\n", "1,2,3                                                          \n"},
        {"\x89HDF\r\n\x1a\n", ""}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        made_file start = {0};
        made_text(&start, "%s", cases[i][0]);
        expect_refused(bomb_of(start, cases[i][1], "a"), (point_options){0},
                       "inflates to over 128");
    }
    float point[3] = {1.5F, 1.5F, 1.5F}, grid[3 * 27] = {0};
    expect_refused(bomb_of(made_bgeo((made_points){.count = 1, .position = point}), "", "a"),
                   (point_options){0}, "inflates to over 128");
    made_save_bake(&(made_bake){{3, 3, 3}, 0, 1, point, point, grid, NULL}, "bake", 1);
    made_file config = {calloc(204, 1), 204};
    bomb_of(config, "", "tail");
    made_file joined = {0}, parts[] = {made_load(made_path("bake/data/pp_0001.uni")),
                                       made_load(made_path("tail"))};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        made_add(&joined, parts[i].bytes, parts[i].size);
        free(parts[i].bytes);
    }
    expect_refused(made_save_and_free(joined, "bake/data/pp_0001.uni", false), (point_options){0},
                   "inflates to over 128");
}
