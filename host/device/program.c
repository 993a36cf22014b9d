// Builds one program per kernel file, and keeps the binaries in the user's cache folder.
#include "base/clock.h"
#include "base/files.h"
#include "base/hash.h"
#include "device/internal.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { BINARY_LIMIT = 256 << 20 };

// Before each cached binary: a driver may crash on a damaged one instead of refusing it.
typedef struct cache_header {
    uint64_t key, checksum;
} cache_header;

typedef struct recipe {
    const char *name;
    char *source;
    char options[128];
    uint64_t key;
    char folder[PATH_LIMIT], path[PATH_LIMIT]; // empty where there is no cache
} recipe;

static void locate_in_cache(const device *dev, recipe *r)
{
    const char *parts[] = {r->source,        r->options,        dev->info.name,
                           dev->info.driver, dev->info.version, dev->info.platform};
    r->key = HASH_START;
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        r->key = hash_bytes(r->key, parts[i], strlen(parts[i]) + 1);
    static const char *const homes[][2] = {
        {"SPINDRIFT_CACHE", ""}, {"XDG_CACHE_HOME", "/spindrift"}, {"HOME", "/.cache/spindrift"}};
    for (size_t i = 0; i < COUNT_OF(homes); i++) {
        const char *home = getenv(homes[i][0]);
        error ignored;
        if (!home || !home[0])
            continue;
        if (path_format(r->folder, &ignored, "%s%s", home, homes[i][1]) != OK ||
            path_format(r->path, &ignored, "%s/%016" PRIx64 ".bin", r->folder, r->key) != OK)
            r->path[0] = '\0';
        return;
    }
}

static cl_program load_cached(device *dev, const recipe *r)
{
    char *bytes = NULL;
    size_t size = 0;
    error ignored;
    cache_header header;
    cl_program handle = NULL;
    if (!r->path[0] || file_read(r->path, BINARY_LIMIT, &bytes, &size, &ignored) != OK)
        return NULL;
    if (size > sizeof header) {
        const unsigned char *binary = (const unsigned char *)bytes + sizeof header;
        size -= sizeof header;
        memcpy(&header, bytes, sizeof header);
        if (header.key == r->key && header.checksum == crc32_z(0, binary, size))
            handle =
                clCreateProgramWithBinary(dev->context, 1, &dev->id, &size, &binary, NULL, NULL);
    }
    free(bytes);
    if (handle && clBuildProgram(handle, 1, &dev->id, r->options, NULL, NULL) != CL_SUCCESS) {
        clReleaseProgram(handle);
        handle = NULL;
    }
    return handle;
}

// A cache that cannot be written only costs time, so failures are passed over.
static void store_in_cache(cl_program handle, const recipe *r)
{
    size_t size = 0;
    error ignored;
    if (!r->path[0] || folder_create(r->folder, &ignored) != OK ||
        clGetProgramInfo(handle, CL_PROGRAM_BINARY_SIZES, sizeof size, &size, NULL) || !size)
        return;
    unsigned char *bytes = calloc(1, sizeof(cache_header) + size);
    if (!bytes)
        return;
    unsigned char *binary = bytes + sizeof(cache_header);
    if (clGetProgramInfo(handle, CL_PROGRAM_BINARIES, sizeof binary, &binary, NULL) == CL_SUCCESS) {
        cache_header header = {r->key, crc32_z(0, binary, size)};
        memcpy(bytes, &header, sizeof header);
        (void)file_replace(r->path, bytes, sizeof header + size, &ignored);
    }
    free(bytes);
}

static status fail_to_build(device *dev, cl_program handle, const recipe *r)
{
    size_t size = 0;
    clGetProgramBuildInfo(handle, dev->id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = calloc(1, size + 1);
    if (log)
        clGetProgramBuildInfo(handle, dev->id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    error_set(dev->err, DEVICE_ERROR,
              "%s could not compile %s; check that the disk has room for its cache, update its "
              "driver or choose another device. It said:\n%.1500s",
              dev->info.name, r->name, log ? log : "");
    free(log);
    return DEVICE_ERROR;
}

static status build(device *dev, recipe *r, cl_program *handle)
{
    snprintf(r->options, sizeof r->options, "-cl-std=CL1.2 -w -DLANES=%d%s", dev->info.lanes,
             dev->info.rounds_correctly ? " -cl-fp32-correctly-rounded-divide-sqrt" : "");
    locate_in_cache(dev, r);
    *handle = load_cached(dev, r);
    if (*handle) {
        dev->totals.programs_from_cache++;
        return OK;
    }
    cl_int code = CL_SUCCESS;
    const char *source = r->source;
    *handle = clCreateProgramWithSource(dev->context, 1, &source, NULL, &code);
    TRY(device_check(dev, code, "loading", r->name));
    if (clBuildProgram(*handle, 1, &dev->id, r->options, NULL, NULL) != CL_SUCCESS) {
        status result = fail_to_build(dev, *handle, r);
        clReleaseProgram(*handle);
        return result;
    }
    store_in_cache(*handle, r);
    dev->totals.programs_compiled++;
    return OK;
}

status program_get(device *dev, const embedded_file *file, cl_program *handle)
{
    for (const program *p = dev->programs; p; p = p->next) {
        if (p->file == file) {
            *handle = p->handle;
            return OK;
        }
    }
    program *built = calloc(1, sizeof *built);
    if (!built)
        return fail_host_memory(dev->err);
    double begun = clock_seconds();
    recipe r = {.name = file->name};
    status result = source_expand(dev, file, &r.source);
    if (result == OK)
        result = build(dev, &r, handle);
    free(r.source);
    dev->totals.build_seconds += clock_seconds() - begun;
    if (result != OK) {
        free(built);
        return result;
    }
    *built = (program){dev->programs, file, *handle};
    dev->programs = built;
    return OK;
}
