// Makes a mesh light enough for contacts.
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "base/triangle_mesh.h"

enum { TRIANGLE_BUDGET = 4000 };

// Joins vertices that are at one place, and turns the triangles over if `facing` is -1. If that
// leaves more than the budget, it merges vertices in cells, of at most `largest_cell` metres. A
// closed mesh stays closed. The result lies in `memory`.
status mesh_simplify(const triangle_mesh *mesh, int facing, double largest_cell, arena *memory,
                     triangle_mesh *made, error *err);

// Sets each vertex's mean normal, weighted by angle: of length 1 where the mesh is flat, and near 0
// on a blade. The array starts as zeros, and the fourth numbers are left holding the angles' sums.
void mesh_mean_normals(const triangle_mesh *mesh, float (*normals)[4]);
