// The stages, in the order in which they run. Adding one takes an entry in stages.c.
#pragma once

#include "stage/stage.h"

enum { STAGE_LIMIT = 8, LIQUID = 0 };     // the liquid comes first, and all others need it
enum { SOLIDS_SLOT = 1, OCEAN_SLOT = 2 }; // among the layers that it writes

typedef struct stage_entry {
    const stage *stage;
    bool runs_on_bare_cache;
    const char *stands_for; // a layer in whose place later stages read this stage's, if it is there
    // Whether a shot has one of the layers that the stage writes besides its own.
    bool (*writes_layer)(const shot *of, const char *layer_name);
} stage_entry;

int stage_count(void);
const stage_entry *stage_at(int index);

// Turns "liquid,render" into a set with one bit for each stage's index.
status stages_parse(const char *names, unsigned *set, error *err);

// The index of the stage that writes a layer, and the layer's place in its `writes`; or false.
bool stage_writing(const char *layer_name, int *index, int *place);
