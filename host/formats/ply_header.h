// What the readers of PLY meshes and PLY points share.
#pragma once

#include "formats/formats.h"
#include "formats/mesh_reader.h"

enum { ELEMENT_LIMIT = 32, PROPERTY_LIMIT = 512 };

typedef struct ply_property {
    char name[ATTRIBUTE_NAME_LIMIT];
    number_type type, length_type; // the second has size 0 unless this is a list
    bool is_corners;
} ply_property;

typedef struct ply_element {
    bool is_vertex, is_face;
    uint64_t count;
    int first, end; // its properties
} ply_element;

typedef struct ply_header {
    bool is_binary, is_big_endian;
    uint64_t vertices, faces;
    int element_count, property_count;
    ply_element elements[ELEMENT_LIMIT];
    ply_property properties[PROPERTY_LIMIT];
} ply_header;

// 3 for a property that is not x, y or z.
static inline int ply_axis_of(const ply_property *p)
{
    int axis = (p->name[0] | 32) - 'x';
    return axis >= 0 && axis < 3 && !p->name[1] && !p->length_type.size ? axis : 3;
}

// `h` starts as zeros. A mesh has lower limits than points.
status ply_read_header(mesh_reader *r, bool is_mesh, ply_header *h);

status ply_read_number(mesh_reader *r, const ply_header *h, number_type type, number *value);
status ply_read_length(mesh_reader *r, const ply_header *h, const ply_property *list,
                       uint64_t *length);

// Checks it too, if it is a face's corner.
status ply_read_item(mesh_reader *r, const ply_header *h, const ply_property *list, number *item);
