// Decides which frames of each stage to make: those asked for that are not whole, and those that
// these need.
#include "pipeline/events.h"
#include "stage/solids.h"

#include <sys/stat.h>

typedef struct planner {
    job *j;
    struct timespec logged; // when the log was last written
} planner;

// A run logs each frame after writing it, so a newer file has been touched since.
static bool is_suspect(const planner *p, const char *path)
{
    struct stat found;
    if (p->j->reads_all || stat(path, &found) != 0)
        return true;
    if (found.st_mtim.tv_sec != p->logged.tv_sec)
        return found.st_mtim.tv_sec > p->logged.tv_sec;
    return found.st_mtim.tv_nsec > p->logged.tv_nsec;
}

// For FRAME_DAMAGED, the job's error says why.
static status examine_layer(const planner *p, const task *t, slot *s, int frame, frame_state *state)
{
    job *j = p->j;
    char path[PATH_LIMIT];
    TRY(archive_probe_frame(t->folder, s->name, frame, state, j->err));
    TRY(archive_frame_path(path, t->folder, s->name, frame, j->err));
    if (*state != FRAME_WHOLE || !is_suspect(p, path))
        return OK;
    status result = archive_read_frame(t->folder, s->name, frame, true, &s->copy, j->err);
    if (result == BAD_INPUT)
        *state = FRAME_DAMAGED;
    return result == BAD_INPUT ? OK : result;
}

static bool runs_archive_elsewhere(const job *j)
{
    struct stat from, to;
    return j->input->archive && stat(j->input->archive, &from) == 0 &&
           (stat(j->folder, &to) != 0 || from.st_dev != to.st_dev || from.st_ino != to.st_ino);
}

static status refuse_input(job *j, const task *t, const slot *s, int frame, frame_state state)
{
    const char *name = t->stage->name;
    if (state == FRAME_DAMAGED)
        return error_prefix(j->err, "the %s stage must run first, as its frame %d is damaged", name,
                            frame);
    char path[PATH_LIMIT];
    TRY(archive_frame_path(path, j->folder, s->name, frame, j->err));
    if (runs_archive_elsewhere(j))
        return fail(j->err, BAD_INPUT,
                    "%s: this frame is needed, and with -o only the settings come from %s; leave "
                    "out -o, run a copy of that archive, or add %s to --stages",
                    path, j->input->archive, name);
    return fail(j->err, BAD_INPUT,
                "%s: this frame is needed and is not there; run the %s stage first, or add it to "
                "--stages",
                path, name);
}

// Marks a frame as one to keep or to make.
static status require(const planner *p, task *t, int frame)
{
    job *j = p->j;
    uint8_t *plan = plan_of(j, t, frame);
    if (*plan != PLAN_UNKNOWN)
        return OK;
    bool may_be_there = !t->stale && frame <= t->last_stored && frame < t->first_outdated;
    if (may_be_there)
        TRY(check_cancelled(j));
    *plan = PLAN_KEEP;
    for (int k = 0; k < STAGE_LAYER_LIMIT && *plan == PLAN_KEEP; k++) {
        frame_state state = t->slots[k].name ? FRAME_MISSING : FRAME_WHOLE;
        if (t->slots[k].name && may_be_there)
            TRY(examine_layer(p, t, &t->slots[k], frame, &state));
        if (state == FRAME_WHOLE)
            continue;
        if (!t->selected)
            return refuse_input(j, t, &t->slots[k], frame, state);
        *plan = PLAN_MAKE;
    }
    return OK;
}

static status require_inputs(const planner *p, const task *t, int frame)
{
    for (int place = 0; place < STAGE_LAYER_LIMIT; place++) {
        task *writer = NULL;
        if (input_slot(p->j, t, place, &writer))
            TRY(require(p, writer, frame));
    }
    return OK;
}

