// Houdini's classic binary geometry, version 5, as Houdini, Partio and SPlisHSPlasH write it: a
// header, the points' attribute dictionary, the points, then the primitives. All is big-endian.
#include "formats/collector.h"

#include <string.h>

enum { TYPE_FLOAT = 0, TYPE_INT = 1, TYPE_INDEX = 4, TYPE_VECTOR = 5 };
enum { PRIMITIVE_POLYGON = 1, PRIMITIVE_PARTICLES = 0x8000 };
enum { POSITION_BYTES = 16 }; // x, y, z, w

#define PRIMITIVE_RUN 0xffffffffU

typedef struct bgeo_header {
    uint32_t version, points, primitives, point_groups, primitive_groups;
    uint32_t point_attributes, vertex_attributes, primitive_attributes, detail_attributes;
} bgeo_header;

typedef struct definition {
    char name[ATTRIBUTE_NAME_LIMIT];
    uint32_t width, type;
} definition;

static status read_number(stream *in, int size, uint32_t *value)
{
    const unsigned char *bytes;
    TRY(stream_take(in, (size_t)size, &bytes));
    *value = (uint32_t)big_endian(bytes, size);
    return OK;
}

static status read_header(stream *in, bgeo_header *header)
{
    uint32_t fields[sizeof *header / 4];
    TRY(stream_skip(in, strlen("BgeoV")));
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        TRY(read_number(in, 4, &fields[i]));
    memcpy(header, fields, sizeof *header);
    if (header->version != 5)
        return fail(in->err, BAD_INPUT,
                    "%s: .bgeo version %u, where Spindrift reads 5; save it from Houdini with the "
                    "extension .bhclassic",
                    in->path, header->version);
    if (header->point_attributes > ATTRIBUTE_LIMIT)
        return fail(in->err, BAD_INPUT,
                    "%s: the header claims %u attributes, and the limit is %d; export fewer",
                    in->path, header->point_attributes, ATTRIBUTE_LIMIT);
    return OK;
}

// A length of 16 bits, or 0xffff and then one of 32.
static status read_length(stream *in, uint32_t *length)
{
    TRY(read_number(in, 2, length));
    return *length == 0xffff ? read_number(in, 4, length) : OK;
}

static status skip_strings(stream *in)
{
    uint32_t count, length;
    TRY(read_number(in, 4, &count));
    TRY(stream_check_claim(in, count, 16));
    for (uint32_t i = 0; i < count; i++) {
        TRY(read_length(in, &length));
        TRY(stream_skip(in, length));
    }
    return OK;
}

static status read_definition(stream *in, definition *entry)
{
    *entry = (definition){0};
    uint32_t length;
    const unsigned char *name;
    TRY(read_length(in, &length));
    uint32_t kept = length < sizeof entry->name ? length : sizeof entry->name - 1;
    TRY(stream_take(in, kept, &name));
    memcpy(entry->name, name, kept);
    TRY(stream_skip(in, length - kept));
    TRY(read_number(in, 2, &entry->width));
    TRY(read_number(in, 4, &entry->type));
    entry->type &= 0xffff; // the upper half says how it transforms
    if (entry->type == TYPE_INDEX)
        return skip_strings(in);
    if (entry->type != TYPE_FLOAT && entry->type != TYPE_INT && entry->type != TYPE_VECTOR)
        return fail(in->err, BAD_INPUT,
                    "%s: attribute \"%s\" has the unknown type %u; export without it, or "
                    "" REWRITE_REMEDY,
                    in->path, entry->name, entry->type);
    return stream_skip(in, 4 * (uint64_t)entry->width); // its default
}

static number_type type_of(const definition *entry)
{
    return (number_type){entry->type == TYPE_INT ? NUMBER_SIGNED : NUMBER_REAL, 4};
}

static status read_points(collector *all, const bgeo_header *header)
{
    definition entries[ATTRIBUTE_LIMIT];
    point_field fields[FIELD_LIMIT] = {
        {.type = {NUMBER_REAL, 4}, .width = 3, .use = ROLE_POSITION}};
    int count = (int)header->point_attributes;
    size_t record = POSITION_BYTES;
    all->in->reading = "its list of attributes";
    for (int i = 0; i < count; i++) {
        TRY(read_definition(all->in, &entries[i]));
        fields[i + 1] = (point_field){
            .type = type_of(&entries[i]), .width = (int)entries[i].width, .offset = record};
        record += 4 * (size_t)entries[i].width;
    }
    TRY(collect_points(all, header->points, 8 * record));
    for (int i = 0; i < count; i++) {
        point_field *field = &fields[i + 1];
        TRY(entries[i].type == TYPE_INDEX
                ? collect_name(all, entries[i].name, "string", field->width)
                : collect_attribute(all, entries[i].name, field->type, field->width, &field->use));
    }
    return collect_records(all, fields, count + 1, record, true);
}

// Adds to `bytes` what the attributes take in each record.
static status skip_dictionary(stream *in, uint32_t count, uint64_t *bytes)
{
    TRY(stream_check_claim(in, count, 64));
    for (uint32_t i = 0; i < count; i++) {
        definition entry;
        TRY(read_definition(in, &entry));
        *bytes += 4 * (uint64_t)entry.width;
    }
    return OK;
}

// Stops at the first primitive that is neither a polygon nor a particle system, as its size is
// unknown. The points are complete by then.
static status count_triangles(stream *in, const bgeo_header *header, size_t *triangles)
{
    uint64_t vertex_bytes = header->points > 0xffff ? 4 : 2, primitive_bytes = 0;
    in->reading = "its primitives";
    TRY(skip_dictionary(in, header->vertex_attributes, &vertex_bytes));
    TRY(skip_dictionary(in, header->primitive_attributes, &primitive_bytes));
    uint32_t kind = 0, run = 0;
    for (uint32_t i = 0; i < header->primitives; i++) {
        if (run == 0)
            TRY(read_number(in, 4, &kind));
        if (kind == PRIMITIVE_RUN) {
            TRY(read_number(in, 2, &run));
            TRY(read_number(in, 4, &kind));
        }
        run -= run > 0;
        if (kind != PRIMITIVE_POLYGON && kind != PRIMITIVE_PARTICLES)
            break;
        uint32_t vertices, closed = 0;
        TRY(read_number(in, 4, &vertices));
        if (kind == PRIMITIVE_POLYGON)
            TRY(read_number(in, 1, &closed));
        TRY(stream_check_claim(in, vertices, 8 * vertex_bytes));
        TRY(stream_skip(in, vertices * vertex_bytes + primitive_bytes));
        if (closed != 0 && closed != ':' && vertices > 2) // as in the text form, ':' is open
            *triangles += vertices - 2;
    }
    return OK;
}

status bgeo_read(collector *all)
{
    bgeo_header header;
    TRY(read_header(all->in, &header));
    TRY(read_points(all, &header));
    all->file->up = 1;
    return header.primitives ? count_triangles(all->in, &header, &all->file->triangles) : OK;
}
