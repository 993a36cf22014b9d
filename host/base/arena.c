#include "base/arena.h"

#include <stdlib.h>
#include <string.h>

typedef struct arena_block {
    struct arena_block *before;
    max_align_t bytes[];
} arena_block;

void *arena_take(arena *memory, size_t bytes)
{
    arena_block *block = calloc(1, sizeof *block + bytes);
    if (!block)
        return NULL;
    block->before = memory->last;
    memory->last = block;
    return block->bytes;
}

char *arena_copy(arena *memory, const char *bytes, size_t length)
{
    char *copy = arena_take(memory, length + 1);
    if (copy && length > 0)
        memcpy(copy, bytes, length);
    return copy;
}

void arena_free(arena *memory)
{
    while (memory->last) {
        arena_block *block = memory->last;
        memory->last = block->before;
        free(block);
    }
}
