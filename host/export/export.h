// Writes a layer of an archive in another tool's format, a file for each frame.
#pragma once

#include "base/text.h"
#include "device/device.h"
#include "export/geometry.h"
#include "export/sink.h"

#include <locale.h>
#include <time.h>

typedef struct export_job export_job;

enum { TAKES_LIQUID = 1, TAKES_WHITEWATER = 2, TAKES_PARTICLES = 3, TAKES_MESHES = 4 };

// A format is one of these, in the table of request.c.
typedef struct export_format {
    const char *extension; // ".bgeo"
    int takes;
    bool is_volume; // it gets a device, and takes a voxel size or a resolution
    // Writes one frame. Errors go to `job->err`; those of the sink need no checking.
    status (*write)(export_job *job, const geometry *g, sink *out);
    // Each of these may be NULL.
    status (*check)(export_job *job);  // before anything is read or written, with no device
    status (*finish)(export_job *job); // after the frames, also if the export stopped early
    void (*release)(export_job *job);  // frees `job->state`
} export_format;

// A path with one run of #s in its last part, or with none for a single file.
typedef struct name_pattern {
    const char *path;
    int name, number, digits; // where the last part and the #s start, and how many those are
} name_pattern;

struct export_job {
    spindrift_export_options options;
    const export_format *format;
    name_pattern pattern;
    selection chosen;
    const char *folder; // the archive
    const int *frames;  // all that the layer has, ascending
    size_t frame_count;
    size_t first, end; // the places among them of those that were asked for
    device *dev;       // only for volumes
    void *state;       // the format's own
    error *err;
    locale_t outer; // the caller's, for the listener

    struct timespec recorded; // files from before this were written with other options
    unsigned told;            // what has been said once
    char to_open[PATH_LIMIT];
    spindrift_stage_progress stage;
    const spindrift_stage_progress *stages[1];
    spindrift_progress progress;
    bool is_planned, is_cancelled;
};

// Fills in the format, the pattern and the selection from the options.
status export_read_request(export_job *job);

status export_frames(export_job *job);

// Into `path[PATH_LIMIT]`.
status export_frame_path(const export_job *job, int number, char *path);

// Tells the listener, who may cancel. `kind` is SPINDRIFT_EVENT_NOTE or SPINDRIFT_EVENT_WARNING.
void export_say(export_job *job, spindrift_event_kind kind, const char *format, ...)
    PRINTF_LIKE(3, 4);

// For formats with ids of 32 bits: whether this frame needs `id_high`. Warns the first time.
bool export_splits_ids(export_job *job, const geometry *g);

status bgeo_write(export_job *job, const geometry *g, sink *out);
status csv_write(export_job *job, const geometry *g, sink *out);
status obj_write(export_job *job, const geometry *g, sink *out);
status ply_write(export_job *job, const geometry *g, sink *out);
status stl_write(export_job *job, const geometry *g, sink *out);
status vtk_write(export_job *job, const geometry *g, sink *out);
