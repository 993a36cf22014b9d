// The camera between its keyframes.
#pragma once

#include "render/settings.h"

// Each number follows a cubic through the keyframes that set it, never overshoots them, and rests
// before the first and after the last.
camera_settings camera_at(const camera_settings *camera, double frame);
