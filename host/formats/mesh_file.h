// Meshes from OBJ, STL and PLY files.
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "base/triangle_mesh.h"

enum { MESH_TRIANGLE_LIMIT = 20000000 };

// The mesh has at least one triangle, valid indices and finite positions, in the file's own axes
// and units. It lives in `memory`. A path that starts with BUILTIN_MESH names one of data/meshes.
#define BUILTIN_MESH "builtin:"
status mesh_file_read(const char *path, arena *memory, triangle_mesh *mesh, error *err);

// The same, but even a concave face stays a fan, so the triangles do not depend on the positions.
status mesh_file_read_fans(const char *path, arena *memory, triangle_mesh *mesh, error *err);

// "obj", "stl" or "ply", or NULL for a file that is not meant as a mesh. Looks only at its start.
const char *mesh_format_of(const char *path);
