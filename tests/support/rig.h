// What most tests need: an open device, a workspace, and short ways to move data.
#pragma once

#include "device/launch.h"

#include <criterion/criterion.h>
#include <math.h>

typedef struct rig {
    device *dev;
    workspace *owner;
    error err;
} rig;

// Opens the default device with that lane width (0 for its own), and with the kernels of tests/.
rig *rig_open(int lanes);
void rig_close(rig *r);

buffer *rig_upload(rig *r, const void *data, size_t bytes);
void *rig_download(rig *r, const buffer *data, size_t bytes); // the caller frees it

#define MUST(r, call) cr_assert((call) == OK, "%s: %s", #call, (r)->err.message)

// Written so that a NaN fails.
#define EXPECT_NEAR(got, want, tolerance)                                                        \
    cr_expect(fabs((double)(got) - (double)(want)) <= (tolerance), "%s is %.9g, not %.9g +- %g", \
              #got, (double)(got), (double)(want), (double)(tolerance))

// A repeatable number in [0, 1).
float test_random(uint32_t *state);

// The path of a file in ../shared, valid until the next call. Skips the test if it is absent.
const char *shared_path(const char *name);

// An empty folder of this test's own, removed when the test ends.
const char *scratch_folder(void);
