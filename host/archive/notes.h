// The archive's text files. Runs that share a folder may call these at the same time.
#pragma once

#include "base/error.h"

// Replaces FOLDER/scene.yaml, unless it holds that text already.
status archive_write_scene(const char *folder, const char *text, error *err);

// The same for a layer's record of the settings and inputs that it came from.
status archive_write_record(const char *folder, const char *layer_name, const char *text,
                            error *err);

// Gives the record, which the caller frees, or NULL where the layer has none.
status archive_read_record(const char *folder, const char *layer_name, char **text, error *err);

// Adds a line to FOLDER/log.jsonl, whole or not at all. `line` has no line feed of its own.
status archive_append_log(const char *folder, const char *line, error *err);

// The same for another file in the folder.
status archive_append_line(const char *folder, const char *file_name, const char *line, error *err);
