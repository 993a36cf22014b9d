// Lists the devices of every platform, and picks one.
#include "device/internal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { PLATFORM_LIMIT = 16 };

static void device_text(cl_device_id id, cl_device_info what, char *text, size_t room)
{
    char whole[4096] = "";
    clGetDeviceInfo(id, what, sizeof whole - 1, whole, NULL);
    snprintf(text, room, "%.*s", (int)room - 1, whole + strspn(whole, " "));
}

// Zero where the driver does not answer.
static uint64_t device_ulong(cl_device_id id, cl_device_info what)
{
    cl_ulong value = 0;
    clGetDeviceInfo(id, what, sizeof value, &value, NULL);
    return value;
}

static int device_uint(cl_device_id id, cl_device_info what)
{
    cl_uint value = 0;
    clGetDeviceInfo(id, what, sizeof value, &value, NULL);
    return (int)value;
}

static int suitable_lanes(cl_device_id id)
{
    if (!(device_ulong(id, CL_DEVICE_TYPE) & CL_DEVICE_TYPE_CPU))
        return 1;
    int width = device_uint(id, CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT);
    if (width >= 16)
        return 16;
    if (width >= 8)
        return 8;
    return width >= 4 ? 4 : 1;
}

static device_info describe(cl_platform_id platform, cl_device_id id, int index)
{
    device_info info = {
        .index = index,
        // A simulator such as Oclgrind claims to be every type at once.
        .is_gpu = (device_ulong(id, CL_DEVICE_TYPE) & (CL_DEVICE_TYPE_GPU | CL_DEVICE_TYPE_CPU)) ==
                  CL_DEVICE_TYPE_GPU,
        .shares_host_memory = device_uint(id, CL_DEVICE_HOST_UNIFIED_MEMORY) != 0,
        .rounds_correctly = (device_ulong(id, CL_DEVICE_SINGLE_FP_CONFIG) &
                             CL_FP_CORRECTLY_ROUNDED_DIVIDE_SQRT) != 0,
        .compute_units = device_uint(id, CL_DEVICE_MAX_COMPUTE_UNITS),
        .clock_mhz = device_uint(id, CL_DEVICE_MAX_CLOCK_FREQUENCY),
        .lanes = suitable_lanes(id),
        .memory = device_ulong(id, CL_DEVICE_GLOBAL_MEM_SIZE),
        .largest_buffer = device_ulong(id, CL_DEVICE_MAX_MEM_ALLOC_SIZE),
    };
    // Some drivers address a buffer with 32 bits, whatever they let one allocate.
    if (info.largest_buffer > UINT32_MAX)
        info.largest_buffer = UINT32_MAX;
    device_text(id, CL_DEVICE_NAME, info.name, sizeof info.name);
    device_text(id, CL_DEVICE_VENDOR, info.vendor, sizeof info.vendor);
    device_text(id, CL_DRIVER_VERSION, info.driver, sizeof info.driver);
    device_text(id, CL_DEVICE_VERSION, info.version, sizeof info.version);
    clGetPlatformInfo(platform, CL_PLATFORM_NAME, sizeof info.platform - 1, info.platform, NULL);
    // llvmpipe runs work-items as lanes itself, and takes minutes to compile wide kernels.
    if (strstr(info.name, "llvmpipe"))
        info.lanes = 1;
    return info;
}

static bool is_usable(cl_device_id id)
{
    char version[256];
    device_text(id, CL_DEVICE_VERSION, version, sizeof version);
    bool too_old =
        strncmp(version, "OpenCL 1.0", 10) == 0 || strncmp(version, "OpenCL 1.1", 10) == 0;
    return !too_old && device_uint(id, CL_DEVICE_AVAILABLE) &&
           device_uint(id, CL_DEVICE_COMPILER_AVAILABLE);
}

static status find_devices(device_info *found, cl_device_id *ids, int *count, error *err)
{
    cl_platform_id platforms[PLATFORM_LIMIT];
    cl_uint platform_count = 0;
    if (clGetPlatformIDs(PLATFORM_LIMIT, platforms, &platform_count) != CL_SUCCESS)
        platform_count = 0;
    *count = 0;
    for (cl_uint p = 0; p < platform_count && p < PLATFORM_LIMIT; p++) {
        cl_device_id listed[DEVICE_LIMIT];
        cl_uint listed_count = 0;
        if (clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, DEVICE_LIMIT, listed, &listed_count))
            continue;
        for (cl_uint d = 0; d < listed_count && d < DEVICE_LIMIT && *count < DEVICE_LIMIT; d++) {
            if (!is_usable(listed[d]))
                continue;
            ids[*count] = listed[d];
            found[*count] = describe(platforms[p], listed[d], *count);
            ++*count;
        }
    }
    if (*count)
        return OK;
    return fail(err, DEVICE_ERROR,
                "%s; install your GPU's OpenCL driver, or for the CPU: apt install pocl-opencl-icd",
                platform_count ? "no OpenCL driver has a device with OpenCL 1.2 or later"
                               : "no OpenCL driver is installed");
}

status device_list(device_info *found, int *count, error *err)
{
    cl_device_id ids[DEVICE_LIMIT];
    return find_devices(found, ids, count, err);
}

static bool matches(const device_info *info, const char *choice)
{
    if (!choice[0])
        return true;
    if (!choice[strspn(choice, "0123456789")])
        return strtol(choice, NULL, 10) == info->index;
    if (strcasecmp(choice, "gpu") == 0)
        return info->is_gpu;
    if (strcasecmp(choice, "cpu") == 0)
        return !info->is_gpu;
    if (strcasecmp(choice, "pocl") == 0)
        choice = "Portable Computing Language";
    return strcasestr(info->name, choice) || strcasestr(info->platform, choice);
}

// GPUs before CPUs, cards before built-in graphics, then by arithmetic.
static bool is_better(const device_info *a, const device_info *b)
{
    if (a->is_gpu != b->is_gpu)
        return a->is_gpu;
    if (a->is_gpu && a->shares_host_memory != b->shares_host_memory)
        return b->shares_host_memory;
    if (a->lanes != b->lanes)
        return a->lanes > b->lanes;
    return (int64_t)a->compute_units * a->clock_mhz > (int64_t)b->compute_units * b->clock_mhz;
}

static status fail_to_match(const char *choice, const device_info *found, int count, error *err)
{
    char list[1024] = "";
    for (int i = 0; i < count; i++) {
        size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%d (%s)", i ? ", " : "", i, found[i].name);
    }
    return fail(err, BAD_INPUT, "no device matches '%.200s'; choose one of %s", choice, list);
}

static status choose_among(device_info *found, const char *choice, device_info *info,
                           cl_device_id *id, error *err)
{
    cl_device_id ids[DEVICE_LIMIT];
    int count = 0;
    int best = -1;
    TRY(find_devices(found, ids, &count, err));
    for (int i = 0; i < count; i++)
        if (matches(&found[i], choice) && (best < 0 || is_better(&found[i], &found[best])))
            best = i;
    if (best < 0)
        return fail_to_match(choice, found, count, err);
    *info = found[best];
    *id = ids[best];
    return OK;
}

status device_choose(const char *choice, device_info *info, cl_device_id *id, error *err)
{
    device_info *found = calloc(DEVICE_LIMIT, sizeof *found);
    if (!found)
        return fail_host_memory(err);
    status result = choose_among(found, choice ? choice : "", info, id, err);
    free(found);
    return result;
}
