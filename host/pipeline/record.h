// Each layer's record: the settings of its own stage and of all that it depends on, as YAML.
#pragma once

#include "pipeline/job.h"

// What preparing the liquid gave, which only the liquid's record holds, and which is not compared.
typedef struct findings {
    double asked; // as in the job
    int frames[2];
    vec3 min, max; // the shot's extent
    int count;
    int reach; // the highest frame that any run has asked for
} findings;

// The record that a stage's layers would get now.
status record_compose(job *j, int index, text *to);

// Each of a stage's layers has a copy. A later one stands in only for layers without frames, as it
// says nothing of theirs. NULL where there is none that can be parsed.
status record_load(const char *folder, const stage *of, arena *memory, const node **record,
                   error *err);

// False where the record has none.
bool record_findings(const node *record, findings *found);

// Where the shot ended when a stage that looks ahead last made frames. `record` may be NULL.
bool record_horizon(const node *record, int *last_frame);
bool record_says_fed(const node *record);

// Tells how the stored record differs from the present one. Each difference that `changes` lacks
// is added to it, as a line such as "liquid.spacing was 0.01 and is now 0.02".
status record_compare(job *j, int index, bool *differs, text *changes);
