// The surface stage: a closed, smooth mesh of the liquid, with normals and velocities.
#pragma once

#include "stage/stage.h"

extern const stage surface_stage;
