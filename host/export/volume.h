// Whitewater as OpenVDB fog volumes: the grid `density`, and one for each of several named kinds.
#pragma once

#include "export/export.h"

status volume_check(export_job *job);
status volume_write(export_job *job, const geometry *g, sink *out);
void volume_release(export_job *job);
