#include "support/rig.h"

#include "base/files.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

extern const embedded_file embedded_test_kernels[];

rig *rig_open(int lanes)
{
    rig *r = calloc(1, sizeof *r);
    cr_assert(r);
    MUST(r, device_open(NULL, lanes, &r->dev, &r->err));
    device_add_kernels(r->dev, embedded_test_kernels);
    MUST(r, workspace_create(r->dev, "test", &r->owner));
    return r;
}

void rig_close(rig *r)
{
    workspace_destroy(r->owner);
    device_close(r->dev);
    free(r);
}

buffer *rig_upload(rig *r, const void *data, size_t bytes)
{
    buffer *uploaded = NULL;
    MUST(r, buffer_create(r->owner, "upload", bytes, &uploaded));
    MUST(r, buffer_write(uploaded, 0, bytes, data));
    return uploaded;
}

void *rig_download(rig *r, const buffer *data, size_t bytes)
{
    void *copy = malloc(bytes + 1);
    cr_assert(copy);
    MUST(r, buffer_read(data, 0, bytes, copy));
    return copy;
}

float test_random(uint32_t *state)
{
    *state = *state * 747796405U + 2891336453U;
    uint32_t mixed = (*state ^ (*state >> 15)) * 0x85ebca6bU;
    return (float)(mixed >> 8) * 0x1p-24F;
}

const char *shared_path(const char *name)
{
    static char path[PATH_LIMIT];
    snprintf(path, sizeof path, "%s/../shared/%s", SOURCE_FOLDER, name);
    if (access(SOURCE_FOLDER "/../shared", F_OK) != 0) {
        cr_log_warn("skipped: it needs ../shared/%s", name);
        cr_skip_test("../shared is absent");
    }
    return path;
}

static char scratch[PATH_LIMIT];

static int remove_entry(const char *path, const struct stat *found, int kind, struct FTW *place)
{
    (void)found, (void)kind, (void)place;
    return remove(path);
}

static void remove_scratch(void)
{
    nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

// Criterion gives each test a process of its own.
const char *scratch_folder(void)
{
    if (!scratch[0]) {
        const char *parent = getenv("TMPDIR");
        snprintf(scratch, sizeof scratch, "%s/spindrift-test-XXXXXX", parent ? parent : "/tmp");
        cr_assert(mkdtemp(scratch));
        atexit(remove_scratch);
    }
    return scratch;
}
