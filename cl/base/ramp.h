// A linear rise, as host and kernels both see it: 0 at `low`, and 1 from low + 1 / per_span on.
#ifndef BASE_RAMP_H
#define BASE_RAMP_H

typedef struct ramp {
    float low, per_span;
} ramp;

#endif
