// The FLIP solver's keys, which stand in the `liquid` section.
#pragma once

#include "scene/keys.h"

enum { TRANSFER_FLIP, TRANSFER_APIC };

typedef struct flip_settings {
    int transfer;
    double pic_blend, cfl, sheet_limit;
    bool density_correction, thin_sheets, adaptive;
} flip_settings;

extern const key flip_keys[];
