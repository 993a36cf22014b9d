// Which exported files can be kept. A hidden record beside them holds the options that they were
// written with and a fingerprint of the layer's settings. Files older than the record are not ours.
#pragma once

#include "export/export.h"

typedef enum freshness {
    FILE_MISSING,
    FILE_FOREIGN, // someone else's, or from other options or settings
    FILE_BEHIND,  // older than its frame in the archive
    FILE_CURRENT
} freshness;

// Makes the folder and brings the record up to date. Without `overwrite`, it refuses to replace
// foreign files, or to mix with them.
status freshness_claim(export_job *job);

status freshness_of(const export_job *job, int number, freshness *state);
