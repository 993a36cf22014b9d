// Reading, writing and describing the keys that hold a value, not other keys.
#pragma once

#include "base/text.h"
#include "scene/keys.h"
#include "scene/tree.h"

static inline bool key_holds_value(const key *k)
{
    return k->type < KEY_TYPE_SECTION;
}

// The message has no place; the caller knows it.
status value_read(const key *k, const node *source, void *field, arena *memory, error *err);
void value_write(const key *k, const void *field, text *to);
size_t value_size(const key *k); // of the field

// What the key accepts, such as "a number from 0 to 1".
void value_describe(const key *k, text *to);

// How a message shows what was found: the value in quotes, or "a list".
void node_describe(const node *source, text *to);
