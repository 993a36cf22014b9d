// Thins points until no two are near, and leaves few gaps that another would have fitted.
#pragma once

#include "particles/neighbors.h"

typedef struct poisson_disk {
    neighbors near;
    buffer *verdicts, *next;
} poisson_disk;

// Points that were chosen before come first, and keep their places against new ones.
typedef struct disk_rules {
    size_t old_count;
    double radius, old_radius; // m: the least distance to a new point, and between two old ones
    unsigned key;              // of the random order
} disk_rules;

status poisson_disk_create(workspace *owner, primitives *tools, poisson_disk *disk);

// `keep` has a uint for each point: 1 if it may be chosen, and afterwards if it is.
status poisson_disk_choose(poisson_disk *disk, const buffer *position, size_t count,
                           disk_rules rules, buffer *keep);
