// Signed distances to a mesh, on a grid, built on the device. The mesh may be open, thin,
// self-crossing, non-manifold or inside out.
#pragma once

#include "base/vec3.h"
#include "primitives/primitives.h"
#include "solids/shape.h"

// Part of a mesh on the device: rows of packed float[3] and int[3] columns.
typedef struct mesh_part {
    const buffer *position, *velocity; // `velocity` may be NULL
    const buffer *triangles;           // whose numbers count from the columns' first row
    size_t first_triangle, triangle_count;
} mesh_part;

// Scratch space, which the workspace owns.
typedef struct field_builder field_builder;
status field_builder_create(workspace *owner, field_builder **created);
void field_builder_destroy(field_builder *builder); // accepts NULL

// A grid around `box` for liquid of that spacing. It refuses one that is too large.
status distance_field_plan(bounds box, double spacing, shape_grid *grid, error *err);

// The same grid, however large, for a shape that has no distances to store. Gives its number of
// nodes.
double distance_field_span(bounds box, double spacing, shape_grid *grid);

// The bytes that a builder takes for that grid.
size_t distance_field_scratch(const shape_grid *grid, size_t triangle_count);

// Writes a distance for each node into `target`, from float `first` on, and with velocities then
// three floats a node: those of the nearest point of the mesh. Distances are negative inside.
// Whatever is open, or thinner than `thinnest` metres, becomes a shell that thick about its middle.
// With `is_shell`, all of it does. Distances are good to four spacings from the surface, and level
// off a little further, inside too. It waits for the device.
status distance_field_build(field_builder *builder, const mesh_part *mesh, const shape_grid *grid,
                            double thinnest, bool is_shell, buffer *target, size_t first);
