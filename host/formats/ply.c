// Stanford PLY meshes, as text and in both byte orders.
#include "formats/ply_header.h"

static status read_list(mesh_reader *r, const ply_header *h, const ply_property *p)
{
    uint64_t length;
    number item;
    TRY(ply_read_length(r, h, p, &length));
    for (uint64_t i = 0; i < length; i++) {
        TRY(ply_read_item(r, h, p, &item));
        if (p->is_corners)
            TRY(mesh_add_corner(r, (int32_t)item.whole));
    }
    return p->is_corners ? mesh_end_face(r) : OK;
}

static status read_row(mesh_reader *r, const ply_header *h, const ply_element *e)
{
    double position[4] = {0};
    for (const ply_property *p = h->properties + e->first; p < h->properties + e->end; p++) {
        number value = {0};
        TRY(p->length_type.size ? read_list(r, h, p) : ply_read_number(r, h, p->type, &value));
        position[ply_axis_of(p)] = value.real;
    }
    return e->is_vertex ? mesh_add_vertex(r, position) : OK;
}

status ply_read(mesh_reader *r)
{
    ply_header h = {0};
    TRY(ply_read_header(r, true, &h));
    for (const ply_element *e = h.elements; e < h.elements + h.element_count; e++) {
        r->in->reading = e->is_vertex ? "its vertices" : e->is_face ? "its faces" : "its extras";
        for (uint64_t row = 0; e->first < e->end && row < e->count; row++)
            TRY(read_row(r, &h, e));
    }
    return OK;
}
