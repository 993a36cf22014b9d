// Moving a layer between the device and an archive frame, for every stage alike.
#pragma once

#include "archive/frame.h"
#include "base/arena.h"
#include "stage/layer.h"

// Fails, naming field and row, if any float of the layer is infinite or NaN. `scratch` is any
// buffer.
// Also sets -0 and denormals to 0, in place, so that frames are the same from every device.
status layer_check_finite(const layer *source, buffer *scratch, device *dev);

// Adds all of the layer to a frame that has just been reset.
status layer_store(const layer *source, host_frame *target, error *err);

// Fills the layer's columns and counters from a frame.
status layer_load(layer *target, const host_frame *source, error *err);

// Gives an empty layer the columns of a frame, for when the stage that wrote it does not run.
status layer_shape_like(layer *target, const host_frame *source, arena *names, error *err);
