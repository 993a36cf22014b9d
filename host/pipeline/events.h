// What a run tells its listener and its log.
#pragma once

#include "pipeline/job.h"

// For the stages.
reporter job_reporter(job *j);

void tell(job *j, spindrift_event_kind kind);
void tell_note(job *j, const char *format, ...) PRINTF_LIKE(2, 3);

// Asks the listener, and gives CANCELLED if it has ever said to stop.
status check_cancelled(job *j);

status log_start(job *j);

// A frame's line holds an object for each stage, with the figures that it reports in between.
frame_account *account_of(job *j, int frame);
void log_open_stage(job *j, const task *t, int frame);
void log_close_stage(job *j, const task *t, double seconds);
status log_close_frame(job *j, int frame);

// `result` is how the run went.
status log_end(job *j, status result, error *err);
