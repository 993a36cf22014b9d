// Spray, foam, bubbles and mist, made from the liquid's particles (Kohl 2017, chapter 4).
#pragma once

#include "stage/stage.h"

extern const stage whitewater_stage;
