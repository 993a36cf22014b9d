// Shows a run's events: progress on stderr, and the plan or the summary on stdout.
#pragma once

#include "spindrift.h"

typedef struct display {
    const spindrift_device_info *device;
    const char *exported; // the files of an export, which shows no device; NULL for a run
    bool quiet, dry_run;
    bool is_terminal;
    bool bar_is_shown; // the cursor stands at its end
} display;

void display_event(display *d, const spindrift_event *event);

// Clears the bar, for a message to follow.
void display_clear(display *d);
