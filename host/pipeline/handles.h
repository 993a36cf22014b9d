// What the public API's handles hold.
#pragma once

#include "device/device.h"
#include "scene/tree.h"

struct spindrift_device {
    device *dev;
    spindrift_device_info info;
    error idle; // where the device reports between runs
};

struct spindrift_scene {
    arena memory;
    node *root;
    const char *archive; // the folder that it was loaded from, or NULL
    spindrift_supplier supplier;
    void *supplier_context;
};
