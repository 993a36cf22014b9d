// A list of shapes on the device, in their present poses, with the distances of those that are
// meshes.
#pragma once

#include "particles/particles.h"
#include "solids/distance_field.h"
#include "solids/shapes.h"

typedef struct shape_site {
    int up;
    double spacing, thinnest; // m: of the liquid, and of a shell
    bool has_domain;
    bounds domain; // a mesh that stands still has no distances far outside it
} shape_site;

// The rows that a shape has in a `solids` layer.
typedef struct mesh_rows {
    size_t first_vertex, vertex_count, first_triangle, triangle_count;
} mesh_rows;

typedef struct shape_set {
    buffer *shapes; // for kernels' `global const shape *`; the handle stays valid
    size_t count;
    shape_settings *items; // copies
    pose *now, *before;    // of each; a plain shape's means nothing
    double elapsed;        // s from `before` to `now`
    bool moves, deforms;   // whether any does

    triangle_mesh *meshes; // in each one's own frame; a plain one's in the scene's
    mesh_rows *rows;       // and one more, which starts at the totals

    shape_site site;
    shape *packed;
    size_t
        rigid_floats; // in the buffer: the shapes, and the distances of those that keep their form
    field_builder *builder;
    primitives tools;
    buffer *scratch, *summary;
    arena memory;
} shape_set;

// In their poses of the first frame. Those that deform are nowhere until shape_set_reshape. The
// list is as for shapes_upload. Call shape_set_destroy also after a failure.
status shape_set_create(workspace *owner, key_list list, size_t stride, const shape_site *site,
                        shape_set *set);
void shape_set_destroy(shape_set *set); // accepts all zeros

typedef struct shape_needs {
    size_t vertices, triangles; // of those that are not plain
    size_t distances;           // bytes, in one buffer
    size_t scratch;             // bytes, while the first set builds those that keep their form
    size_t lasting_scratch;     // bytes that each set keeps for those that deform
} shape_needs;

// Refuses a shape whose distances shape_set_create could not hold.
status shape_check_size(const shape_settings *item, const shape_site *site, error *err);

shape_needs shape_set_estimate(key_list list, size_t stride, const shape_site *site);

// Sets the poses of those that are not free from their keyframes, for a move between these times.
void shape_set_follow(shape_set *set, double from, double to);

// Brings `packed` up to date with the poses.
void shape_set_pack(shape_set *set);

// The same, and sends them to the device.
status shape_set_upload(shape_set *set);

// The same, after it has rebuilt the distances of those that deform from the tables of a `solids`
// layer, or with NULL put them nowhere again.
status shape_set_reshape(shape_set *set, const particles *points, const particles *triangles);

// Of a shape, throughout the last move.
bounds shape_set_bounds(const shape_set *set, size_t index);

// Of a deforming shape's rows in a column of that layer. Waits for the device.
status shape_set_summarize(shape_set *set, size_t index, const buffer *column,
                           vector_summary *found);
