// Many small allocations that are freed together. An arena starts as all zeros.
#pragma once

#include <stddef.h>

typedef struct arena {
    struct arena_block *last;
} arena;

// Zeroed and aligned for any type, or NULL where memory has run out.
void *arena_take(arena *memory, size_t bytes);

// A copy with a zero after it, or NULL likewise.
char *arena_copy(arena *memory, const char *bytes, size_t length);

void arena_free(arena *memory);
