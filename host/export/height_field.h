// The ocean's height field as a mesh, with a vertex at the centre of each column.
#pragma once

#include "export/geometry.h"

// `g->memory` holds the frame's datasets.
status height_field_mesh(geometry *g, error *err);
