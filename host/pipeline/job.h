// One call of spindrift_run. Its steps are in run.c, and each has a file of its own.
#pragma once

#include "archive/archive.h"
#include "archive/lock.h"
#include "archive/writer.h"
#include "formats/sequence.h"
#include "pipeline/handles.h"
#include "pipeline/scene.h"

#include <locale.h>

typedef enum frame_plan { PLAN_UNKNOWN, PLAN_KEEP, PLAN_MAKE } frame_plan;

typedef enum liquid_source { SOURCE_SOLVER, SOURCE_CACHE, SOURCE_MEMORY } liquid_source;

// One layer that a stage writes.
typedef struct slot {
    const char *name; // NULL where the shot has no such layer
    layer data;
    int frame;       // that `data` holds, or -1
    host_frame copy; // the only one on the host, for both writing and reading
} slot;

// One stage's part in the run.
typedef struct task {
    const stage *stage;
    const char *folder; // of its layers: the archive, or a shard in it
    bool selected;      // the run may make its frames
    bool adopted;       // its section comes from the archive, as the scene has none
    bool present;       // later stages will find its layers
    bool stale;

    int last_stored;    // its highest frame in the archive, or -1
    const node *record; // what those were made from, or NULL
    bool record_differs;
    int first_outdated; // its frames from here on looked less far ahead than they now can

    uint8_t *plan; // a frame_plan for each frame of the shot
    slot slots[STAGE_LAYER_LIMIT];
    stage_context context;
    void *state;
    double watching_seconds; // spent observing since its last frame
    double pace;             // recent seconds a frame
    spindrift_stage_progress progress;
} task;

// What the log and the listener are told of a frame, while its stages are at work.
typedef struct frame_account {
    text line; // empty until a stage has worked on the frame
    int frame;
    double seconds;
    uint64_t liquid_count;
} frame_account;

// How the liquid runs ahead of a stage that looks into its future.
typedef struct lookahead {
    task *watcher; // NULL where no such stage has frames to make
    int window;    // frames, or 0
    // Frames of liquid past the run's range that the watcher needs and the archive lacks. They are
    // made, but not stored.
    int first_unstored, last_unstored;
    slot solids, ocean; // for the stages after the liquid, whose own have gone ahead
} lookahead;

typedef struct job {
    // What was asked.
    const spindrift_scene *input;
    spindrift_run_options options;
    const char *folder;
    int range[2]; // the frames to work on
    device *dev;
    error *err;
    locale_t caller_locale;
    shard share;
    bool reads_all; // no frame counts as whole until it has been read

    // The settings in force.
    arena memory;
    const node *root;
    scene *scene;
    shot shot;
    text scene_text; // for scene.yaml
    liquid_source source;
    sequence cache;         // with no files where there is none, or it cannot be opened
    struct feed *feed;      // or NULL
    double asked;           // a hash of the keys that the liquid was prepared from
    uint64_t warnings[256]; // hashes of the first
    size_t warning_count;
    uint64_t guides_fingerprint; // of the archives that guide the liquid, or 0
    bool recalled; // the shot comes from the liquid's record, and has not been prepared

    task tasks[STAGE_LIMIT];
    lookahead ahead;
    text staleness;      // which layers are out of date and why; empty if none is
    const task *blocker; // a stale one that the run needs and may not make, or NULL
    archive_lock lock;
    archive_writer *writer;
    struct merger *merger; // of the shards that have frames to make, or NULL
    bool found_damage;     // in a frame that had passed for whole

    int shard_start;        // the frame of the archive that a new shard starts from, or -1
    bool shard_is_headless; // it has lost its first frame, without which the rest are of no use

    // For the listener and the log.
    spindrift_progress progress;
    const spindrift_stage_progress *stage_progress[STAGE_LIMIT];
    double started;
    bool cancelled;
    text waiting_lines; // of the log, for the writer
    frame_account accounts[WINDOW_LIMIT + 1];
    text *frame_line; // where figures go
} job;

static inline uint8_t *plan_of(const job *j, const task *t, int frame)
{
    return &t->plan[frame - j->shot.first_frame];
}

// settle.c: the scene, the choice of stages and the shot.
status choose_stages(job *j);
status settle_shot(job *j, bool may_recall);
status prepare_shot(job *j); // which settling has done, unless the shot was recalled

// stale.c: layers that were made from other settings or inputs.
status survey_archive(job *j);
status judge_layers(job *j);
status refuse_stale_layers(job *j);
status remove_stale_layers(job *j);

// plan.c: the frames to make.
status plan_frames(job *j);

// lookahead.c: stages that look ahead in the liquid.
int last_visible_frame(const job *j, int frame, int window);
void find_outdated_frames(job *j);
status remove_outdated_frames(job *j);

// Whether the watcher needs to see this frame of the liquid.
bool is_watched(const job *j, int frame);

// Whether the stage is to compute any frame, stored or not.
bool task_runs(const job *j, const task *t);

// budget.c
status check_memory(job *j);
void check_disk(job *j);

// claim.c: the archive's locks and text files.
status check_folder(job *j);
status compose_scene(job *j);
status claim_archive(job *j);

// shards.c: runs that make one shard, and runs that find shards to merge.
status choose_shard(job *j);
status fit_range_to_shard(job *j);
status claim_shard(job *j);
status find_shards(job *j);
status remove_merged_shards(job *j);
status remove_stale_shards(job *j);

// execute.c
status make_frames(job *j);

// overview.c
status make_overview(job *j);

// The slot that holds the layer at that place in a stage's `reads`, and its task; else NULL.
slot *input_slot(job *j, const task *reader, int place, task **writer);

// Where the run writes its frames and its log.
const char *output_folder(const job *j);

// A bit for each stage that a stage's frames depend on, itself included.
unsigned upstream_of(job *j, int index);

// Whether the stage has frames to make, or layers that one which has reads.
bool task_takes_part(job *j, const task *t);
