// A fuzzing target for each parser. Any bytes may be refused, but must leave no trace.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct fuzz_target {
    const char *name;
    const char *magic; // bytes without it are left to other targets; NULL takes all
    // Gives whether they were read. It writes in the current folder, and aborts on a broken
    // promise.
    bool (*read)(const uint8_t *bytes, size_t size);
} fuzz_target;

extern const fuzz_target fuzz_targets[]; // ends with a NULL name
