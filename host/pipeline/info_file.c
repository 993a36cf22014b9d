#include "archive/picture.h"
#include "formats/formats.h"
#include "formats/mesh_file.h"
#include "pipeline/census.h"
#include "pipeline/info.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct listed_attribute {
    const char *name, *type, *unit; // no unit in other tools' files
    int width;
    size_t rows;
} listed_attribute;

// What every kind of file has in common.
typedef struct file_summary {
    const char *format;
    size_t points, triangles;
    bounds box;
    const census *frame; // NULL for another tool's file
    int attribute_count;
    listed_attribute attributes[ATTRIBUTE_LIMIT];
} file_summary;

_Static_assert((int)DATASET_LIMIT <= (int)ATTRIBUTE_LIMIT, "a frame's datasets must fit the list");

static void add_vector_json(text *to, const char *name, vec3 v)
{
    text_add(to, "\"%s\": [", name);
    for (int axis = 0; axis < 3; axis++) {
        text_add_number(to, v.at[axis]);
        text_add(to, axis < 2 ? ", " : "]");
    }
}

static void add_header_json(text *to, const frame_header *header)
{
    text_add(to, "\"layer\": ");
    text_add_quoted(to, header->layer);
    text_add(to, ", \"frame\": %d, \"up\": \"%c\", \"fps\": ", header->number, 'x' + header->up);
    text_add_number(to, header->fps);
    text_add(to, ", \"spacing\": ");
    text_add_number(to, header->spacing);
}

static void add_summary_json(text *to, const file_summary *s)
{
    text_add(to, "{\"format\": \"%s\", ", s->format);
    if (s->frame && !s->frame->width)
        add_header_json(to, &s->frame->header);
    else
        text_add(to, "\"points\": %zu, \"triangles\": %zu", s->points, s->triangles);
    if (s->frame) {
        text_add(to, ",\n ");
        census_add_json(to, s->frame);
    }
    text_add(to, ",\n \"bounds\": {");
    add_vector_json(to, "min", s->box.min);
    text_add(to, ", ");
    add_vector_json(to, "max", s->box.max);
    text_add(to, "},\n \"attributes\": {");
    for (int i = 0; i < s->attribute_count; i++) {
        const listed_attribute *a = &s->attributes[i];
        text_add(to, "%s\n  ", i ? "," : "");
        text_add_quoted(to, a->name);
        text_add(to, ": {\"type\": \"%s\", \"components\": %d, \"rows\": %zu", a->type, a->width,
                 a->rows);
        if (a->unit) {
            text_add(to, ", \"unit\": ");
            text_add_quoted(to, a->unit);
        }
        text_add(to, "}");
    }
    text_add(to, "}}\n");
}

// A file's own words are quoted unless they are plain, as they might hold a terminal's commands.
static void add_name(text *to, const char *name)
{
    bool plain = name[0] != '\0';
    for (const char *c = name; *c; c++)
        plain &= *c > ' ' && *c <= '~';
    if (plain)
        text_add(to, "%s", name);
    else
        text_add_quoted(to, name);
}

static void add_frame_text(text *to, const census *counts)
{
    const frame_header *header = &counts->header;
    text_add(to, "size        ");
    add_byte_count(to, counts->file_bytes);
    if (counts->width) {
        text_add(to, "\npixels      %d x %d\n", counts->width, counts->height);
        return;
    }
    text_add(to, "\nlayer       ");
    add_name(to, header->layer);
    text_add(to, "\nframe       %d, at %.6g s and %.6g fps\nup          %c\nspacing     %.6g m\n",
             header->number, header->time, header->fps, 'x' + header->up, header->spacing);
    if (counts->columns[0])
        text_add(to, "columns     %zu x %zu, each %.6g m wide, from [%.6g, %.6g]\n",
                 counts->columns[0], counts->columns[1], header->sea.cell, header->sea.origin[0],
                 header->sea.origin[1]);
    if (counts->has_volume || counts->columns[0])
        text_add(to, "volume      %.6g m^3\n", counts->volume);
    if (counts->has_kinds) {
        text_add(to, "kinds       ");
        census_add_kinds(to, counts);
        text_add(to, "\n");
    }
}

static void add_summary_text(text *to, const file_summary *s)
{
    text_add(to, "format      %s\n", s->format);
    if (s->frame)
        add_frame_text(to, s->frame);
    if (s->frame && s->frame->width)
        return;
    if (!s->frame || !s->frame->columns[0])
        text_add(to, "points      %zu\ntriangles   %zu\n", s->points, s->triangles);
    if (s->points > 0)
        text_add(to, "bounds      [%.6g, %.6g, %.6g] to [%.6g, %.6g, %.6g]\n", s->box.min.x,
                 s->box.min.y, s->box.min.z, s->box.max.x, s->box.max.y, s->box.max.z);
    for (int i = 0; i < s->attribute_count; i++) {
        const listed_attribute *a = &s->attributes[i];
        text_add(to, "%-12s", i ? "" : "attributes");
        add_name(to, a->name);
        text_add(to, ": %s [%zu, %d]", a->type, a->rows, a->width);
        if (a->unit && a->unit[0] && strcmp(a->unit, "1") != 0) {
            text_add(to, ", ");
            add_name(to, a->unit);
        }
        text_add(to, "\n");
    }
}

