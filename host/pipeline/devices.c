// The public calls for devices.
#include "base/c_locale.h"
#include "base/text.h"
#include "pipeline/handles.h"

#include <inttypes.h>
#include <stdlib.h>

static spindrift_device_info public_info(const device_info *info)
{
    return (spindrift_device_info){.index = info->index,
                                   .name = info->name,
                                   .platform = info->platform,
                                   .vendor = info->vendor,
                                   .driver = info->driver,
                                   .version = info->version,
                                   .is_gpu = info->is_gpu,
                                   .compute_units = info->compute_units,
                                   .lanes = info->lanes,
                                   .memory = info->memory,
                                   .largest_buffer = info->largest_buffer};
}

status spindrift_device_open(const char *choice, spindrift_device **opened, error *err)
{
    *opened = NULL;
    spindrift_device *handle = calloc(1, sizeof *handle);
    if (!handle)
        return fail_host_memory(err);
    locale_t outer = c_locale_enter();
    status result = device_open(choice, 0, &handle->dev, err);
    c_locale_leave(outer);
    if (result != OK) {
        free(handle);
        return result;
    }
    device_report_to(handle->dev, &handle->idle);
    handle->info = public_info(device_describe(handle->dev));
    *opened = handle;
    return OK;
}

void spindrift_device_close(spindrift_device *dev)
{
    if (dev)
        device_close(dev->dev);
    free(dev);
}

const spindrift_device_info *spindrift_device_describe(const spindrift_device *dev)
{
    return &dev->info;
}

static void add_json(const device_info *info, text *to)
{
    const char *const strings[][2] = {
        {"name", info->name},         {"type", info->is_gpu ? "gpu" : "cpu"},
        {"platform", info->platform}, {"vendor", info->vendor},
        {"driver", info->driver},     {"version", info->version}};
    text_add(to, "%s\n  {\"index\": %d", info->index ? "," : "", info->index);
    for (size_t i = 0; i < COUNT_OF(strings); i++) {
        text_add(to, ", \"%s\": ", strings[i][0]);
        text_add_quoted(to, strings[i][1]);
    }
    text_add(to,
             ", \"compute_units\": %d, \"lanes\": %d, \"memory\": %" PRIu64
             ", \"largest_buffer\": %" PRIu64 ", \"rounds_correctly\": %s}",
             info->compute_units, info->lanes, info->memory, info->largest_buffer,
             info->rounds_correctly ? "true" : "false");
}

static void add_plain(const device_info *info, text *to)
{
    text_add(to, "%d  %s\n   %s, %d compute units, %d lanes, %.1f GiB\n   %s, driver %s\n",
             info->index, info->name, info->is_gpu ? "GPU" : "CPU", info->compute_units,
             info->lanes, (double)info->memory / (1 << 30), info->platform, info->driver);
}

static status list_devices(device_info *found, bool json, char **listing, error *err)
{
    int count = 0;
    TRY(device_list(found, &count, err));
    text page = {0};
    text_add(&page, "%s", json ? "[" : "");
    for (int i = 0; i < count; i++)
        (json ? add_json : add_plain)(&found[i], &page);
    text_add(&page, "%s", json ? "\n]\n" : "");
    return text_hand_over(&page, listing, err);
}

status spindrift_list_devices(bool json, char **listing, error *err)
{
    device_info *found = calloc(DEVICE_LIMIT, sizeof *found);
    if (!found)
        return fail_host_memory(err);
    locale_t outer = c_locale_enter();
    status result = list_devices(found, json, listing, err);
    c_locale_leave(outer);
    free(found);
    return result;
}
