// A frame's motion of the solids, cut into slices of time in which none turns far, as host and
// kernels both see it.
#ifndef SOLIDS_SLICES_H
#define SOLIDS_SLICES_H

// Copies of the shapes lie in their own buffer, from float `first` on: those that are fixed, those
// that move with bounds that hold their whole motion, and those again for each slice.
typedef struct time_slices {
    int count; // 0 where nothing moves
    int first, fixed, moving;
} time_slices;

#endif
