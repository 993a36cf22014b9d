#include "formats/mesh_file.h"

#include "base/embedded.h"
#include "base/text.h"
#include "formats/mesh_reader.h"

#include <stdlib.h>
#include <strings.h>

enum { STL_HEADER_BYTES = 84, HEAD_SIZE = 512 };

typedef struct mesh_format {
    const char *name;
    status (*read)(mesh_reader *r);
} mesh_format;

static const mesh_format obj = {"obj", obj_read}, ply = {"ply", ply_read},
                         text_stl = {"stl", stl_read_text}, binary_stl = {"stl", stl_read_binary};

static bool is_builtin(const char *path)
{
    return strncmp(path, BUILTIN_MESH, strlen(BUILTIN_MESH)) == 0;
}

static status open_mesh(stream *in, const char *path, error *err)
{
    if (!is_builtin(path))
        return stream_open(in, path, err);
    for (const embedded_file *file = embedded_meshes; file->name; file++)
        if (strcmp(file->name, path + strlen(BUILTIN_MESH)) == 0)
            return stream_open_text(in, path, file->text, err);
    text names = {0};
    for (const embedded_file *file = embedded_meshes; file->name; file++)
        text_add(&names, "%s%s", names.length ? ", " : "", file->name);
    error_set(err, BAD_INPUT, "%s: no such built-in mesh; use one of %s", path,
              text_string(&names));
    text_free(&names);
    return BAD_INPUT;
}

static bool has_extension(const stream *in, const char *extension)
{
    const char *own = strrchr(in->path, '.');
    return own && names_match(own, extension);
}

static bool has_word_at(const stream *in, size_t at, const char *word)
{
    size_t end = at + strlen(word);
    return end < in->end && in->window[end] <= ' ' &&
           strncasecmp((const char *)in->window + at, word, strlen(word)) == 0;
}

static bool has_line_with(const stream *in, const char *word)
{
    bool starts_line = true;
    for (size_t at = in->at; at < in->end; at++) {
        unsigned char letter = in->window[at];
        if (starts_line && has_word_at(in, at, word))
            return true;
        starts_line = letter == '\n' || letter == '\r' || (starts_line && letter <= ' ');
    }
    return false;
}

static bool looks_binary(const stream *in)
{
    for (size_t at = in->at; at < in->end && at < HEAD_SIZE; at++)
        if (in->window[at] < '\t')
            return true;
    return false;
}

// A binary STL has no magic, and its title may say anything. Its count, or the spare word after
// its first triangle, tells it from other data.
static bool fits_binary_stl(const stream *in, bool is_by_size)
{
    if (in->end < STL_HEADER_BYTES)
        return false;
    uint64_t count =
        number_from_little_endian(in->window + 80, (number_type){NUMBER_UNSIGNED, 4}).whole;
    if (is_by_size)
        return in->size == STL_HEADER_BYTES + 50 * count;
    return count > 0 && count <= MESH_TRIANGLE_LIMIT && in->end >= 134 && !in->window[132] &&
           !in->window[133];
}

// The name counts only where the content is too damaged to tell, so that the error fits.
static const mesh_format *recognise(stream *in, bool is_meant_as_mesh)
{
    if (fits_binary_stl(in, true))
        return &binary_stl;
    stream_decode_text(in);
    size_t first = in->at;
    while (first < in->end && in->window[first] <= ' ')
        first++;
    if (has_word_at(in, first, "ply"))
        return is_meant_as_mesh || memmem(in->window, in->end, "element face", 12) ? &ply : NULL;
    bool says_solid = has_word_at(in, first, "solid");
    if (looks_binary(in)) {
        bool is_stl = says_solid || has_extension(in, ".stl") ||
                      (is_meant_as_mesh && fits_binary_stl(in, false));
        return is_stl ? &binary_stl : NULL;
    }
    if (says_solid || has_line_with(in, "facet"))
        return &text_stl;
    if (has_line_with(in, "v") || has_extension(in, ".obj"))
        return &obj;
    return has_extension(in, ".stl") ? &text_stl : NULL;
}

static status keep_mesh(const triangle_mesh *read, arena *memory, triangle_mesh *mesh, error *err)
{
    size_t position_bytes = read->vertex_count * sizeof *read->position,
           triangle_bytes = read->triangle_count * sizeof *read->triangles;
    *mesh = (triangle_mesh){read->vertex_count, read->triangle_count,
                            arena_take(memory, position_bytes), arena_take(memory, triangle_bytes)};
    if (!mesh->position || !mesh->triangles)
        return fail_host_memory(err);
    memcpy(mesh->position, read->position, position_bytes);
    memcpy(mesh->triangles, read->triangles, triangle_bytes);
    return OK;
}

static status read_mesh(mesh_reader *r, bool keeps_fans, arena *memory, triangle_mesh *mesh)
{
    stream *in = r->in;
    TRY(stream_fill(in, STREAM_WINDOW / 2));
    const mesh_format *format = recognise(in, true);
    if (!format)
        return fail(in->err, BAD_INPUT,
                    "%s: %s mesh that Spindrift knows; export it as OBJ, STL or PLY", in->path,
                    in->end ? "not a" : "empty, so not a");
    TRY(format->read(r));
    TRY(stream_finish(in));
    if (r->mesh.triangle_count == 0)
        return mesh_fail(r, "the file ends with no faces; export a surface, not points or curves");
    if (!keeps_fans)
        TRY(mesh_clip_ears(r));
    return keep_mesh(&r->mesh, memory, mesh, in->err);
}

static status read_file(const char *path, bool keeps_fans, arena *memory, triangle_mesh *mesh,
                        error *err)
{
    stream in = {0};
    mesh_reader r = {.in = &in, .place = 1};
    status result = open_mesh(&in, path, err);
    if (result == OK)
        result = read_mesh(&r, keeps_fans, memory, mesh);
    stream_close(&in);
    free(r.mesh.position);
    free(r.mesh.triangles);
    free(r.polygons);
    return result;
}

status mesh_file_read(const char *path, arena *memory, triangle_mesh *mesh, error *err)
{
    return read_file(path, false, memory, mesh, err);
}

status mesh_file_read_fans(const char *path, arena *memory, triangle_mesh *mesh, error *err)
{
    return read_file(path, true, memory, mesh, err);
}

const char *mesh_format_of(const char *path)
{
    if (is_builtin(path))
        return obj.name;
    error ignored;
    stream in;
    const mesh_format *format = NULL;
    if (stream_open(&in, path, &ignored) == OK && stream_fill(&in, STREAM_WINDOW / 2) == OK)
        format = recognise(&in, false);
    stream_close(&in);
    return format ? format->name : NULL;
}
