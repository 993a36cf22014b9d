// Rids a cloth of slivers, which would set the length of its substeps.
#pragma once

#include "base/error.h"
#include "base/triangle_mesh.h"

// Where the surface keeps its form, collapses edges under `shortest` metres, and turns those that
// face wide angles. Makes none over `longest`. Leaves vertices that no triangle uses.
status mesh_tidy(triangle_mesh *mesh, double shortest, double longest, error *err);
