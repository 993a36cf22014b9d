// What the files of host/device share. Nothing outside this folder calls OpenCL.
#pragma once

#include "device/launch.h"

#include <CL/cl.h>

enum { PARAMETER_LIMIT = 29, KERNEL_BUCKETS = 256, PENDING_LIMIT = 2048 };

typedef enum parameter {
    PARAMETER_POINTER,
    PARAMETER_INT,
    PARAMETER_UINT,
    PARAMETER_LONG,
    PARAMETER_ULONG,
    PARAMETER_FLOAT,
    PARAMETER_FLOAT4,
    PARAMETER_STRUCT
} parameter;

typedef struct signature {
    const embedded_file *file;
    size_t count;
    parameter parameters[PARAMETER_LIMIT];
} signature;

typedef struct program {
    struct program *next;
    const embedded_file *file;
    cl_program handle;
} program;

typedef struct kernel {
    struct kernel *next; // in its bucket
    cl_kernel handle;
    signature declared;
    size_t group;
    uint64_t launches;
    double seconds;
    char name[];
} kernel;

// A launch whose time has not been collected yet.
typedef struct pending_launch {
    cl_event event;
    kernel *launched;
} pending_launch;

enum { OUTBOX_BYTES = 1 << 16 };

struct device {
    device_info info;
    cl_device_id id;
    cl_context context;
    cl_command_queue queue;
    error *err;
    const embedded_file *added_files;
    program *programs;
    kernel *kernels[KERNEL_BUCKETS];
    pending_launch pending[PENDING_LIMIT];
    size_t pending_count;
    char outbox[OUTBOX_BYTES]; // what queued writes will send
    size_t outbox_used;
    device_totals totals;
};

struct buffer {
    buffer *next;
    workspace *owner;
    const char *name;
    cl_mem memory;
    size_t size;
};

// discover.c
status device_choose(const char *choice, device_info *info, cl_device_id *id, error *err);

// device.c
status device_check(device *dev, cl_int code, const char *action, const char *subject);
status device_after_wait(device *dev);

// source.c: `text` gets the file with its includes in place, and the caller frees it.
status source_expand(const device *dev, const embedded_file *file, char **text);
status source_find_kernel(const device *dev, const char *name, signature *found);

// program.c
status program_get(device *dev, const embedded_file *file, cl_program *handle);
