#pragma once

#include "formats/vdb.h"

#include <criterion/criterion.h>

// Skips the test in a build without OpenVDB. A module that is there must load.
static inline const vdb_module *needs_vdb(void)
{
    const vdb_module *module = NULL;
    error err;
    status result = vdb_load("test", &module, &err);
    if (result == BAD_INPUT)
        cr_skip_test("built without OpenVDB");
    cr_assert_eq(result, OK, "%s", err.message);
    return module;
}
