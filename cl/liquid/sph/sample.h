// Boundary samples and their solids, as host and kernels both see them.
#ifndef LIQUID_SPH_SAMPLE_H
#define LIQUID_SPH_SAMPLE_H

#include "liquid/sph/rules.h"

#define SAMPLE_GAP 0.33f // supports; at 0.5 liquid would feel the samples as bumps

// Times a sample's area, the integral of the kernel over a plane through it: pi / 7 reach^2.
#define PLANE_WEIGHT (0.448799f * SAMPLE_REACH * SAMPLE_REACH)

typedef struct sph_sample {
    float share; // its corrected volume
    int solid;
    int triangle; // of the skin, or -1
    float u, v;   // the weights of that triangle's second and third corner
    float velocity[3];
} sph_sample;

// The liquid sees nothing thinner than a spacing. The last two take back the buoyancy of the rest.
typedef struct sph_solid {
    sph_grip grip;
    float centre[3]; // of a free body's mass, in its own frame
    int is_free;
    float escorted;  // of a closed soft body, the share of its escort that counts; else 0
    float depth;     // supports: of a skin's samples, against its triangles' normals
    float lift_lost; // the share of a load's upright part
    float ballast;   // spacings of liquid that each wetted side carries
} sph_solid;

// Points `gap` metres apart in a mesh's own frame.
typedef struct sph_probes {
    float corner[3], gap;
    int across, along; // x and y
    int solid;
} sph_probes;

// What a free body has gained in a step, for the liquid that goes along with it. In m/s, and m/s a
// support.
typedef struct sph_gain {
    float velocity[3], spin[3], drift[3];
    float centre[3]; // supports
    float braked;    // the share of its closing speed that a particle loses
} sph_gain;

// What a tile has of moving solids: rows of LANES floats. Where no lane is TOUCHED, the other rows
// are undefined.
enum {
    MOTION_TOUCHED,  // their share of the density; above 0 wherever a sample is within reach
    MOTION_RATE,     // the sum of the samples' velocities along their slopes
    MOTION_VELOCITY, // three rows: of the boundary, as friction feels it
    MOTION_PER_GRIP = MOTION_VELOCITY + 3, // the inverse of that mean's total weight
    MOTION_GAIN,                           // by which the liquid's image has scaled the slope
    MOTION_IMPULSE,                        // that the boundary has had beyond the particle's own
    MOTION_FRICTION,                       // three rows: mass x m/s that the particle has had
    MOTION_ROWS = MOTION_FRICTION + 3
};

// A solid's sums, of two words each.
enum {
    SUM_LOAD = 0,     // impulse and twist
    SUM_ADDED = 6,    // the upper triangle of its added mass
    SUM_WET = 27,     // the mass that touches it
    SUM_CLOSING = 28, // the momentum, and its moment, with which liquid is about to strike it
    SUM_CLOSING_SQUARED = 34,
    SUM_RIM, // the wet area around its seams; the next two are weighted by that
    SUM_RIM_MASS,
    SUM_RIM_HEAD,
    SUM_DRY_RIM,
    SUM_DRY_SEAM,
    SUM_SEAM_AREA, // wet or dry; the next is weighted by that
    SUM_SEAM_PRESSURE,
    SUM_SEAM,                     // the load on them, were all of the rim wet
    SUM_IMBALANCE = SUM_SEAM + 6, // that of an even pressure on seams and samples, if it has a rim
    SUM_WEDGED = SUM_IMBALANCE + 6, // what wedged particles give beyond the rim's head
    SUMS_PER_SOLID = SUM_WEDGED + 6
};
enum { LOADS_PER_SAMPLE = 3 }; // for SUM_LOAD, SUM_IMBALANCE and SUM_WEDGED
#define LOAD_ONE 4194304.0f    // a particle's mass at a spacing a step
#define ADDED_ONE 65536.0f     // a particle's mass
#define AREA_PUSH 2.0f // the load on a square spacing, over its pressure in m/s across a support

// In supports: liquid nearer than this goes along with a rigid body, or with a soft body's vertex.
#define BODY_ESCORT 1.75f
#define VERTEX_ESCORT 2.0f
#define VERTEX_ESCORT_DEPTH 1.4f // the latter's mass, as a layer on a flat face

// An escort weighs at most this many times the liquid that touches, so a dry body falls freely.
#define ESCORT_OVER_WET 8.0f

#endif
