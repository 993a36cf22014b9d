// Wavefront OBJ: the vertices and faces of all its objects.
#include "formats/mesh_reader.h"

// A face may name a vertex that comes later, so the highest is checked at the end.
typedef struct highest_index {
    double index;
    uint64_t place;
} highest_index;

static status read_vertex(mesh_reader *r)
{
    double position[3];
    for (int axis = 0; axis < 3; axis++) {
        number value;
        TRY(mesh_word_in_line(r));
        TRY(mesh_word_as_number(r, &value));
        position[axis] = value.real;
    }
    return mesh_add_vertex(r, position);
}

static status fail_index(mesh_reader *r, double index)
{
    return mesh_fail(r,
                     "a face has the bad index %.15g: there are %zu vertices, counted from "
                     "1; " EXPORT_REMEDY,
                     index, r->mesh.vertex_count);
}

static status read_corner(mesh_reader *r, highest_index *highest)
{
    r->word[strcspn(r->word, "/")] = '\0';
    number given;
    TRY(mesh_word_as_number(r, &given));
    double index = given.real < 0 ? given.real + (double)r->mesh.vertex_count + 1 : given.real;
    if (!given.is_whole || index < 1 || index > MESH_VERTEX_LIMIT)
        return fail_index(r, given.real);
    if (index > highest->index)
        *highest = (highest_index){index, r->place};
    return mesh_add_corner(r, (int32_t)index - 1);
}

static status read_face(mesh_reader *r, highest_index *highest)
{
    for (;;) {
        TRY(mesh_word_in_line(r));
        if (!r->word[0])
            return mesh_end_face(r);
        TRY(read_corner(r, highest));
    }
}

status obj_read(mesh_reader *r)
{
    highest_index highest = {0};
    do {
        TRY(mesh_word(r));
        if (strcmp(r->word, "v") == 0)
            TRY(read_vertex(r));
        else if (strcmp(r->word, "f") == 0)
            TRY(read_face(r, &highest));
        TRY(mesh_skip_line(r));
    } while (stream_ready(r->in) > 0);
    if (highest.index <= (double)r->mesh.vertex_count)
        return OK;
    r->place = highest.place;
    return fail_index(r, highest.index);
}
