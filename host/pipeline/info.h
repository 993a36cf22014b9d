// The two halves of spindrift_info.
#pragma once

#include "base/text.h"

status describe_archive(const char *folder, bool json, text *to, error *err);
status describe_file(const char *path, bool json, text *to, error *err);
