#include "formats/ply_header.h"

#include <stdio.h>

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

static status read_element(mesh_reader *r, bool is_mesh, ply_header *h)
{
    if (h->element_count == ELEMENT_LIMIT)
        return mesh_fail(r, "over %d elements; export only vertices and faces", ELEMENT_LIMIT);
    ply_element *e = &h->elements[h->element_count++];
    TRY(mesh_word_in_line(r));
    *e = (ply_element){.is_vertex = names_match(r->word, "vertex"),
                       .is_face = names_match(r->word, "face"),
                       .first = h->property_count,
                       .end = h->property_count};
    number count;
    TRY(mesh_word_in_line(r));
    if (!number_from_text(r->word, &count) || !count.is_whole || count.real < 0)
        return fail_header(r, "a count");
    e->count = count.whole;
    if (is_mesh && ((e->is_vertex && e->count > MESH_VERTEX_LIMIT) ||
                    (e->is_face && e->count > MESH_TRIANGLE_LIMIT)))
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

static status read_property(mesh_reader *r, ply_header *h)
{
    if (h->element_count == 0)
        return fail_header(r, "an element");
    if (h->property_count == PROPERTY_LIMIT)
        return mesh_fail(r, "over %d properties; export fewer attributes", PROPERTY_LIMIT);
    ply_element *e = &h->elements[h->element_count - 1];
    ply_property *p = &h->properties[h->property_count++];
    e->end = h->property_count;
    TRY(mesh_word_in_line(r));
    if (names_match(r->word, "list")) {
        TRY(mesh_word_in_line(r));
        TRY(word_as_type(r, &p->length_type));
        TRY(mesh_word_in_line(r));
    }
    TRY(word_as_type(r, &p->type));
    TRY(mesh_word_in_line(r));
    snprintf(p->name, sizeof p->name, "%.127s", r->word);
    p->is_corners =
        e->is_face && p->length_type.size > 0 &&
        (names_match(p->name, "vertex_indices") || names_match(p->name, "vertex_index"));
    for (const ply_property *earlier = h->properties + e->first; earlier < p; earlier++)
        p->is_corners &= !earlier->is_corners;
    h->faces += p->is_corners ? e->count : 0;
    return OK;
}

static status check_mesh(mesh_reader *r, const ply_header *h)
{
    for (const ply_element *e = h->elements; e < h->elements + h->element_count; e++) {
        unsigned axes = 0;
        for (int i = e->first; i < e->end; i++)
            axes |= 1U << ply_axis_of(&h->properties[i]);
        if (e->is_vertex && (axes & 7) != 7)
            return mesh_fail(r, "the header gives its vertices no x, y and z; " EXPORT_REMEDY);
    }
    return h->faces ? OK
                    : mesh_fail(r, "the header lists no faces with vertex_indices; export a "
                                   "surface of polygons, not points or strips");
}

status ply_read_header(mesh_reader *r, bool is_mesh, ply_header *h)
{
    do {
        TRY(mesh_skip_line(r));
        TRY(mesh_word(r));
        if (!r->word[0])
            return fail_header(r, "end_header");
        if (names_match(r->word, "format"))
            TRY(read_format(r, h));
        else if (names_match(r->word, "element"))
            TRY(read_element(r, is_mesh, h));
        else if (names_match(r->word, "property"))
            TRY(read_property(r, h));
    } while (!names_match(r->word, "end_header"));
    TRY(is_mesh ? check_mesh(r, h) : OK);
    TRY(mesh_next_line(r));
    r->is_binary = h->is_binary;
    return OK;
}

status ply_read_number(mesh_reader *r, const ply_header *h, number_type type, number *value)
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

status ply_read_length(mesh_reader *r, const ply_header *h, const ply_property *list,
                       uint64_t *length)
{
    number value;
    TRY(ply_read_number(r, h, list->length_type, &value));
    if (!value.is_whole || value.real < 0)
        return mesh_fail(r, "a list has the bad length %.15g; " EXPORT_REMEDY, value.real);
    *length = value.whole;
    return OK;
}

status ply_read_item(mesh_reader *r, const ply_header *h, const ply_property *list, number *item)
{
    TRY(ply_read_number(r, h, list->type, item));
    if (list->is_corners && (!item->is_whole || item->whole >= h->vertices))
        return mesh_fail(r,
                         "a face has the bad index %.15g: there are %zu vertices, counted from "
                         "0; " EXPORT_REMEDY,
                         item->real, (size_t)h->vertices);
    return OK;
}
