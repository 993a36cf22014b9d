// Adds particles for the scene's filled and pouring sources, for any solver.
#pragma once

#include "liquid/settings.h"
#include "stage/solids.h"
#include "stage/stage.h"

// How a solver wants its new particles laid.
typedef struct seeding {
    double jitter;        // spacings: how far they may lie off their lattice
    double stream_jitter; // more of it, for those that are poured
    double clearance;     // spacings: how far from a wall or solid a stream that leaves it begins
    bool fits_walls;      // whether the lattice is stretched to end half a gap from each
} seeding;

typedef struct sources {
    const stage_context *context;
    key_list list; // of source_settings
    particles *liquid;
    uint64_t *next_id;
    primitives tools;
    shape_set shapes;
    const buffer *solids;
    buffer *packed, *chosen;
    seeding seeds;
    vec3 gap, far_corner; // m: of the lattice, which starts at the domain's min
    bounds region;        // where they add particles: the domain, unless the solver narrows it
    bool warned_full;
} sources;

// Also gives the liquid layer its columns position, velocity and id, and material where there are
// several.
status sources_create(const stage_context *context, const buffer *solids, seeding seeds,
                      sources *s);
void sources_destroy(sources *s); // also after a failure

// A pouring source with no velocity pours as fast as liquid would fall out of it.
vec3 source_velocity(const shot *shot, const source_settings *given);

// Appends the particles of the first frame.
status sources_fill(sources *s);

// Appends what is poured after `from` and up to `to`, in seconds since the first frame. Columns
// other than those are left to the caller. `held` is the liquid's volume so far.
status sources_pour(sources *s, double from, double to, double held);

bool source_pours_at(const sources *s, size_t index, double time);

// Puts the sources that move where they are at a time.
status sources_place(sources *s, double time);

// The greatest speed of any source that pours between these times, or of its liquid, in m/s.
double sources_top_speed(const sources *s, double from, double to);

// The most liquid that the sources can have added by `time`, in m^3.
double sources_volume(const shot *shot, key_list list, double time);
