// Stanford PLY, as text and in both byte orders.
#include "formats/mesh_reader.h"

enum { ELEMENT_LIMIT = 32, PROPERTY_LIMIT = 512 };

typedef enum role { ROLE_X, ROLE_Y, ROLE_Z, ROLE_CORNERS, ROLE_NONE } role;

typedef struct property {
    number_type type, length_type; // the second has size 0 unless this is a list
    role use;
} property;

typedef struct element {
    bool is_vertex, is_face;
    uint64_t count;
    int first, end; // its properties
    unsigned roles; // a bit for each that it has
} element;

typedef struct ply_header {
    bool is_binary, is_big_endian;
    uint64_t vertices;
    int element_count, property_count;
    element elements[ELEMENT_LIMIT];
    property properties[PROPERTY_LIMIT];
} ply_header;

static status fail_header(mesh_reader *r, const char *wanted)
{
    if (stream_ready(r->in) == 0)
        return mesh_fail(r, "truncated: the file ends in its header; " REWRITE_REMEDY);
    return mesh_fail(r, "the header has \"%.40s\" in place of %s; " EXPORT_REMEDY, r->word, wanted);
}

static status read_format(mesh_reader *r, ply_header *h)
{
    TRY(mesh_word_in_line(r));
    h->is_big_endian = names_match(r->word, "binary_big_endian");
    h->is_binary = h->is_big_endian || names_match(r->word, "binary_little_endian");
    return h->is_binary || names_match(r->word, "ascii") ? OK : fail_header(r, "a PLY format");
}

static status read_element(mesh_reader *r, ply_header *h)
{
    if (h->element_count == ELEMENT_LIMIT)
        return mesh_fail(r, "over %d elements; export only vertices and faces", ELEMENT_LIMIT);
    element *e = &h->elements[h->element_count++];
    TRY(mesh_word_in_line(r));
    *e = (element){.is_vertex = names_match(r->word, "vertex"),
                   .is_face = names_match(r->word, "face"),
                   .first = h->property_count,
                   .end = h->property_count};
    number count;
    TRY(mesh_word_in_line(r));
    if (!number_from_text(r->word, &count) || !count.is_whole || count.real < 0)
        return fail_header(r, "a count");
    e->count = count.whole;
    if ((e->is_vertex && e->count > MESH_VERTEX_LIMIT) ||
        (e->is_face && e->count > MESH_TRIANGLE_LIMIT))
        return mesh_fail_too_many(r);
    h->vertices += e->is_vertex ? e->count : 0;
    return OK;
}

static status word_as_type(mesh_reader *r, number_type *type)
{
    static const struct {
        const char *name;
        number_type type;
    } types[] = {{"char", {NUMBER_SIGNED, 1}},  {"uchar", {NUMBER_UNSIGNED, 1}},
                 {"short", {NUMBER_SIGNED, 2}}, {"ushort", {NUMBER_UNSIGNED, 2}},
                 {"int", {NUMBER_SIGNED, 4}},   {"uint", {NUMBER_UNSIGNED, 4}},
                 {"long", {NUMBER_SIGNED, 8}},  {"ulong", {NUMBER_UNSIGNED, 8}},
                 {"float", {NUMBER_REAL, 4}},   {"double", {NUMBER_REAL, 8}}};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        *type = types[i].type;
        if (names_match(r->word, types[i].name) || names_match(r->word, number_type_name(*type)))
            return OK;
    }
    return fail_header(r, "a type of number");
}

static role role_of(const char *name, const element *e, bool is_list)
{
    if (e->is_face && is_list && !e->roles &&
        (names_match(name, "vertex_indices") || names_match(name, "vertex_index")))
        return ROLE_CORNERS;
    for (int axis = 0; e->is_vertex && !is_list && axis < 3; axis++)
        if (names_match(name, (char[]){(char)('x' + axis), '\0'}))
            return (role)axis;
    return ROLE_NONE;
}