static status add_summary(text *to, const file_summary *s, bool json)
{
    (json ? add_summary_json : add_summary_text)(to, s);
    return OK;
}

static bounds bounds_of_rows(const dataset *position)
{
    bounds box = {0};
    const float *values = position ? position->data : NULL;
    for (size_t i = 0; position && i < 3 * position->rows; i++) {
        size_t axis = i % 3;
        box.min.at[axis] = i < 3 ? values[i] : fmin(box.min.at[axis], values[i]);
        box.max.at[axis] = i < 3 ? values[i] : fmax(box.max.at[axis], values[i]);
    }
    return box;
}

static status describe_open_frame(const char *path, frame_reader *reader, host_frame *f, bool json,
                                  text *to, error *err)
{
    const frame_contents *found = reader_contents(reader);
    census counts;
    TRY(layer_check_shapes(path, found->header.layer, found->datasets, found->dataset_count, err));
    TRY(reader_read_all(reader, false, f, err));
    TRY(layer_check_values(path, f, err));
    TRY(census_take(reader, &counts, err));
    file_summary s = {.format = "hdf",
                      .points = counts.points,
                      .triangles = counts.triangles,
                      .box = bounds_of_rows(frame_find(f, "position")),
                      .frame = &counts};
    for (const dataset *d = found->datasets; d < found->datasets + found->dataset_count; d++)
        if (strcmp(d->name, "position") != 0 && strcmp(d->name, "triangles") != 0)
            s.attributes[s.attribute_count++] =
                (listed_attribute){d->name, element_name(d->type), d->unit, d->width, d->rows};
    return add_summary(to, &s, json);
}

static status describe_frame(const char *path, bool json, text *to, error *err)
{
    frame_reader *reader;
    TRY(reader_open(path, &reader, err));
    host_frame f = {0};
    status result = describe_open_frame(path, reader, &f, json, to, err);
    frame_free(&f);
    reader_close(reader);
    return result;
}

static status describe_picture(const char *path, bool json, text *to, error *err)
{
    census counts;
    TRY(census_of_picture(path, &counts, err));
    return add_summary(to, &(file_summary){.format = "png", .frame = &counts}, json);
}

static status describe_foreign(const char *path, bool json, text *to, error *err)
{
    point_file file;
    TRY(point_file_read(path, &file, err));
    file_summary s = {
        .format = file.format, .points = file.count, .triangles = file.triangles, .box = file.box};
    for (const attribute *a = file.attributes; a < file.attributes + file.attribute_count; a++)
        s.attributes[s.attribute_count++] =
            (listed_attribute){a->name, a->type, NULL, a->width, file.count};
    status result = add_summary(to, &s, json);
    point_file_free(&file);
    return result;
}

// What fails as a frame is another tool's file, unless it has a frame's name and version.
static status describe_hdf5(const char *path, bool json, text *to, error *err)
{
    status result = describe_frame(path, json, to, err);
    const char *extension = strrchr(path, '.');
    bool is_frame = result == OK || (extension && strcmp(extension, ".hdf") == 0 &&
                                     !strstr(err->message, "has no format_version"));
    return is_frame ? result : describe_foreign(path, json, to, err);
}

static status describe_mesh(const char *path, const char *format, bool json, text *to, error *err)
{
    arena memory = {0};
    triangle_mesh mesh;
    status result = mesh_file_read(path, &memory, &mesh, err);
    if (result == OK) {
        dataset position = {.data = mesh.position, .rows = mesh.vertex_count};
        file_summary s = {.format = format,
                          .points = mesh.vertex_count,
                          .triangles = mesh.triangle_count,
                          .box = bounds_of_rows(&position)};
        result = add_summary(to, &s, json);
    }
    arena_free(&memory);
    return result;
}

status describe_file(const char *path, bool json, text *to, error *err)
{
    char magic[4] = {0};
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    bool has_magic = file >= 0 && pread(file, magic, sizeof magic, 0) == sizeof magic;
    if (file >= 0)
        close(file);
    if (has_magic && memcmp(magic, "\211HDF", sizeof magic) == 0)
        return describe_hdf5(path, json, to, err);
    if (has_magic && memcmp(magic, "\211PNG", sizeof magic) == 0)
        return describe_picture(path, json, to, err);
    const char *mesh_format = format_support_of(path) == FORMAT_READ ? NULL : mesh_format_of(path);
    if (mesh_format)
        return describe_mesh(path, mesh_format, json, to, err);
    return describe_foreign(path, json, to, err);
}