// Past the run's range, frames of liquid are read as far as the archive has them.
static status plan_lookahead(const planner *p, task *t)
{
    job *j = p->j;
    task *liquid = &j->tasks[LIQUID];
    lookahead *ahead = &j->ahead;
    int last = j->range[1];
    while (last >= j->shot.first_frame && *plan_of(j, t, last) != PLAN_MAKE)
        last--;
    if (last < j->shot.first_frame)
        return OK;
    ahead->watcher = t;
    ahead->window = t->stage->window(scene_section(j->scene, (int)(t - j->tasks)));
    for (int frame = j->shot.first_frame; frame <= j->range[1]; frame++)
        if (is_watched(j, frame))
            TRY(require(p, liquid, frame));
    ahead->last_unstored = last_visible_frame(j, last, ahead->window);
    for (ahead->first_unstored = j->range[1] + 1; ahead->first_unstored <= ahead->last_unstored;
         ahead->first_unstored++) {
        frame_state state = FRAME_MISSING;
        if (!liquid->stale && ahead->first_unstored <= liquid->last_stored)
            TRY(examine_layer(p, liquid, &liquid->slots[0], ahead->first_unstored, &state));
        if (state == FRAME_WHOLE && solids_move(&j->shot))
            TRY(examine_layer(p, liquid, &liquid->slots[SOLIDS_SLOT], ahead->first_unstored,
                              &state));
        if (state == FRAME_WHOLE && j->shot.has_ocean)
            TRY(examine_layer(p, liquid, &liquid->slots[OCEAN_SLOT], ahead->first_unstored,
                              &state));
        if (state != FRAME_WHOLE)
            break;
    }
    return OK;
}

static status plan_stage(const planner *p, task *t)
{
    job *j = p->j;
    for (int frame = j->range[0]; frame <= j->range[1]; frame++)
        TRY(require(p, t, frame));
    for (int frame = j->range[1]; t->stage->carries_state && frame > j->shot.first_frame; frame--)
        if (*plan_of(j, t, frame) == PLAN_MAKE)
            TRY(require(p, t, frame - 1));
    for (int frame = j->shot.first_frame; frame <= j->range[1]; frame++)
        if (*plan_of(j, t, frame) == PLAN_MAKE)
            TRY(require_inputs(p, t, frame));
    return t->stage->window ? plan_lookahead(p, t) : OK;
}

static void count_frames(job *j)
{
    j->progress.frames_planned = 0;
    for (int i = 0; i < stage_count(); i++)
        j->tasks[i].progress.frames_kept = j->tasks[i].progress.frames_planned = 0;
    for (int frame = j->shot.first_frame; frame <= j->range[1]; frame++) {
        bool has_work = false;
        for (int i = 0; i < stage_count(); i++) {
            spindrift_stage_progress *counts = &j->tasks[i].progress;
            frame_plan plan = *plan_of(j, &j->tasks[i], frame);
            counts->frames_kept += plan == PLAN_KEEP && frame >= j->range[0];
            if (plan != PLAN_MAKE)
                continue;
            if (counts->frames_planned++ == 0)
                counts->first_planned = frame;
            counts->last_planned = frame;
            has_work = true;
        }
        j->progress.frames_planned += has_work;
    }
}

// A second call looks again at the frames that were not whole, which another run may have made.
status plan_frames(job *j)
{
    char path[PATH_LIMIT];
    struct stat log;
    TRY(path_format(path, j->err, "%s/" ARCHIVE_LOG_FILE, output_folder(j)));
    planner p = {j, stat(path, &log) == 0 ? log.st_mtim : (struct timespec){0}};
    for (int i = 0; i < stage_count(); i++)
        for (int frame = j->shot.first_frame; frame <= j->range[1]; frame++)
            if (*plan_of(j, &j->tasks[i], frame) == PLAN_MAKE)
                *plan_of(j, &j->tasks[i], frame) = PLAN_UNKNOWN;
    j->ahead = (lookahead){.first_unstored = 1};
    for (int i = stage_count() - 1; i >= 0; i--)
        if (j->tasks[i].selected)
            TRY(plan_stage(&p, &j->tasks[i]));
    count_frames(j);
    return OK;
}
