// An open device: its queue, its errors and its totals.
#include "device/internal.h"

#include <stdlib.h>
#include <string.h>

status device_check(device *dev, cl_int code, const char *action, const char *subject)
{
    if (code == CL_SUCCESS)
        return OK;
    if (code == CL_MEM_OBJECT_ALLOCATION_FAILURE || code == CL_OUT_OF_RESOURCES ||
        code == CL_OUT_OF_HOST_MEMORY)
        return fail(dev->err, NO_MEMORY,
                    "%s ran out of memory while %s %s (OpenCL error %d); raise liquid.spacing or "
                    "choose another device",
                    dev->info.name, action, subject, code);
    return fail(
        dev->err, DEVICE_ERROR,
        "%s failed while %s %s (OpenCL error %d); update its driver or choose another device",
        dev->info.name, action, subject, code);
}

static status choose_lanes(device *dev, int lanes)
{
    const char *text = getenv("SPINDRIFT_LANES");
    if (!lanes && (!text || !text[0]))
        return OK;
    char *end = NULL;
    long width = lanes ? lanes : strtol(text, &end, 10);
    if ((end && *end) || (width != 1 && width != 4 && width != 8 && width != 16))
        return fail(dev->err, BAD_INPUT, "%s is not a lane width; use 1, 4, 8 or 16",
                    lanes ? "the number of lanes" : "SPINDRIFT_LANES");
    dev->info.lanes = (int)width;
    return OK;
}

static status start(device *dev, const char *choice, int lanes)
{
    TRY(device_choose(choice ? choice : getenv("SPINDRIFT_DEVICE"), &dev->info, &dev->id,
                      dev->err));
    TRY(choose_lanes(dev, lanes));
    cl_int code = CL_SUCCESS;
    dev->context = clCreateContext(NULL, 1, &dev->id, NULL, NULL, &code);
    TRY(device_check(dev, code, "creating", "a context"));
    dev->queue = clCreateCommandQueue(dev->context, dev->id, CL_QUEUE_PROFILING_ENABLE, &code);
    return device_check(dev, code, "creating", "a queue");
}

status device_open(const char *choice, int lanes, device **opened, error *err)
{
    device *dev = calloc(1, sizeof *dev);
    *opened = NULL;
    if (!dev)
        return fail_host_memory(err);
    dev->err = err;
    status result = start(dev, choice, lanes);
    if (result == OK)
        *opened = dev;
    else
        device_close(dev);
    return result;
}

void device_close(device *dev)
{
    if (!dev)
        return;
    if (dev->queue)
        clFinish(dev->queue);
    for (size_t i = 0; i < dev->pending_count; i++)
        clReleaseEvent(dev->pending[i].event);
    for (size_t i = 0; i < KERNEL_BUCKETS; i++) {
        for (kernel *k = dev->kernels[i], *next = NULL; k; k = next) {
            next = k->next;
            clReleaseKernel(k->handle);
            free(k);
        }
    }
    for (program *p = dev->programs, *next = NULL; p; p = next) {
        next = p->next;
        clReleaseProgram(p->handle);
        free(p);
    }
    if (dev->queue)
        clReleaseCommandQueue(dev->queue);
    if (dev->context)
        clReleaseContext(dev->context);
    free(dev);
}

const device_info *device_describe(const device *dev)
{
    return &dev->info;
}

void device_report_to(device *dev, error *err)
{
    dev->err = err;
}

error *device_error(const device *dev)
{
    return dev->err;
}

void device_add_kernels(device *dev, const embedded_file *files)
{
    dev->added_files = files;
}

static status collect(device *dev, pending_launch launch)
{
    cl_int state = CL_COMPLETE;
    cl_ulong begun = 0;
    cl_ulong ended = 0;
    clGetEventInfo(launch.event, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof state, &state, NULL);
    clGetEventProfilingInfo(launch.event, CL_PROFILING_COMMAND_START, sizeof begun, &begun, NULL);
    clGetEventProfilingInfo(launch.event, CL_PROFILING_COMMAND_END, sizeof ended, &ended, NULL);
    if (ended > begun)
        launch.launched->seconds += 1e-9 * (double)(ended - begun);
    return state < 0 ? device_check(dev, state, "running", launch.launched->name) : OK;
}

// The queue is in order, so after a wait every launch has ended, and may have failed.
status device_after_wait(device *dev)
{
    status result = OK;
    for (size_t i = 0; i < dev->pending_count; i++) {
        if (result == OK)
            result = collect(dev, dev->pending[i]);
        clReleaseEvent(dev->pending[i].event);
    }
    dev->pending_count = dev->outbox_used = 0;
    dev->totals.waits++;
    return result;
}

status device_finish(device *dev)
{
    TRY(device_check(dev, clFinish(dev->queue), "finishing", "its queue"));
    return device_after_wait(dev);
}

device_totals device_get_totals(const device *dev)
{
    return dev->totals;
}

void device_reset_totals(device *dev)
{
    uint64_t held = dev->totals.bytes_held;
    dev->totals = (device_totals){.bytes_held = held, .peak_bytes = held};
    for (size_t i = 0; i < KERNEL_BUCKETS; i++) {
        for (kernel *k = dev->kernels[i]; k; k = k->next) {
            k->launches = 0;
            k->seconds = 0;
        }
    }
}

size_t device_kernel_times(device *dev, kernel_time *times, size_t room)
{
    size_t count = 0;
    for (size_t i = 0; i < KERNEL_BUCKETS; i++) {
        for (const kernel *k = dev->kernels[i]; k; k = k->next) {
            size_t place = count;
            while (place > 0 && times[place - 1].seconds < k->seconds)
                place--;
            if (!k->launches || place == room)
                continue;
            count += count < room;
            memmove(times + place + 1, times + place, (count - 1 - place) * sizeof *times);
            times[place] = (kernel_time){k->name, k->launches, k->seconds};
        }
    }
    return count;
}
