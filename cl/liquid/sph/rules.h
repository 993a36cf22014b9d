// What host and kernels both see of SPH. Kernels measure lengths in supports, which are two
// spacings, and velocities in m/s. A particle's density is its number density over that of a
// lattice, so 1 at rest whatever it weighs (Solenthaler and Pajarola 2008).
#ifndef LIQUID_SPH_RULES_H
#define LIQUID_SPH_RULES_H

// Of Wendland's kernel, scaled to sum to 1 over a lattice.
#define OWN_WEIGHT 0.404106f
#define SLOPE_SCALE (20.0f * OWN_WEIGHT)
#define LATTICE_MOMENT 0.95015f    // what the gradient's sum gives for a slope of 1
#define LATTICE_STIFFNESS 1.77796f // the sum of its squares

// Boundary samples lie this far inside a solid. With this shorter kernel and this gain, a flat
// layer gives liquid at rest the density and the push of its mirror image.
#define SAMPLE_DEPTH 0.25f
#define SAMPLE_REACH 0.778f
#define SAMPLE_GAIN 2.8232f
#define RESTING_SHARE 0.123637f // of that liquid's density
#define LAYER_WEIGHT 0.752727f  // and the share of its own layer

// With the thesis's reach of 1, only the first layer would cling, and no liquid would join it.
#define ADHESION_REACH 1.5f

// How a wall or solid holds on. The first two are squares, of its share of a viscous liquid's
// no-slip stress and of its roughness.
typedef struct sph_grip {
    float stick, rub, adhesion;
} sph_grip;

typedef struct sph_tank {
    float origin[3], per_support; // m, 1/m
    float min[3], max[3];         // m: the domain
    float low[3], high[3];        // its walls; far away where there are none
    sph_grip grip;                // of those walls
    int solid_count, drain_count;
} sph_tank;

// Sums of whole numbers do not depend on their order. Each is spread over slots of a cache line.
enum { TALLY_SLOTS = 32, TALLY_WORDS = 16 };
#define TALLY_ONE 4194304.0f

// A pressure solve's progress, and what the last search found.
typedef struct sph_ledger {
    unsigned int done, iterations, error[2];
    float gain, momentum;               // of the next iteration
    float run, relaxation, least_error; // see sph_judge
    unsigned int compression[2], worst; // summed, and of one particle
    unsigned int room_needed;           // by the longest list, if that was too long
    unsigned int crowded;
} sph_ledger;

// One iteration of a pressure solve.
typedef struct sph_turn {
    float reach, per_reach; // supports that 1 m/s covers in the step
    int number;             // from 1
} sph_turn;

#endif
