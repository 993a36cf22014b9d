// The walls around a shot, as host and kernels both see them. Lengths are in metres.
#ifndef SOLIDS_BARRIERS_H
#define SOLIDS_BARRIERS_H

typedef struct barriers {
    float low[3], high[3];           // the walls; far away where there are none
    float exit_low[3], exit_high[3]; // the open sides through which nothing comes back
    float skin;                      // particles stay this far from walls and solids
    int solid_count;
} barriers;

#endif
