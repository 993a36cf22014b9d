// Sources of liquid, as host and kernels both see them.
#ifndef LIQUID_SOURCE_H
#define LIQUID_SOURCE_H

typedef struct source {

    float velocity[3]; // m/s
    float start, end;  // s; both 0 for a source that is filled once
    int material;
} source;

// Points `first` to `first + size` of a lattice of particles, which a pouring source drags along at
// its velocity. Point k lies at origin + (k + phase) * gap now, and a substep ago lay at
// origin + (k - passed + old_phase) * gap: the same sum as then, so none is poured twice.
typedef struct lattice {
    float origin[3], gap[3], jitter; // the last in gaps
    int first[3], size[3];
    float phase[3], old_phase[3];
    int passed[3];
    int path_samples;     // along each point's last move; 0 where the source only now starts
    float min[3], max[3]; // the domain
    float clearance;      // m: a point waits until it has left a wall or solid this far behind
    float lead[3];        // m: that much of the flow
} lattice;

#endif
