// One stage of the viscous step, as host and kernels both see it.
#ifndef LIQUID_SPH_DRAG_H
#define LIQUID_SPH_DRAG_H

typedef struct sph_drag {
    float viscous;        // kinematic viscosity x step / spacing^2
    float smoothing;      // XSPH's share
    float rubbing;        // s/m: half of step / spacing; 0 but in the last stage
    float fall[3];        // m/s: gravity x step
    float share, carried; // of the whole step's change, and of the last stage's
    float lasting;        // how much of this stage's change is in the last stage's result
} sph_drag;

#endif
