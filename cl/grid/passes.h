// A multigrid cycle as a list of passes, which the host writes and the kernels follow.
#ifndef GRID_PASSES_H
#define GRID_PASSES_H

#define SMALL_GROUP(lanes) ((lanes) == 1 ? 128 : 1)

enum { PASS_SMOOTH, PASS_DEFECT, PASS_RESTRICT, PASS_CORRECT, PASS_COARSEN };

typedef struct multigrid_pass {
    int kind;
    int level, other_level; // the one that it writes, and the one that it also reads
    int color, from_half;   // of a smoothing pass
} multigrid_pass;

// A dot product sums this many strips into 16 columns, then those sums in this many columns.
#define STRIPS_PER_SUM 16
#define SUM_COLUMNS 256

#endif
