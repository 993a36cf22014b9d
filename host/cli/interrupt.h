// Ctrl-C, SIGTERM and a closed terminal ask a run to stop.
#pragma once

#include <stdbool.h>

// Call it before any thread is started, which opening a device does.
void interrupt_watch(void);

bool interrupt_requested(void);
