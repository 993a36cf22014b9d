// Settings for a test, with the defaults filled in.
#pragma once

#include "stage/stage.h"

// Parses YAML against a table, and fails the test if it is refused. The struct lasts until the
// test ends.
void *test_settings(const key *keys, size_t size, const char *yaml);

// The same for a stage's section, which is also checked as a whole.
void *test_stage_settings(const stage *of, const char *yaml);
