// Removes the temporary files that a killed run left. The caller holds the lock that guards them.
#pragma once

#include "base/error.h"

status remove_frame_drafts(const char *folder, const char *layer_name, int first, int last,
                           error *err);

// Those of scene.yaml and of the layer's record.
status remove_note_drafts(const char *folder, const char *layer_name, error *err);

// Those of the contact sheet and the preview.
status remove_overview_drafts(const char *folder, error *err);
