#include "formats/made.h"

#include "base/files.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

void made_add(made_file *file, const void *bytes, size_t size)
{
    enum { STEP = 1 << 16 };
    if (!file->bytes || (file->size + size) / STEP != file->size / STEP) {
        unsigned char *grown = realloc(file->bytes, ((file->size + size) / STEP + 1) * STEP);
        cr_assert(grown);
        file->bytes = grown;
    }
    memcpy(file->bytes + file->size, bytes, size);
    file->size += size;
}

void made_text(made_file *file, const char *format, ...)
{
    char line[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    made_add(file, line, strlen(line));
}

void made_big_endian(made_file *file, uint64_t value, int size)
{
    for (int i = size - 1; i >= 0; i--)
        made_add(file, &(unsigned char){(unsigned char)(value >> (8 * i))}, 1);
}

void made_big_floats(made_file *file, const float *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        made_big_endian(file, bits, 4);
    }
}

const char *made_path(const char *format, ...)
{
    static char path[PATH_LIMIT];
    char name[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    snprintf(path, sizeof path, "%s/%s", scratch_folder(), name);
    char *slash = strrchr(path, '/');
    error err;
    *slash = '\0';
    cr_assert(folder_create(path, &err) == OK);
    *slash = '/';
    return path;
}

const char *made_save(const made_file *file, const char *name, bool gzipped)
{
    const char *path = made_path("%s", name);
    remove(path); // some file systems flush a file that is replaced
    gzFile out = gzopen(path, gzipped ? "wb1" : "wbT");
    cr_assert(out && gzwrite(out, file->bytes, (unsigned)file->size) == (int)file->size);
    cr_assert(gzclose(out) == Z_OK);
    return path;
}

const char *made_save_and_free(made_file file, const char *name, bool gzipped)
{
    const char *path = made_save(&file, name, gzipped);
    free(file.bytes);
    return path;
}

static void add_string(made_file *file, const char *string)
{
    made_big_endian(file, strlen(string), 2);
    made_text(file, "%s", string);
}

static void add_definition(made_file *file, const char *name, int width, int type)
{
    add_string(file, name);
    made_big_endian(file, (uint64_t)width, 2);
    made_big_endian(file, (uint64_t)type, 4);
    for (int i = 0; i < width; i++) // the default, or for strings their number
        made_big_endian(file, type == 4, 4);
    if (type == 4)
        add_string(file, "water");
}

made_file made_bgeo(made_points points)
{
    made_file file = {0};
    uint64_t header[9] = {5, points.count, 0, 0, 0, 1U + !!points.id + !!points.velocity};
    made_text(&file, "BgeoV");
    for (size_t i = 0; i < COUNT_OF(header); i++)
        made_big_endian(&file, header[i], 4);
    add_definition(&file, "name", 1, 4);
    if (points.id)
        add_definition(&file, "id", 1, 1);
    if (points.velocity)
        add_definition(&file, "v", 3, 5);
    for (size_t row = 0; row < points.count; row++) {
        made_big_floats(&file, points.position + 3 * row, 3);
        made_big_floats(&file, (float[]){1, 0}, 2);
        if (points.id)
            made_big_endian(&file, points.id[row], 4);
        if (points.velocity)
            made_big_floats(&file, points.velocity + 3 * row, 3);
    }
    made_big_endian(&file, 0xff, 2);
    return file;
}

static void add_vectors(made_file *file, const float *values, size_t count, bool is_binary)
{
    if (is_binary)
        made_big_floats(file, values, 3 * count);
    for (size_t i = 0; !is_binary && i < 3 * count; i++)
        made_text(file, "%.9g%c", values[i], i % 9 == 8 ? '\n' : ' ');
    made_text(file, "\n");
}

static void add_integer(made_file *file, uint64_t value, int size, bool is_binary)
{
    if (is_binary)
        made_big_endian(file, value, size);
    else
        made_text(file, "%" PRIu64 " ", value);
}

made_file made_vtk(made_points points, bool is_binary)
{
    made_file file = {0};
    size_t count = points.count;
    made_text(&file, "# vtk DataFile Version 3.0\ntest\n%s\nDATASET POLYDATA\n",
              is_binary ? "BINARY" : "ASCII");
    if (points.time)
        made_text(&file, "FIELD FieldData 1\nTIME 1 1 double\n%.17g\n", *points.time);
    made_text(&file, "POINTS %zu float\n", count);
    add_vectors(&file, points.position, count, is_binary);
    made_text(&file, "VERTICES %zu %zu\n", count, 2 * count);
    for (size_t i = 0; i < 2 * count; i++)
        add_integer(&file, i % 2 ? i / 2 : 1, 4, is_binary);
    made_text(&file, "\nPOINT_DATA %zu\n", count);
    if (points.id)
        made_text(&file, "SCALARS %s vtktypeuint64\nLOOKUP_TABLE default\n",
                  points.type ? "Idp" : "id");
    for (size_t row = 0; points.id && row < count; row++)
        add_integer(&file, points.id[row], 8, is_binary);
    made_text(&file, "\nFIELD FieldData %d\n", !!points.type + !!points.velocity);
    if (points.type)
        made_text(&file, "Type 1 %zu unsigned_char\n", count);
    for (size_t row = 0; points.type && row < count; row++)
        add_integer(&file, points.type[row], 1, is_binary);
    if (points.velocity) {
        made_text(&file, "\nVel 3 %zu float\n", count);
        add_vectors(&file, points.velocity, count, is_binary);
    }
    return file;
}

static made_file uni_header(const char *magic, const int32_t *numbers)
{
    made_file file = {0};
    made_text(&file, "%s", magic);
    made_add(&file, numbers, sizeof(int32_t[6]));
    made_add(&file, (char[264]){0}, 264);
    return file;
}

static void save_part(made_file file, const char *folder, const char *part, int frame)
{
    char name[256];
    snprintf(name, sizeof name, "%s/%s_%04d.uni", folder, part, frame);
    made_save_and_free(file, name, true);
}

static void save_config(const made_bake *bake, const char *folder, int frame)
{
    float words[51] = {0}, c = (float)cos(bake->turn), s = (float)sin(bake->turn);
    float matrix[16] = {c, s, 0, 0, -s, c, 0, 0, 0, 0, 1, 0, 1, 2, 3, 1};
    memcpy(words + 1, bake->cells, sizeof bake->cells);
    for (int axis = 0; axis < 3; axis++) {
        words[6 + axis] = -1;
        words[9 + axis] = 1;
        for (int i = 0; i < 3; i++)
            matrix[4 * axis + i] *= 0.05F * (float)bake->cells[axis];
    }
    memcpy(words + 21, matrix, sizeof matrix);
    words[49] = 2.5F * (float)frame / 30;
    memcpy(words + 50, "C01", 4);
    made_file file = {0};
    made_add(&file, words, sizeof words);
    save_part(file, folder, "config/config", frame);
}

void made_save_bake(const made_bake *bake, const char *folder, int frame)
{
    const int *n = bake->cells;
    int32_t stored = (int32_t)bake->count + 1;
    size_t cells = (size_t)n[0] * (size_t)n[1] * (size_t)n[2];
    save_config(bake, folder, frame);
    made_file positions = uni_header("PB02", (int32_t[]){stored, n[0], n[1], n[2], 0, 16});
    made_file velocities = uni_header("PD01", (int32_t[]){stored, n[0], n[1], n[2], 1, 12});
    made_add(&positions, (int32_t[]){-1, -1, -1, 1024}, 16);
    made_add(&velocities, (int32_t[]){-1, -1, -1}, 12);
    for (size_t row = 0; row < bake->count; row++) {
        made_add(&positions, bake->position + 3 * row, 12);
        made_add(&positions, &(int32_t){(int32_t)row % 2}, 4);
        made_add(&velocities, bake->velocity + 3 * row, 12);
    }
    save_part(positions, folder, "data/pp", frame);
    save_part(velocities, folder, "data/pVel", frame);
    made_file grid = uni_header("MNT3", (int32_t[]){n[0], n[1], n[2], 12, 2, 12});
    made_add(&grid, bake->grid_velocity, 12 * cells);
    save_part(grid, folder, "data/vel", frame);
    if (!bake->level_set)
        return;
    grid = uni_header("MNT3", (int32_t[]){n[0], n[1], n[2], 17, 1, 4});
    made_add(&grid, bake->level_set, 4 * cells);
    save_part(grid, folder, "data/phi", frame);
}
