// What the readers of meshes share: words of text, and the mesh so far.
#pragma once

#include "formats/mesh_file.h"
#include "formats/numbers.h"
#include "formats/stream.h"

enum { MESH_VERTEX_LIMIT = 3 * MESH_TRIANGLE_LIMIT, WORD_LIMIT = 400 };

#define EXPORT_REMEDY "export the file again"

// A face of over three corners. Until all vertices are known, it is a fan of triangles.
typedef struct polygon {
    uint32_t first_triangle, corners;
    uint64_t place;
} polygon;

typedef struct mesh_reader {
    stream *in;
    bool is_binary; // places are bytes, not lines
    uint64_t place;
    char word[WORD_LIMIT];

    triangle_mesh mesh; // this and `polygons` are on the heap
    polygon *polygons;
    size_t vertex_room, triangle_room, polygon_count, polygon_room;
    int32_t first_corner, last_corner; // of the face being read
    uint32_t corners;
} mesh_reader;

// Gives BAD_INPUT, with file and place before the message.
#define mesh_fail(r, ...) \
    (error_set((r)->in->err, BAD_INPUT, __VA_ARGS__), mesh_name_place(r), (status)BAD_INPUT)
void mesh_name_place(const mesh_reader *r);

status mesh_word_in_line(mesh_reader *r); // the word is empty at the line's end
status mesh_word(mesh_reader *r);         // from any line; empty at the file's end
status mesh_skip_line(mesh_reader *r);    // up to its end
status mesh_next_line(mesh_reader *r);    // and past it
status mesh_word_as_number(mesh_reader *r, number *value);

status mesh_add_vertex(mesh_reader *r, const double position[3]);
status mesh_add_corner(mesh_reader *r, int32_t vertex);
status mesh_end_face(mesh_reader *r);
status mesh_fail_too_many(mesh_reader *r);

// Takes `size` bytes, and makes them the place.
status mesh_take_bytes(mesh_reader *r, size_t size, const unsigned char **bytes);

status obj_read(mesh_reader *r);
status ply_read(mesh_reader *r);
status stl_read_text(mesh_reader *r);
status stl_read_binary(mesh_reader *r);

// Replaces the fans of concave polygons with triangles that stay within their outlines.
status mesh_clip_ears(mesh_reader *r);
