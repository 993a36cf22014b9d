// The runs of numbered files that a folder's names could form.
#pragma once

#include "formats/sequence.h"

// One reading of a name as prefix, number and suffix. A name has one for each of its numbers.
typedef struct numbered_name {
    char *name;
    int start; // of the number
    sequence_file file;
} numbered_name;

// Names that differ only in one number, in its order.
typedef struct name_run {
    const numbered_name *names;
    size_t count;
} name_run;

typedef struct listing {
    size_t name_count, run_count;
    numbered_name *names;
    name_run *runs; // the likeliest first
} listing;

// Leaves out hidden files. Each name is also a run of its own, with no number. Free it even if this
// fails.
status listing_read(const char *folder, listing *found, error *err);
void listing_free(listing *found);

static inline const char *suffix_of(const numbered_name *entry)
{
    return entry->name + entry->start + entry->file.digits;
}

// The likeliest run that a file belongs to, or NULL.
const name_run *listing_run_of(const listing *found, const char *name);
