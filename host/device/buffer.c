#include "device/internal.h"

#include <stdlib.h>
#include <string.h>

// OpenCL has no empty buffers.
enum { SMALLEST_BUFFER = 256 };
enum { LARGE_BUFFER = 1 << 20 };

#define GIB (1024.0 * 1024 * 1024)

struct workspace {
    device *dev;
    const char *name;
    buffer *buffers;
};

status workspace_create(device *dev, const char *name, workspace **created)
{
    *created = calloc(1, sizeof **created);
    if (!*created)
        return fail_host_memory(dev->err);
    **created = (workspace){.dev = dev, .name = name};
    return OK;
}

static void release(device *dev, cl_mem memory, size_t size)
{
    if (memory)
        clReleaseMemObject(memory);
    dev->totals.bytes_held -= size;
}

void workspace_destroy(workspace *owner)
{
    if (!owner)
        return;
    // After a failure, a queued read may still point into its stage's memory.
    clFinish(owner->dev->queue);
    for (buffer *data = owner->buffers, *next = NULL; data; data = next) {
        next = data->next;
        release(owner->dev, data->memory, data->size);
        free(data);
    }
    free(owner);
}

device *workspace_device(const workspace *owner)
{
    return owner->dev;
}

// Gives `data` new storage, and leaves the old to the caller.
static status allocate(buffer *data, size_t needed, size_t wanted)
{
    device *dev = data->owner->dev;
    uint64_t held = dev->totals.bytes_held;
    uint64_t unused = dev->info.memory > held ? dev->info.memory - held : 0;
    uint64_t room = unused < dev->info.largest_buffer ? unused : dev->info.largest_buffer;
    if (needed > room)
        return fail(dev->err, NO_MEMORY,
                    "%s: the buffer '%s' needs %.2f GiB, and %s has room for %.2f; raise "
                    "liquid.spacing, lower whitewater.amount or choose another device",
                    data->owner->name, data->name, (double)needed / GIB, dev->info.name,
                    (double)room / GIB);
    size_t size = wanted < room ? wanted : room;
    size = size < SMALLEST_BUFFER ? SMALLEST_BUFFER : size;
    cl_int code = CL_SUCCESS;
    cl_mem memory = clCreateBuffer(dev->context, CL_MEM_READ_WRITE, size, NULL, &code);
    TRY(device_check(dev, code, "allocating", data->name));
    data->memory = memory;
    data->size = size;
    dev->totals.bytes_held += size;
    if (dev->totals.bytes_held > dev->totals.peak_bytes)
        dev->totals.peak_bytes = dev->totals.bytes_held;
    return OK;
}

status buffer_create(workspace *owner, const char *name, size_t bytes, buffer **created)
{
    buffer *data = calloc(1, sizeof *data);
    if (!data)
        return fail_host_memory(owner->dev->err);
    *data = (buffer){.next = owner->buffers, .owner = owner, .name = name};
    owner->buffers = data;
    *created = data;
    return allocate(data, bytes, bytes);
}

static status enlarge(buffer *data, size_t bytes, bool keep)
{
    if (bytes <= data->size)
        return OK;
    buffer old = *data;
    // On a CPU, spare pages cost nothing until they are used, and fresh ones are slow to fault in.
    TRY(allocate(data, bytes, bytes + bytes / (data->owner->dev->info.is_gpu ? 8 : 3)));
    status result = keep ? buffer_copy(data, 0, &old, 0, old.size) : OK;
    release(data->owner->dev, old.memory, old.size);
    // The old storage goes only when the queue is done with it, and a table grows all its columns
    // at once.
    return result == OK && old.size >= LARGE_BUFFER ? device_finish(data->owner->dev) : result;
}

status buffer_grow(buffer *data, size_t bytes)
{
    return enlarge(data, bytes, true);
}

status buffer_reserve(buffer *data, size_t bytes)
{
    return enlarge(data, bytes, false);
}

size_t buffer_size(const buffer *data)
{
    return data->size;
}

void buffer_swap(buffer *a, buffer *b)
{
    buffer old = *a;
    a->memory = b->memory;
    a->size = b->size;
    b->memory = old.memory;
    b->size = old.size;
}

static status check_range(const buffer *data, size_t offset, size_t bytes)
{
    if (offset <= data->size && bytes <= data->size - offset)
        return OK;
    return fail(data->owner->dev->err, FAILED,
                "%s: %zu bytes at %zu lie outside the buffer '%s' of %zu; please report this fault",
                data->owner->name, bytes, offset, data->name, data->size);
}

status buffer_write(buffer *data, size_t offset, size_t bytes, const void *source)
{
    device *dev = data->owner->dev;
    TRY(check_range(data, offset, bytes));
    if (!bytes)
        return OK;
    cl_int code = clEnqueueWriteBuffer(dev->queue, data->memory, CL_TRUE, offset, bytes, source, 0,
                                       NULL, NULL);
    TRY(device_check(dev, code, "writing", data->name));
    // A blocking write may return once the driver has its own copy.
    return device_finish(dev);
}

status buffer_write_later(buffer *data, size_t offset, size_t bytes, const void *source)
{
    device *dev = data->owner->dev;
    if (!bytes || bytes > OUTBOX_BYTES - dev->outbox_used)
        return buffer_write(data, offset, bytes, source);
    TRY(check_range(data, offset, bytes));
    void *copy = memcpy(dev->outbox + dev->outbox_used, source, bytes);
    dev->outbox_used += bytes;
    cl_int code = clEnqueueWriteBuffer(dev->queue, data->memory, CL_FALSE, offset, bytes, copy, 0,
                                       NULL, NULL);
    return device_check(dev, code, "writing", data->name);
}

status buffer_read_later(const buffer *data, size_t offset, size_t bytes, void *target)
{
    device *dev = data->owner->dev;
    TRY(check_range(data, offset, bytes));
    if (!bytes)
        return OK;
    cl_int code = clEnqueueReadBuffer(dev->queue, data->memory, CL_FALSE, offset, bytes, target, 0,
                                      NULL, NULL);
    return device_check(dev, code, "reading", data->name);
}

status buffer_read(const buffer *data, size_t offset, size_t bytes, void *target)
{
    TRY(buffer_read_later(data, offset, bytes, target));
    return device_finish(data->owner->dev);
}

status buffer_copy(buffer *target, size_t target_offset, const buffer *source, size_t source_offset,
                   size_t bytes)
{
    device *dev = target->owner->dev;
    TRY(check_range(target, target_offset, bytes));
    TRY(check_range(source, source_offset, bytes));
    if (!bytes)
        return OK;
    cl_int code = clEnqueueCopyBuffer(dev->queue, source->memory, target->memory, source_offset,
                                      target_offset, bytes, 0, NULL, NULL);
    return device_check(dev, code, "copying to", target->name);
}

status buffer_fill(buffer *data, size_t words, uint32_t value)
{
    TRY(check_range(data, 0, words * sizeof value));
    // PoCL's clEnqueueFillBuffer uses one thread, and other drivers have had faults in theirs.
    return LAUNCH(data->owner->dev, "fill_words", lane_items(data->owner->dev, words), words, data,
                  value);
}
