// STL, as text and binary. Each facet has its own corners, and equal ones are joined.
#include "base/weld.h"
#include "formats/mesh_reader.h"

#include <inttypes.h>
#include <stdlib.h>

enum { TITLE_BYTES = 80, FACET_BYTES = 50 };

static status join_corners(mesh_reader *r)
{
    triangle_mesh *mesh = &r->mesh;
    int32_t *joined = weld_points(mesh->position, &mesh->vertex_count);
    if (!joined)
        return fail_host_memory(r->in->err);
    for (size_t t = 0; t < mesh->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            mesh->triangles[t][k] = joined[mesh->triangles[t][k]];
    free(joined);
    return OK;
}

static status add_corner(mesh_reader *r, const double position[3])
{
    TRY(mesh_add_vertex(r, position));
    return mesh_add_corner(r, (int32_t)r->mesh.vertex_count - 1);
}

static status read_binary_facet(mesh_reader *r)
{
    const unsigned char *bytes;
    TRY(mesh_take_bytes(r, FACET_BYTES, &bytes));
    for (size_t k = 1; k <= 3; k++) { // the normal comes first
        double position[3];
        for (size_t axis = 0; axis < 3; axis++)
            position[axis] =
                number_from_little_endian(bytes + 12 * k + 4 * axis, (number_type){NUMBER_REAL, 4})
                    .real;
        TRY(add_corner(r, position));
    }
    return mesh_end_face(r);
}

status stl_read_binary(mesh_reader *r)
{
    const unsigned char *bytes;
    r->is_binary = true;
    TRY(mesh_take_bytes(r, TITLE_BYTES, &bytes));
    TRY(mesh_take_bytes(r, 4, &bytes));
    uint64_t count = number_from_little_endian(bytes, (number_type){NUMBER_UNSIGNED, 4}).whole;
    if (count > MESH_TRIANGLE_LIMIT)
        return mesh_fail_too_many(r);
    r->in->reading = "its triangles";
    for (uint64_t i = 0; i < count; i++)
        TRY(read_binary_facet(r));
    uint64_t end = r->in->start + r->in->at;
    if (r->in->size > end && (r->in->size - end) % FACET_BYTES == 0) {
        r->place = TITLE_BYTES;
        return mesh_fail(r, "the header counts %" PRIu64 " faces, but more follow; " EXPORT_REMEDY,
                         count);
    }
    return join_corners(r);
}

static status read_text_corner(mesh_reader *r)
{
    double position[3];
    for (int axis = 0; axis < 3; axis++) {
        number value;
        TRY(mesh_word(r));
        TRY(mesh_word_as_number(r, &value));
        position[axis] = value.real;
    }
    return add_corner(r, position);
}

// Normals are passed over unread: writers leave anything there.
status stl_read_text(mesh_reader *r)
{
    bool is_open = false;
    for (;;) {
        TRY(mesh_word(r));
        if (!r->word[0])
            break;
        if (names_match(r->word, "vertex")) {
            is_open = true;
            TRY(read_text_corner(r));
        } else if (names_match(r->word, "endloop")) {
            TRY(mesh_end_face(r));
        } else if (names_match(r->word, "solid") || names_match(r->word, "endsolid") ||
                   names_match(r->word, "end")) {
            is_open = names_match(r->word, "solid");
            TRY(mesh_skip_line(r));
        } else if (r->corners > 0 && stream_ready(r->in) > 0) {
            return mesh_fail(r, "\"%.40s\" stands in place of vertex or endloop; " EXPORT_REMEDY,
                             r->word);
        }
    }
    if (is_open || r->corners > 0)
        return mesh_fail(r, "truncated: the file ends before endsolid; " REWRITE_REMEDY);
    return join_corners(r);
}
