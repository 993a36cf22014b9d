// Which way a mesh's triangles face. Vertices at the same place count as one.
#pragma once

#include "base/error.h"
#include "base/triangle_mesh.h"

// +1 for a closed mesh that faces outward, -1 for one that is inside out, and 0 for one that is
// open, inconsistently oriented or without volume.
status mesh_orientation(const triangle_mesh *mesh, int *sign, error *err);

// Turns triangles to agree with most of those they are joined to, and closed parts to face outward.
// A closed part within another's bounds may be a cavity, and turns only with the whole mesh.
status mesh_turn_outward(triangle_mesh *mesh, error *err);

void mesh_turn_over(triangle_mesh *mesh);
