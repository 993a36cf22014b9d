// Looks at a bounded number of a cache's early frames, and works out what it does not record.
#pragma once

#include "liquid/import/statistics.h"
#include "stage/stage.h"

enum { SURVEY_RUN = 13, SURVEY_LATER = 4, SURVEY_LIMIT = SURVEY_RUN + SURVEY_LATER };

// How far to look: at up to `run` consecutive frames, and then perhaps at a few later ones.
typedef struct survey_depth {
    int run;
    bool looks_later;
} survey_depth;

// What is kept of each frame that was looked at.
typedef struct glimpse {
    size_t count;
    vec3 centroid;
    bounds body, reach; // of the middle nine tenths, and of all but strays
    bool has_time;
    bool claims_rest; // it has velocities, and all are zero
    double time;
    interval since_last; // of those that are consecutive
} glimpse;

typedef struct survey {
    int count, run; // of glimpses, and of those that are consecutive
    glimpse frames[SURVEY_LIMIT];
    int flat_axis;
    int up; // as the format has it, or 0
    bool up_is_certain;
} survey;

// Starts at `first`, which has liquid, and may release it. A frame that cannot be read ends the
// survey; it is an error only if the shot needs it.
status survey_cache(cache *source, const cache_frame *first, survey_depth depth, const shot *shot,
                    const reporter *report, survey *seen, error *err);

// Each gives the reason for its answer.
const char *survey_frame_rate(const survey *seen, double gravity, int up, double *fps);
const char *survey_up_axis(const survey *seen, double spacing, int *up);

// The acceleration of a steady fall at the start, in m a frame squared; else 0.
double survey_free_fall(const survey *seen, int up);

bounds survey_extent(const survey *seen, double spacing);
