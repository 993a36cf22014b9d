#include "support/settings.h"

#include "scene/settings.h"

#include <criterion/criterion.h>

// Criterion gives each test a process of its own.
static arena memory;

void *test_settings(const key *keys, size_t size, const char *yaml)
{
    error err = {0};
    void *settings = arena_take(&memory, size);
    cr_assert(settings);
    cr_assert(settings_parse(keys, yaml, settings, size, &memory, &err) == OK, "%s", err.message);
    return settings;
}

void *test_stage_settings(const stage *of, const char *yaml)
{
    error err = {0};
    void *settings = test_settings(of->keys, of->settings_size, yaml);
    cr_assert(!of->check || of->check(settings, &err) == OK, "%s", err.message);
    return settings;
}
