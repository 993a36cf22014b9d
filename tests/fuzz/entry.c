// libFuzzer's way in. SPINDRIFT_FUZZ names the target; ci/fuzz runs it.
#include "fuzz/targets.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const fuzz_target *chosen_target(void)
{
    const char *name = getenv("SPINDRIFT_FUZZ");
    for (const fuzz_target *t = fuzz_targets; t->name; t++)
        if (name && strcmp(name, t->name) == 0)
            return t;
    fputs("set SPINDRIFT_FUZZ to a target of tests/fuzz/targets.c\n", stderr);
    exit(2);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const fuzz_target *t = chosen_target();
    if (!t->magic || memmem(bytes, size < 64 ? size : 64, t->magic, strlen(t->magic)))
        t->read(bytes, size);
    return 0;
}
