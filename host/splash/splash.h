// The splash stage: fine particles where a coarse liquid splashes, and ripples where they land.
#pragma once

#include "stage/stage.h"

extern const stage splash_stage;
