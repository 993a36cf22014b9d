// Finds the particles within a radius of each other, or of any point, by compact hashing (Ihmsen
// 2011; Akinci 2014, section 2.3). Time and memory follow the number of particles, never their
// bounding box, and a particle may have any number of neighbours.
//
//     TRY(neighbors_build(&near, position, count, radius));
//     TRY(neighbors_gather(&near, sorted_velocity, velocity, sizeof(float[3])));
//     TRY(LAUNCH(dev, "smooth", near.tiles, NEIGHBORS(&near), sorted_velocity, result));
//
// cl/particles/neighbors.h shows the kernel's side. Kernels see particles in sorted order.
#pragma once

#include "device/launch.h"
#include "particles/neighbor_grid.h"
#include "primitives/primitives.h"

typedef struct neighbors {
    primitives *tools;
    neighbor_grid grid;
    size_t tiles;       // the work-items of a kernel that loops over tiles
    buffer *order;      // uint: the caller's row of each sorted particle
    buffer *position;   // float[3], sorted
    buffer *cell_start; // uint: for each key, the first particle with that key or a greater one
    buffer *list_start, *list; // filled by neighbors_store_lists
    size_t listed;             // entries in `list`
} neighbors;

// The arguments that a kernel's NEIGHBOR_PARAMETERS and LIST_PARAMETERS stand for.
#define NEIGHBORS(search) BY_VALUE((search)->grid), (search)->position, (search)->cell_start
#define NEIGHBOR_LISTS(search) (search)->list_start, (search)->list

// The workspace owns the buffers, so there is nothing to destroy. `tools` must outlive the search.
status neighbors_create(workspace *owner, primitives *tools, neighbors *search);

// Sorts a copy of `count` packed float[3] by cell, stably. `radius` is in metres. Does not wait for
// the device. Holds 22 to 28 bytes a particle, and the sort takes 8 more from `tools`.
status neighbors_build(neighbors *search, const buffer *position, size_t count, double radius);

// Sorts other points into tiles that can look for `sources`, with FOR_EACH_SOURCE_OF.
status neighbors_sort_targets(neighbors *targets, const neighbors *sources, const buffer *position,
                              size_t count);

// Copies a column into sorted order. Makes room in `sorted`, with padding for whole tiles.
status neighbors_gather(const neighbors *search, buffer *sorted, const buffer *unsorted,
                        size_t row_bytes);

// Stores each tile's sources, for FOR_EACH_LISTED. It pays from about the third sweep over the same
// positions. Waits for the device.
status neighbors_store_lists(neighbors *search);
