// A soft body's node during a move.
#ifndef SOLIDS_SOFT_STATE_H
#define SOLIDS_SOFT_STATE_H

// The offset is kept apart so that short substeps are not lost in rounding.
typedef struct node_state {
    float4 start, offset, velocity;
    float4 pull;  // m/s^2 from outside, and in w the inverse of the inertia; 0 where pinned
    float4 laden; // the line along which added mass makes that greater: see `eased`
} node_state;

#endif
