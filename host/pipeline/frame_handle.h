// Shows C programs a frame that is still in memory.
#pragma once

#include "archive/frame.h"

// Calls `receiver` with a handle to the frame, which lasts until it returns.
status frame_lend(const host_frame *held, spindrift_receiver receiver, void *context, error *err);
