// The vertices of a PLY file as particles. Faces are only counted.
#include "formats/collector.h"
#include "formats/ply_header.h"

#include <stdlib.h>

typedef struct ply_points {
    mesh_reader r;
    collector *all;
    ply_header h;
    point_field fields[PROPERTY_LIMIT]; // one for each property
} ply_points;

static status read_list(ply_points *p, const ply_property *list)
{
    uint64_t length;
    number unused;
    TRY(ply_read_length(&p->r, &p->h, list, &length));
    for (uint64_t i = 0; i < length; i++)
        TRY(ply_read_item(&p->r, &p->h, list, &unused));
    if (list->is_corners && length > 2)
        p->all->file->triangles += length - 2;
    return OK;
}

static status read_rows(ply_points *p, const ply_element *e)
{
    for (uint64_t row = 0; e->first < e->end && row < e->count; row++)
        for (int i = e->first; i < e->end; i++) {
            const ply_property *property = &p->h.properties[i];
            number value = {0};
            TRY(property->length_type.size ? read_list(p, property)
                                           : ply_read_number(&p->r, &p->h, property->type, &value));
            collect_value(p->all, p->fields[i].use, row, 0, value);
        }
    return OK;
}

static status read_vertices(ply_points *p, const ply_element *e)
{
    point_field *fields = p->fields + e->first;
    int count = e->end - e->first;
    if (p->all->file->position || count > FIELD_LIMIT)
        return mesh_fail(&p->r,
                         "its vertices come twice, or have over %d properties; " REWRITE_REMEDY,
                         FIELD_LIMIT);
    size_t record = 0; // at least
    bool has_list = false;
    for (int i = 0; i < count; i++) {
        const ply_property *property = &p->h.properties[e->first + i];
        bool is_list = property->length_type.size > 0;
        if (!is_list)
            fields[i] = (point_field){.type = property->type, .width = 1, .offset = record};
        memcpy(fields[i].name, property->name, sizeof fields[i].name);
        record += (size_t)(is_list ? property->length_type : property->type).size;
        has_list |= is_list;
    }
    TRY(collect_roles(p->all, fields, count));
    TRY(collect_points(p->all, e->count, 8 * (p->h.is_binary ? record : (size_t)count)));
    TRY(collect_fields(p->all, fields, count));
    if (!p->h.is_binary || has_list)
        return read_rows(p, e);
    return collect_records(p->all, fields, count, record, p->h.is_big_endian);
}

static status read_elements(ply_points *p)
{
    TRY(ply_read_header(&p->r, false, &p->h));
    for (const ply_element *e = p->h.elements; e < p->h.elements + p->h.element_count; e++) {
        p->r.in->reading = e->is_face ? "its faces" : "its extras";
        TRY(e->is_vertex ? read_vertices(p, e) : read_rows(p, e));
    }
    if (!p->all->file->position)
        return mesh_fail(&p->r,
                         "the header lists no element \"vertex\"; export points as vertices");
    return OK;
}

status ply_points_read(collector *all)
{
    ply_points *p = calloc(1, sizeof *p);
    if (!p)
        return fail_host_memory(all->in->err);
    p->r = (mesh_reader){.in = all->in, .place = 1};
    p->all = all;
    status result = read_elements(p);
    free(p);
    return result;
}

format_support ply_support(stream *in)
{
    ply_header *h = calloc(1, sizeof *h);
    bool is_mesh = h && ply_read_header(&(mesh_reader){.in = in}, false, h) == OK && h->faces > 0;
    free(h);
    return is_mesh ? FORMAT_UNLIKELY : FORMAT_READ;
}
