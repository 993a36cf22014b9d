// What simulate.c asks of a solver.
#pragma once

#include "liquid/bodies.h"
#include "liquid/sources.h"

#define LEAST_BODY 0.5 // spacings; the liquid would spin a smaller one up without end

typedef struct solver {
    seeding seeds;
    double thinnest; // spacings: the least thickness of a shell
    size_t state_size;
    bool has_no_particles; // it then sees to the sources itself

    // Refuses a scene past the solver's limits, and suggests a spacing. `volume` is the starting
    // one.
    status (*check)(const shot *shot, const liquid_settings *settings, double volume,
                    const reporter *report, error *err);
    memory_estimate (*estimate)(const shot *shot, const liquid_settings *settings);

    // Of a frame, where they are not just the particles that the sources add; else NULL.
    size_t (*most_rows)(const shot *shot, const liquid_settings *settings);

    // The liquid layer has its position, velocity and id, and the state is all zeros.
    status (*create)(const stage_context *context, bodies *solids, void *state);
    void (*heed_sources)(void *state, sources *nozzles); // may be NULL; follows `create`
    void (*destroy)(void *state); // may be NULL; follows even a failed `create`

    // One of these follows every change to the particles: the first frame's filling, a step with
    // what was then poured, or reading a frame back.
    status (*start)(void *state);
    status (*locate)(void *state);
    status (*resume)(void *state);

    // In seconds. `poured` is the speed of the fastest liquid to come, or of the fastest solid.
    double (*longest_step)(const void *state, double poured);
    status (*step)(void *state, double dt); // calls bodies_end_step, unless there is no liquid

    // For rows that the layer has between frames alone. The first adds them, before `report`; the
    // second takes them away, before the next step or `resume`. Both may be NULL.
    status (*publish)(void *state);
    status (*retract)(void *state);

    // In m^3, as last located. May be NULL where all particles are alike.
    double (*volume)(const void *state);

    // Logs the figures of a frame, and starts counting afresh.
    void (*report)(void *state, int frame);
} solver;

const solver *solver_of(const liquid_settings *settings);
