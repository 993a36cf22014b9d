// How a dense grid lies in memory, as host and kernels both see it.
#ifndef GRID_LAYOUT_H
#define GRID_LAYOUT_H

// Work on a grid goes by strips of this many cells along x, so that empty space can be left out.
#define STRIP 16

// Cell (x, y, z) is at first + x + y * row + z * plane. Spare cells at both ends keep all 26
// neighbours in bounds. A face array holds three spans; a cell has the faces on its low sides.
typedef struct grid_layout {
    int size[3];
    int row, plane; // whole strips
    int first, span;
    int strip_count;
    // Where this grid starts in buffers that it shares with others: its cells, and its strips.
    int base, strip_base;
} grid_layout;

// The state of a conjugate-gradient solve, which stays on the device.
typedef struct poisson_state {
    float alpha, beta;
    float energy, first_energy; // r . M r: about the squared error in the gradient
    int iterations;
    int stopped;   // converged, so the queued iterations do nothing
    int finishing; // converged, but the last step is still to be taken
} poisson_state;

#define HAS_CONVERGED(state) ((state).stopped || (state).finishing)

#endif
