// Solids as triangles, for the `solids` layer.
#pragma once

#include "particles/particles.h"
#include "scene/keys.h"

// Adds the columns position, velocity and body to `points`, and triangles to `triangles`, both of
// them new tables, and fills them. Each solid is a closed surface with shared vertices, and runs
// counter-clockwise seen from outside. The list is as for shapes_upload.
status solids_fill_layer(key_list solids, size_t stride, int up, particles *points,
                         particles *triangles);
