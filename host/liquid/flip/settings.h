// The FLIP solver's keys, which stand in the `liquid` section.
#pragma once

#include "scene/keys.h"

enum { TRANSFER_FLIP, TRANSFER_APIC, TRANSFER_AUTO };

#define USUAL_BUBBLE 1.5 // spacings

typedef struct bubble_settings {
    double share, radius;
    bool has_radius;
} bubble_settings;

typedef struct flip_settings {
    int transfer;
    double pic_blend, cfl, sheet_limit;
    bool density_correction, thin_sheets, adaptive, has_bubbles;
    bubble_settings bubbles;
} flip_settings;

extern const key flip_keys[];
