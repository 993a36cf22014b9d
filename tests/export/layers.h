// Archives of seeded frames to export.
#pragma once

#include "archive/samples.h"
#include "support/shell.h"

// Like sample_frame, for any layer but `render`. Splash has deep rows and ids of 64 bits; liquid
// has trapped bubbles; an ocean has 5 by `rows` columns.
void export_sample(host_frame *f, const char *layer_name, int number, size_t rows);

// Into the archive "a" in the scratch folder.
void export_sample_write(const char *layer_name, int number, size_t rows);

// The start of a shell line that runs Python with other tools' readers. Skips the test without it.
const char *readers_python(void);
