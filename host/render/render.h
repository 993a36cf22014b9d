// The `render` stage: one picture a frame of the liquid, the solids, a floor and the whitewater.
#pragma once

#include "stage/stage.h"

extern const stage render_stage;
