// What an archive's log says that its folders cannot: which stages should have frames.
#pragma once

#include "base/error.h"

// Notes that a stage's layers were taken out on purpose.
status history_add_removal(const char *folder, const char *stage_name, error *err);

// The stages that a run has started and none has removed since, with a bit for each one's index.
// None where there is no log.
unsigned history_begun_stages(const char *folder);
