// The scene's solids, as the surface needs them.
#pragma once

#include "stage/solids.h"

// Boxes and slopes that touch a wall run on into it by `depth` metres. Otherwise the nearest side
// of one would be the side on the wall, and the mesh would run between the two as a film.
// Call shape_set_destroy also after a failure.
status obstacles_create(workspace *owner, const shot *scene, double depth, shape_set *solids);
