// A piece of a solid's surface and the grid of samples on it, as host and kernels both see them.
#ifndef SOLIDS_PATCH_H
#define SOLIDS_PATCH_H

typedef struct patch {
    float corners[4][3]; // at (0, 0), (1, 0), (0, 1) and (1, 1)
    float center[3],
        radius;        // of a sphere that the samples are moved onto, if the radius is above 0
    int across, along; // samples
    int first;         // the number of its first among those of all patches
    int solid;
} patch;

#endif
