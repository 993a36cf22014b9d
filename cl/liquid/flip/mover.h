// A solid that moves, as host and kernels both see it. Lengths are in cells and times in substeps,
// and the unit of mass is a cell of liquid.
#ifndef LIQUID_FLIP_MOVER_H
#define LIQUID_FLIP_MOVER_H

// Each has a box of cells around it, and its own values in each of them. A work-item takes a row.
typedef struct mover {
    int solid; // its place among the scene's solids
    int is_free;
    int low[3], size[3];
    int first_cell, first_row;      // among those of all boxes
    int first_overlap, end_overlap; // in the list of movers whose boxes meet its own, itself too
    float pivot[3];                 // grid coordinates of the point whose velocity is given
} mover;

// Its velocity and spin are `unpushed` plus these inverses times the pressure's load.
typedef struct mobility {
    float per_mass, per_inertia[9];
    float unpushed[6];
    int calms; // whether slow flow dies away beside it
} mobility;

// Cells around a solid's bounds that belong to its box.
#define MOVER_MARGIN 2

// Sums over a box come 16 at a time, and a group of work-items totals them.
#define MOVER_SUMS 16
#define MOVER_GROUP 16

// The two sets of flip_survey_movers. Areas are of the surface, with normal n, at r from the pivot.
enum {
    WHOLE_AREA,
    WHOLE_ARM, // r over that area
    WHOLE_SEAM_AREA = WHOLE_ARM + 3,
    WHOLE_VOLUME,                  // what buoys it when it is sunk
    WHOLE_MOMENT,                  // and the twist of that buoyancy
    WHOLE_SIDES = WHOLE_MOMENT + 3 // the area that faces sideways
};
enum {
    WET_AREA,
    WET_ARM,
    WET_FACING = WET_ARM + 3,   // the squares of n
    WET_LEVER = WET_FACING + 3, // (r x n) (r x n): xx, yy, zz, yz, zx, xy
    WET_SIDES = WET_LEVER + 6,  // these two count only what is under the surface
    WET_BOTTOM
};

// Those of flip_gather_loads and flip_gather_seams. Both start with an impulse and a twist.
enum { LOAD_TWIST = 3, LOAD_RIM_AREA = 6, LOAD_RIM_HEAD, LOAD_DRY_RIM_AREA };

// For each solid, particles that strike it add up their impulse, its twist about the solid's
// origin, and their number. The unit of mass is a particle, and the sums count steps of this
// fraction.
enum { BLOW_COUNT = 6, BLOW_SUMS };
#define BLOW_STEPS 1048576.0f

#endif
