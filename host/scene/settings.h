// Between YAML and the structs that key tables describe.
#pragma once

#include "base/text.h"
#include "scene/keys.h"
#include "scene/tree.h"

// Fills a struct of `size` bytes from a map, with defaults for what that lacks. Lists and paths
// live in `memory`.
status settings_read(const key *keys, const node *map, void *settings, size_t size, arena *memory,
                     error *err);

// The same from a string. Relative paths start at the current folder.
status settings_parse(const key *keys, const char *yaml, void *settings, size_t size, arena *memory,
                      error *err);

// Writes YAML that reads back as the same struct. Keys left to be worked out become comments.
void settings_write(const key *keys, const void *settings, text *to);

// Lists every key whose name starts with `prefix`, as help text or as Markdown. Gives their number.
int keys_describe(const key *keys, const char *prefix, bool markdown, text *to);

// Shows every key to `visitor`, which runs in the caller's locale.
status keys_visit(const key *keys, spindrift_key_visitor visitor, void *context, error *err);

// Writes a JSON Schema of the maps that settings_read takes, but for the checks of whole sections.
status keys_write_schema(const key *keys, text *to, error *err);

// Whether a struct holds a key that has a `given` field.
static inline bool key_is_given(const key *k, const void *settings)
{
    return *((const bool *)settings + k->given - 1);
}
