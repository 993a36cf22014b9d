// Gives models to the shapes that are not plain, and reads their meshes.
#pragma once

#include "solids/settings.h"

typedef struct load_site {
    int up, first_frame;
    double fps;
    arena *memory;
    error *err;
} load_site;

// Each item of the list starts with shape_settings. Errors start with `name` and the item's number.
status shapes_load(key_list list, size_t stride, const char *name, const load_site *site);

// The same for solids, which also learn whether they are free or deform.
status solids_load(key_list solids, const load_site *site);

// Once the shot is known: sets the solids' clocks again, and fits soft ones to the spacing.
status solids_fit(key_list solids, double spacing, const load_site *site);

// Of the content of the list's mesh files, folded into `hash`.
uint64_t shapes_fingerprint(key_list list, size_t stride, uint64_t hash);

// Likewise of the terrains' heights, or 0 where there are none.
uint64_t terrains_fingerprint(key_list solids);
