// What host and kernels both see of the hybrid solver. As in FLIP, lengths are in cells and times
// in substeps. A cell's density is the volume of the grid's liquid in it.
#ifndef LIQUID_HYBRID_RULES_H
#define LIQUID_HYBRID_RULES_H

#include "liquid/ocean/layout.h"

// Densities and all that passes between cells are whole numbers of these, so sums are exact.
#define GRAINS 65536.0f
#define PARTICLE_SHARE 0.125f // of a cell

// In cells from the air or a moving solid. A particle further off is given back to the grid once it
// has been there for PATIENCE substeps.
enum { CREATE_WITHIN = 3, KEEP_WITHIN = 4, PATIENCE = 10 };

// In cells: the band inside a seam, where the grid's flow is drawn towards the height field's.
#define SEAM_BAND 6

// What a cell gives in one round: through its six faces, low and high by axis, and through a seam.
enum { GIVEN_AT_SEAM = 6, GIVEN_SPANS };

// Words of a tally. The first counts in 1 / COURANT_STEPS, the second is the bits of a float in
// m/s, and the last two hold a sum of grains.
enum {
    TALLY_COURANT,
    TALLY_SEAM_SPEED,
    TALLY_ABSORBED,
    TALLY_LOST,
    TALLY_GRAINS,
    HYBRID_TALLY = TALLY_GRAINS + 2
};
#define COURANT_STEPS 64.0f

// Where the grid lies on the height field.
typedef struct sea_link {
    ocean_layout layout;
    int corner[2]; // cells from the domain's min
    int refine;    // the height field's columns along a cell
} sea_link;

// The grid's columns from `low` up to, but without, `high`.
typedef struct column_range {
    int low[2], high[2];
} column_range;

#endif
