// What the host works out from the settings, as host and kernels both see it. Lengths are in metres
// and times in seconds unless a comment says otherwise. Natural units are in host/stage/units.h.
#ifndef SPLASH_RULES_H
#define SPLASH_RULES_H

#include "base/ramp.h"
#include "solids/slices.h"

enum { STATE_COARSE, STATE_BULK, STATE_BALLISTIC, STATE_IMPACT };

enum { LAUNCHED = 1, LAUNCHED_AND_OFFERS };

enum { WHOLE_SHARE = 1 << 16 };           // a parent's volume, in the parts that it lends
enum { FINE_ID_BIT = 62 };                // set in the ids of fine particles, and in no others
enum { SUM_RUN = 512, WORK_COLUMNS = 9 }; // of the wave solver
enum { SURGE_STEPS = 64 };                // in a natural speed

#define IMPACT_BLEND 0.25f // of its velocity against the liquid, what a landing particle keeps
#define UNSET 1e30f // the height of a new surface point, until it has taken after its neighbours
#define WIDEST_CRATER 1.25f // of the usual radius

typedef struct frame_rules {
    float step, spacing;
    float per_speed; // turns m/s into natural speed
    float gravity[3];
    float free_axes[3]; // 1, but 0 across a two-dimensional liquid
    float support;    // m/s: what pressure adds in a step when it merely bears the liquid's weight
    unsigned int key; // of the seed and the frame
} frame_rules;

typedef struct emerge_rules {
    int least_surge; // in SURGE_STEPS over the window, for liquid to count as hit
    int include_count, exclude_count;
    float per_energy; // 1 / the squared natural speed that scores in full
    float speed_weight, threshold;
} emerge_rules;

typedef struct fine_rules {
    int factor, drain_count;
    int strides[3]; // of the lattice of seeds, in steps of 1 / factor
    float jitter;   // parents' widths
    float gain;     // the greatest share of a push by which a fine particle departs from the flow
    float surface_keep, deep_keep; // of that departure, in a step
    float fade;                    // shares that a settled particle gives back in a step
    time_slices slices;            // of the solids
    unsigned int seed;             // of what a fine particle draws once for life
    int coarse_count;              // of the particles that can be parents
} fine_rules;

typedef struct tracer_rules {
    float pull;      // the share of its way to a tracer that a particle makes up in a step
    float push;      // m: the most that artificial pressure moves it in a step
    float stiffness; // k of Roy 2020, eq. 3
    int power;       // its n
} tracer_rules;

// Heights are in spacings, and their rates in spacings per natural time.
typedef struct wave_rules {
    float radius;     // spacings: of an impact at a natural speed of 4
    float strength;   // of impacts
    float most;       // squared height that the impacts of one step can add to one place
    float frequency;  // of the usual ripple, in natural units
    float depth;      // spacings: over which that ripple dies away, 1 / its wave number
    float dimensions; // of the surface: 2, or 1
    float stride;     // spacings that a wave travels in one step of the solver
} wave_rules;

#endif
