#include "formats/mesh_reader.h"

#include <inttypes.h>
#include <stdlib.h>

enum { LOOK_AHEAD = WORD_LIMIT + 4 };

void mesh_name_place(const mesh_reader *r)
{
    error_prefix(r->in->err, "%s: %s %" PRIu64, r->in->path, r->is_binary ? "byte" : "line",
                 r->place);
}

static bool ends_line(unsigned char letter)
{
    return letter == '\n' || letter == '\r';
}

static status look_ahead(stream *in)
{
    return stream_ready(in) < LOOK_AHEAD ? stream_fill(in, LOOK_AHEAD) : OK;
}

static void pass_line_end(mesh_reader *r)
{
    stream *in = r->in;
    bool is_pair = stream_ready(in) > 1 && memcmp(in->window + in->at, "\r\n", 2) == 0;
    in->at += is_pair ? 2 : 1;
    r->place++;
}

static bool continues_line(const stream *in)
{
    return in->window[in->at] == '\\' && stream_ready(in) > 1 && in->window[in->at + 1] <= ' ';
}

static status skip_blanks(mesh_reader *r)
{
    stream *in = r->in;
    for (bool is_continued = false;;) {
        TRY(look_ahead(in));
        if (stream_ready(in) == 0)
            return OK;
        unsigned char letter = in->window[in->at];
        if (ends_line(letter) && is_continued) {
            pass_line_end(r);
            is_continued = false;
        } else if (continues_line(in)) {
            in->at++;
            is_continued = true;
        } else if (letter <= ' ' && !ends_line(letter)) {
            in->at++;
        } else {
            return OK;
        }
    }
}

status mesh_word_in_line(mesh_reader *r)
{
    stream *in = r->in;
    TRY(skip_blanks(r));
    size_t length = 0;
    for (; in->at < in->end && in->window[in->at] > ' ' && !continues_line(in); in->at++) {
        unsigned char letter = in->window[in->at];
        if (letter == '#' && (length == 0 || r->word[length - 1] != '.')) { // not Windows's 1.#INF
            TRY(mesh_skip_line(r));
            break;
        }
        if (length == WORD_LIMIT - 1)
            return mesh_fail(r, "a word of over %zu letters; " EXPORT_REMEDY, length);
        r->word[length++] = (char)(letter > '~' ? '?' : letter);
    }
    r->word[length] = '\0';
    return OK;
}

status mesh_skip_line(mesh_reader *r)
{
    stream *in = r->in;
    for (;; in->at++) {
        TRY(look_ahead(in));
        if (stream_ready(in) == 0 || ends_line(in->window[in->at]))
            return OK;
    }
}

status mesh_next_line(mesh_reader *r)
{
    TRY(mesh_skip_line(r));
    if (stream_ready(r->in) > 0)
        pass_line_end(r);
    return OK;
}

status mesh_word(mesh_reader *r)
{
    TRY(mesh_word_in_line(r));
    while (!r->word[0] && stream_ready(r->in) > 0) {
        TRY(mesh_next_line(r));
        TRY(mesh_word_in_line(r));
    }
    return OK;
}

status mesh_word_as_number(mesh_reader *r, number *value)
{
    if (!r->word[0])
        return mesh_fail(r, "%sa number is missing; " EXPORT_REMEDY,
                         stream_ready(r->in) ? "" : "truncated: ");
    char *comma = strchr(r->word, ','); // from a writer that follows its locale
    if (comma && comma[1])
        *comma = '.';
    if (!number_from_text(r->word, value))
        return mesh_fail(r, "\"%.40s\" is not a finite number; " EXPORT_REMEDY, r->word);
    return OK;
}

status mesh_take_bytes(mesh_reader *r, size_t size, const unsigned char **bytes)
{
    stream *in = r->in;
    r->place = in->start + in->at;
    if (stream_ready(in) < size)
        TRY(stream_fill(in, size));
    if (stream_ready(in) < size)
        return mesh_fail(r, "truncated: the file ends in %s; " REWRITE_REMEDY, in->reading);
    return stream_take(in, size, bytes);
}

// With room for one more item than `count`; or NULL, and then `items` stays as it is.
static void *with_room(void *items, size_t count, size_t *room, size_t item_size)
{
    if (count < *room)
        return items;
    void *grown = realloc(items, (2 * count + 256) * item_size);
    if (grown)
        *room = 2 * count + 256;
    return grown;
}

status mesh_fail_too_many(mesh_reader *r)
{
    return mesh_fail(r, "over the limit of %d triangles or %d vertices; decimate the mesh",
                     MESH_TRIANGLE_LIMIT, MESH_VERTEX_LIMIT);
}

status mesh_add_vertex(mesh_reader *r, const double position[3])
{
    triangle_mesh *mesh = &r->mesh;
    if (mesh->vertex_count == MESH_VERTEX_LIMIT)
        return mesh_fail_too_many(r);
    void *rows = with_room(mesh->position, mesh->vertex_count, &r->vertex_room, sizeof(float[3]));
    if (!rows)
        return fail_host_memory(r->in->err);
    mesh->position = rows;
    for (int axis = 0; axis < 3; axis++) {
        float value = number_to_float(position[axis]);
        if (!isfinite(value))
            return mesh_fail(r, "a vertex's %c is not finite; remove it, or " EXPORT_REMEDY,
                             'x' + axis);
        mesh->position[mesh->vertex_count][axis] = fabsf(value) < FLT_MIN ? 0 : value;
    }
    mesh->vertex_count++;
    return OK;
}

status mesh_add_corner(mesh_reader *r, int32_t vertex)
{
    triangle_mesh *mesh = &r->mesh;
    int32_t before = r->last_corner;
    r->last_corner = vertex;
    if (r->corners++ == 0)
        r->first_corner = vertex;
    if (r->corners < 3)
        return OK;
    if (mesh->triangle_count == MESH_TRIANGLE_LIMIT)
        return mesh_fail_too_many(r);
    void *rows =
        with_room(mesh->triangles, mesh->triangle_count, &r->triangle_room, sizeof(int32_t[3]));
    if (!rows)
        return fail_host_memory(r->in->err);
    mesh->triangles = rows;
    memcpy(mesh->triangles[mesh->triangle_count++], (int32_t[]){r->first_corner, before, vertex},
           sizeof(int32_t[3]));
    return OK;
}

status mesh_end_face(mesh_reader *r)
{
    uint32_t corners = r->corners;
    r->corners = 0;
    if (corners < 3)
        return mesh_fail(r, "a face has only %u of at least 3 corners; " EXPORT_REMEDY, corners);
    if (corners == 3)
        return OK;
    polygon *all = with_room(r->polygons, r->polygon_count, &r->polygon_room, sizeof *all);
    if (!all)
        return fail_host_memory(r->in->err);
    r->polygons = all;
    all[r->polygon_count++] =
        (polygon){(uint32_t)r->mesh.triangle_count - (corners - 2), corners, r->place};
    return OK;
}
