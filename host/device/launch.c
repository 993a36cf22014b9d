#include "base/hash.h"
#include "device/internal.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

// One size per kernel, because CPU runtimes compile a kernel again for each size.
enum { USUAL_GROUP = 256 };

static status choose_group(device *dev, kernel *k)
{
    size_t required[3] = {0};
    size_t limit = 0;
    cl_int code = clGetKernelWorkGroupInfo(k->handle, dev->id, CL_KERNEL_WORK_GROUP_SIZE,
                                           sizeof limit, &limit, NULL);
    if (code == CL_SUCCESS)
        code = clGetKernelWorkGroupInfo(k->handle, dev->id, CL_KERNEL_COMPILE_WORK_GROUP_SIZE,
                                        sizeof required, required, NULL);
    TRY(device_check(dev, code, "asking about", k->name));
    k->group = required[0] ? required[0] : USUAL_GROUP;
    while (!required[0] && k->group > limit && k->group > 1)
        k->group /= 2;
    return OK;
}

static status find_kernel(device *dev, const char *name, kernel **found)
{
    size_t size = strlen(name) + 1;
    kernel **bucket = &dev->kernels[hash_bytes(HASH_START, name, size) % KERNEL_BUCKETS];
    for (*found = *bucket; *found; *found = (*found)->next)
        if (strcmp((*found)->name, name) == 0)
            return OK;

    signature declared;
    cl_program built = NULL;
    TRY(source_find_kernel(dev, name, &declared));
    TRY(program_get(dev, declared.file, &built));
    kernel *k = calloc(1, sizeof *k + size);
    if (!k)
        return fail_host_memory(dev->err);
    cl_int code = CL_SUCCESS;
    memcpy(k->name, name, size);
    k->declared = declared;
    k->handle = clCreateKernel(built, name, &code);
    status result = device_check(dev, code, "creating", name);
    if (result == OK)
        result = choose_group(dev, k);
    if (result != OK) {
        if (k->handle)
            clReleaseKernel(k->handle);
        free(k);
        return result;
    }
    k->next = *bucket;
    *found = *bucket = k;
    return OK;
}

static bool integer_fits(const argument *given, parameter type)
{
    if (given->kind != ARGUMENT_SIGNED && given->kind != ARGUMENT_UNSIGNED)
        return false;
    if (given->kind == ARGUMENT_SIGNED && given->integer < 0)
        return type == PARAMETER_LONG || (type == PARAMETER_INT && given->integer >= INT32_MIN);
    static const uint64_t largest[] = {[PARAMETER_INT] = INT32_MAX,
                                       [PARAMETER_UINT] = UINT32_MAX,
                                       [PARAMETER_LONG] = INT64_MAX,
                                       [PARAMETER_ULONG] = UINT64_MAX};
    return given->natural <= largest[type];
}

static cl_int set_argument(kernel *k, cl_uint index, const argument *given)
{
    parameter type = k->declared.parameters[index];
    uint32_t word = (uint32_t)given->natural;
    switch (type) {
    case PARAMETER_POINTER:
        if (given->kind != ARGUMENT_BUFFER)
            break;
        return clSetKernelArg(k->handle, index, sizeof(cl_mem),
                              given->data ? &given->data->memory : NULL);
    case PARAMETER_INT:
    case PARAMETER_UINT:
        if (!integer_fits(given, type))
            break;
        return clSetKernelArg(k->handle, index, sizeof word, &word);
    case PARAMETER_LONG:
    case PARAMETER_ULONG:
        if (!integer_fits(given, type))
            break;
        return clSetKernelArg(k->handle, index, sizeof given->natural, &given->natural);
    case PARAMETER_FLOAT:
        if (given->kind != ARGUMENT_FLOAT)
            break;
        return clSetKernelArg(k->handle, index, sizeof(float), given->reals);
    case PARAMETER_FLOAT4:
        if (given->kind == ARGUMENT_VECTOR)
            return clSetKernelArg(k->handle, index, sizeof given->reals, given->reals);
        break;
    case PARAMETER_STRUCT:
        break;
    }
    if (given->kind == ARGUMENT_BYTES && type != PARAMETER_POINTER)
        return clSetKernelArg(k->handle, index, given->size, given->bytes);
    return CL_INVALID_ARG_VALUE;
}

static status set_arguments(device *dev, kernel *k, size_t items, const argument *arguments,
                            size_t count)
{
    if (count + 1 != k->declared.count)
        return fail(dev->err, FAILED,
                    "the kernel %s takes %zu arguments and got %zu; please report this fault",
                    k->name, k->declared.count, count + 1);
    argument first = argument_from_unsigned(items);
    for (cl_uint i = 0; i <= count; i++) {
        cl_int code = set_argument(k, i, i ? &arguments[i - 1] : &first);
        if (code == CL_INVALID_ARG_VALUE || code == CL_INVALID_ARG_SIZE)
            return fail(
                dev->err, FAILED,
                "argument %u of the kernel %s does not fit its type; please report this fault", i,
                k->name);
        TRY(device_check(dev, code, "passing arguments to", k->name));
    }
    return OK;
}

status device_launch(device *dev, const char *name, size_t items, const argument *arguments,
                     size_t count)
{
    if (!items)
        return OK;
    kernel *k = NULL;
    TRY(find_kernel(dev, name, &k));
    TRY(set_arguments(dev, k, items, arguments, count));
    if (dev->pending_count == PENDING_LIMIT)
        TRY(device_finish(dev));
    size_t range = (items + k->group - 1) / k->group * k->group;
    pending_launch *launch = &dev->pending[dev->pending_count];
    cl_int code = clEnqueueNDRangeKernel(dev->queue, k->handle, 1, NULL, &range, &k->group, 0, NULL,
                                         &launch->event);
    TRY(device_check(dev, code, "launching", name));
    launch->launched = k;
    dev->pending_count++;
    dev->totals.launches++;
    k->launches++;
    return OK;
}
