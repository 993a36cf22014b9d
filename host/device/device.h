// Finding, choosing and opening an OpenCL device.
#pragma once

#include "base/embedded.h"
#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct device device;

enum { DEVICE_LIMIT = 64 };

typedef struct device_info {
    int index;
    char name[256], platform[256], vendor[256], driver[256], version[256];
    bool is_gpu;
    bool shares_host_memory;
    bool rounds_correctly; // it advertises correctly rounded division and square root
    int compute_units, clock_mhz;
    int lanes;                       // targets that a work-item owns; 1 selects the GPU forms
    uint64_t memory, largest_buffer; // bytes
} device_info;

// Lists the devices of all platforms into `found[DEVICE_LIMIT]`. Having none is an error.
status device_list(device_info *found, int *count, error *err);

// `choice` is an index, "gpu", "cpu" or part of a name; NULL means SPINDRIFT_DEVICE, else the best
// GPU, else the CPU. `lanes` is 1, 4, 8 or 16; 0 means SPINDRIFT_LANES, else what suits the device.
// The device reports later failures to `err` too, until device_report_to names another.
status device_open(const char *choice, int lanes, device **opened, error *err);
void device_close(device *dev);

const device_info *device_describe(const device *dev);
void device_report_to(device *dev, error *err);
error *device_error(const device *dev);

// Waits for all queued work.
status device_finish(device *dev);

// What the device has done since it was opened, or since device_reset_totals.
typedef struct device_totals {
    uint64_t launches, waits;
    uint64_t bytes_held, peak_bytes; // in buffers
    double build_seconds;            // compiling or loading programs
    int programs_compiled, programs_from_cache;
} device_totals;

typedef struct kernel_time {
    const char *name;
    uint64_t launches;
    double seconds;
} kernel_time;

device_totals device_get_totals(const device *dev);
void device_reset_totals(device *dev);

// Fills in up to `room` kernels, slowest first, and gives their number. Call device_finish first.
size_t device_kernel_times(device *dev, kernel_time *times, size_t room);

// Offers further kernel files beside those of cl/, which they may include. For tests.
void device_add_kernels(device *dev, const embedded_file *files);
