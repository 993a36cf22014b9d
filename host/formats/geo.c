// Houdini's classic text geometry, "PGEOMETRY": a header of counts, the points' attribute
// dictionary, a line for each point, and then the primitives.
#include "formats/tokens.h"

#include <stdio.h>

enum { WIDTH_LIMIT = 0xffff };

typedef struct geo_header {
    uint64_t points, primitives, attributes;
} geo_header;

static status read_header(token_reader *t, geo_header *header)
{
    static const char *const names[] = {"NPoints",     "NPrims",       "NPointGroups",
                                        "NPrimGroups", "NPointAttrib", "NVertexAttrib",
                                        "NPrimAttrib", "NAttrib"};
    uint64_t counts[COUNT_OF(names)];
    for (int i = 0; i < 3; i++) // past PGEOMETRY and its version
        TRY(token_next(t));
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (!token_is(t, names[i]))
            return token_fail(t, names[i]);
        TRY(token_next(t));
        TRY(token_count(t, &counts[i]));
    }
    *header = (geo_header){counts[0], counts[1], counts[4]};
    if (header->attributes > ATTRIBUTE_LIMIT)
        return fail(t->in->err, BAD_INPUT,
                    "%s: it has over %d attributes, which is the limit; export fewer", t->in->path,
                    ATTRIBUTE_LIMIT);
    return OK;
}

// "name size type defaults", or for strings "name size index count strings". A type may be
// followed by a colon and how it transforms.
static status read_definition(token_reader *t, point_field *field)
{
    uint64_t width, values;
    *field = (point_field){0};
    snprintf(field->name, sizeof field->name, "%.127s", t->text);
    TRY(token_next(t));
    TRY(token_count(t, &width));
    t->text[strcspn(t->text, ":")] = '\0';
    bool is_index = token_is(t, "index"), is_int = token_is(t, "int");
    if (width > WIDTH_LIMIT ||
        (!is_index && !is_int && !token_is(t, "float") && !token_is(t, "vector")))
        return token_fail(t, "the type float, int, vector or index, of at most 65535 numbers");
    field->width = (int)width;
    field->type = (number_type){is_int ? NUMBER_SIGNED : NUMBER_REAL, is_index ? 0 : 4};
    TRY(token_next(t));
    values = width;
    if (is_index)
        TRY(token_count(t, &values));
    for (; values > 0 && t->kind != TOKEN_END; values--)
        TRY(token_next(t));
    return OK;
}

// "x y z w (attributes)"
static status read_point(token_reader *t, collector *all, size_t row, const point_field *fields,
                         size_t count)
{
    number value;
    for (int axis = 0; axis < 4; axis++) {
        TRY(token_number(t, &value));
        if (axis < 3)
            collect_value(all, ROLE_POSITION, row, axis, value);
    }
    if (count == 0 && t->kind != '(')
        return OK;
    TRY(token_pass(t, '('));
    for (const point_field *field = fields; field < fields + count; field++)
        for (int i = 0; i < field->width; i++) {
            TRY(token_number(t, &value));
            collect_value(all, field->use, row, i, value);
        }
    return token_pass(t, ')');
}

static status read_points(token_reader *t, collector *all, const geo_header *header)
{
    point_field fields[ATTRIBUTE_LIMIT];
    t->in->reading = "its list of attributes";
    if (header->attributes > 0 && !token_is(t, "PointAttrib"))
        return token_fail(t, "PointAttrib");
    if (token_is(t, "PointAttrib"))
        TRY(token_next(t));
    for (size_t i = 0; i < header->attributes; i++)
        TRY(read_definition(t, &fields[i]));
    TRY(collect_points(all, header->points, 48)); // four digits, less what is read ahead
    for (point_field *field = fields; field < fields + header->attributes; field++)
        TRY(field->type.size
                ? collect_attribute(all, field->name, field->type, field->width, &field->use)
                : collect_name(all, field->name, "string", field->width));
    for (size_t row = 0; row < header->points; row++)
        TRY(read_point(t, all, row, fields, header->attributes));
    return OK;
}

// A closed polygon is "Poly 4 < ...", or " 4 < ..." in a run of them. The file ends in "endExtra".
static status read_primitives(token_reader *t, const geo_header *header, size_t *triangles)
{
    t->in->reading = "its primitives";
    bool has_ended = header->primitives == 0, has_begun_extra = false, is_polygon = false;
    for (number corners = {0}; t->kind != TOKEN_END;) {
        if (t->kind == TOKEN_WORD && t->text[0] >= 'A')
            is_polygon = token_is(t, "Poly");
        if (is_polygon && token_is(t, "<") && corners.real > 2 && corners.real < INT32_MAX)
            *triangles += (size_t)corners.real - 2;
        has_begun_extra |= t->starts_line && token_is(t, "beginExtra");
        has_ended |= has_begun_extra && token_is(t, "endExtra");
        if (!is_polygon || !number_from_text(t->text, &corners))
            corners.real = 0;
        TRY(token_next(t));
    }
    return has_ended ? OK : stream_fail_truncated(t->in);
}

status geo_read(collector *all)
{
    token_reader t = {.in = all->in, .line = 1};
    geo_header header = {0};
    all->file->up = 1;
    TRY(read_header(&t, &header));
    TRY(read_points(&t, all, &header));
    if (header.primitives == 0 && t.kind == TOKEN_WORD && number_from_text(t.text, &(number){0}))
        return token_fail(&t, "the end of as many points as NPoints says");
    return read_primitives(&t, &header, &all->file->triangles);
}
