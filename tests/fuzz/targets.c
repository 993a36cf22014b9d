#include "fuzz/targets.h"

#include "base/files.h"
#include "formats/formats.h"
#include "formats/mesh_file.h"
#include "formats/uni.h"
#include "spindrift.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define PROMISE(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "broken: %s\n", #condition), abort()))

static const char *save(const char *path, const uint8_t *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    PROMISE(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
    return path;
}

static bool is_read(status result, const error *err)
{
    PROMISE(result == OK || (result == BAD_INPUT && err->message[0]));
    return result == OK;
}

// Reading every value lets the sanitiser find an array that is too short.
static bool points_at(const char *path)
{
    static point_file file;
    error err = {0};
    if (!is_read(point_file_read(path, &file, &err), &err))
        return false;
    volatile uint64_t sink = 0;
    for (size_t i = 0; i < 3 * file.count; i++) {
        PROMISE(file.position[i] >= file.box.min.at[i % 3] &&
                file.position[i] <= file.box.max.at[i % 3]);
        PROMISE(!file.velocity || isfinite(file.velocity[i]));
        sink += (file.id ? file.id[i / 3] : 0) + (file.is_wall ? file.is_wall[i / 3] : 0);
    }
    (void)sink;
    point_file_free(&file);
    return true;
}

static bool points(const uint8_t *bytes, size_t size)
{
    return points_at(save("points", bytes, size));
}

static bool csv(const uint8_t *bytes, size_t size)
{
    return points_at(save("table.csv", bytes, size));
}

static bool mesh_at(const char *path)
{
    arena memory = {0};
    triangle_mesh mesh;
    error err = {0};
    bool was_read = is_read(mesh_file_read(path, &memory, &mesh, &err), &err);
    for (size_t i = 0; was_read && i < 3 * mesh.triangle_count; i++) {
        int32_t corner = mesh.triangles[i / 3][i % 3];
        PROMISE(corner >= 0 && (size_t)corner < mesh.vertex_count &&
                isfinite(mesh.position[corner][i % 3]));
    }
    arena_free(&memory);
    return was_read;
}

static bool obj(const uint8_t *bytes, size_t size)
{
    return mesh_at(save("mesh.obj", bytes, size));
}

static bool stl(const uint8_t *bytes, size_t size)
{
    return mesh_at(save("mesh.stl", bytes, size));
}

static bool ply(const uint8_t *bytes, size_t size)
{
    bool is_mesh = mesh_at(save("either.ply", bytes, size));
    return points_at("either.ply") || is_mesh;
}

// Four files of one frame, each after two bytes of its length.
static bool uni(const uint8_t *bytes, size_t size)
{
    static const char *const paths[] = {"bake/data/pp_0001.uni", "bake/data/pVel_0001.uni",
                                        "bake/config/config_0001.uni", "bake/data/vel_0001.uni"};
    mkdir("bake", 0700);
    mkdir("bake/data", 0700);
    mkdir("bake/config", 0700);
    for (size_t i = 0, at = 0; i < COUNT_OF(paths); i++) {
        size_t length = size - at >= 2 ? bytes[at] + 256U * bytes[at + 1] : 0;
        at += size - at >= 2 ? 2 : 0;
        length = length < size - at ? length : size - at;
        save(paths[i], bytes + at, length);
        at += length;
    }
    uni_config config;
    error err = {0};
    float *grid = NULL;
    if (is_read(uni_read_config(paths[0], &config, &err), &err))
        is_read(uni_read_grid(paths[0], UNI_VELOCITY_GRID, &config, &grid, &err), &err);
    free(grid);
    return points_at(paths[0]);
}

// The first line, where it has an `=`, is an option for --set.
static bool scene(const uint8_t *bytes, size_t size)
{
    char *text = strndup((const char *)bytes, size);
    PROMISE(text);
    char *yaml = text, *line_end = strchr(text, '\n'), *equals = strchr(text, '=');
    bool sets = line_end && equals && equals < line_end;
    if (sets) {
        *equals = *line_end = 0;
        yaml = line_end + 1;
    }
    spindrift_scene *parsed = NULL;
    error err = {0};
    bool was_read = is_read(spindrift_scene_parse(yaml, &parsed, &err), &err) &&
                    (!sets || is_read(spindrift_scene_set(parsed, text, equals + 1, &err), &err)) &&
                    is_read(spindrift_scene_check(parsed, &err), &err);
    spindrift_scene_free(parsed);
    free(text);
    return was_read;
}

const fuzz_target fuzz_targets[] = {
    {"bgeo", "BgeoV", points},    {"vtk", "# vtk DataFile", points},
    {"uni", NULL, uni},           {"obj", NULL, obj},
    {"stl", NULL, stl},           {"ply", "ply", ply},
    {"geo", "PGEOMETRY", points}, {"geo_json", "fileversion", points},
    {"csv", NULL, csv},           {"vtk_xml", "<VTKFile", points},
    {"scene", NULL, scene},       {0}};
