// Boxes, spheres and slopes as triangles.
#pragma once

#include "solids/shapes.h"

// A closed surface with shared vertices, which runs counter-clockwise seen from outside.
status shape_triangles(const shape_settings *plain, int up, arena *memory, triangle_mesh *made,
                       error *err);