static status read_property(mesh_reader *r, ply_header *h)
{
    if (h->element_count == 0)
        return fail_header(r, "an element");
    if (h->property_count == PROPERTY_LIMIT)
        return mesh_fail(r, "over %d properties; export fewer attributes", PROPERTY_LIMIT);
    element *e = &h->elements[h->element_count - 1];
    property *p = &h->properties[h->property_count++];
    e->end = h->property_count;
    TRY(mesh_word_in_line(r));
    if (names_match(r->word, "list")) {
        TRY(mesh_word_in_line(r));
        TRY(word_as_type(r, &p->length_type));
        TRY(mesh_word_in_line(r));
    }
    TRY(word_as_type(r, &p->type));
    TRY(mesh_word_in_line(r));
    p->use = role_of(r->word, e, p->length_type.size > 0);
    e->roles |= p->use == ROLE_NONE ? 0 : 1u << p->use;
    return OK;
}

static status check_roles(mesh_reader *r, const ply_header *h)
{
    bool has_faces = false;
    for (const element *e = h->elements; e < h->elements + h->element_count; e++) {
        if (e->is_vertex && e->roles != (1 << ROLE_X | 1 << ROLE_Y | 1 << ROLE_Z))
            return mesh_fail(r, "the header gives its vertices no x, y and z; " EXPORT_REMEDY);
        has_faces |= e->is_face && e->roles && e->count > 0;
    }
    return has_faces ? OK
                     : mesh_fail(r, "the header lists no faces with vertex_indices; export a "
                                    "surface of polygons, not points or strips");
}

static status read_header(mesh_reader *r, ply_header *h)
{
    do {
        TRY(mesh_skip_line(r));
        TRY(mesh_word(r));
        if (!r->word[0])
            return fail_header(r, "end_header");
        if (names_match(r->word, "format"))
            TRY(read_format(r, h));
        else if (names_match(r->word, "element"))
            TRY(read_element(r, h));
        else if (names_match(r->word, "property"))
            TRY(read_property(r, h));
    } while (!names_match(r->word, "end_header"));
    TRY(check_roles(r, h));
    return mesh_next_line(r);
}

static status read_number(mesh_reader *r, const ply_header *h, number_type type, number *value)
{
    if (!h->is_binary) {
        TRY(mesh_word(r));
        return mesh_word_as_number(r, value);
    }
    const unsigned char *bytes;
    TRY(mesh_take_bytes(r, (size_t)type.size, &bytes));
    *value = h->is_big_endian ? number_from_big_endian(bytes, type)
                              : number_from_little_endian(bytes, type);
    return OK;
}

static status add_corner(mesh_reader *r, const ply_header *h, number index)
{
    if (!index.is_whole || index.whole >= h->vertices)
        return mesh_fail(r,
                         "a face has the bad index %.15g: there are %zu vertices, counted from "
                         "0; " EXPORT_REMEDY,
                         index.real, (size_t)h->vertices);
    return mesh_add_corner(r, (int32_t)index.whole);
}

static status read_list(mesh_reader *r, const ply_header *h, const property *p)
{
    number length, item;
    TRY(read_number(r, h, p->length_type, &length));
    if (!length.is_whole || length.real < 0)
        return mesh_fail(r, "a list has the bad length %.15g; " EXPORT_REMEDY, length.real);
    for (uint64_t i = 0; i < length.whole; i++) {
        TRY(read_number(r, h, p->type, &item));
        if (p->use == ROLE_CORNERS)
            TRY(add_corner(r, h, item));
    }
    return p->use == ROLE_CORNERS ? mesh_end_face(r) : OK;
}

static status read_row(mesh_reader *r, const ply_header *h, const element *e)
{
    double position[3] = {0};
    for (const property *p = h->properties + e->first; p < h->properties + e->end; p++) {
        number value = {0};
        TRY(p->length_type.size ? read_list(r, h, p) : read_number(r, h, p->type, &value));
        if (p->use <= ROLE_Z)
            position[p->use] = value.real;
    }
    return e->is_vertex ? mesh_add_vertex(r, position) : OK;
}

status ply_read(mesh_reader *r)
{
    ply_header h = {0};
    TRY(read_header(r, &h));
    r->is_binary = h.is_binary;
    for (const element *e = h.elements; e < h.elements + h.element_count; e++) {
        r->in->reading = e->is_vertex ? "its vertices" : e->is_face ? "its faces" : "its extras";
        for (uint64_t row = 0; e->first < e->end && row < e->count; row++)
            TRY(read_row(r, &h, e));
    }
    return OK;
}
