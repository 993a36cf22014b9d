// The layout of the liquid's field, as host and kernels both see it.
#ifndef FIELD_LATTICE_H
#define FIELD_LATTICE_H

enum {
    BLOCK_SIDE = 4,      // cells
    BLOCK_NODES = 64,    // that a block owns: the low corner of each cell
    BLOCK_CORNERS = 125, // with those that it shares with the blocks after it
    BLOCK_LINKS = 27,    // the block itself and those around it
    RUN_LIMIT = 64       // rows of the liquid that one work-item cuts into runs
};

// A block keeps BLOCK_NODES floats of each. The weight is 1 inside liquid at rest density.
enum { CHANNEL_WEIGHT, CHANNEL_X, CHANNEL_Y, CHANNEL_Z, CHANNEL_FRACTION, CHANNEL_COUNT };

typedef struct lattice {
    float origin[3];
    float cell, per_cell;
    float low[3], high[3]; // the domain's sides, in cells from the origin
    float wall_margin;     // cells; liquid that comes this near to a wall touches it
    int flat_axis;         // across a two-dimensional liquid; else -1
    int hash_bits;
} lattice;

#define NO_LIQUID 0x7fffffff // in place of the height of the lowest liquid

#endif
