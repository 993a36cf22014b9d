// A run with --shard writes its stage's layer into a folder of its own. A run without merges the
// shards that it finds, and then removes them.
#include "archive/folder.h"
#include "archive/notes.h"
#include "pipeline/events.h"
#include "pipeline/merge.h"
#include "pipeline/record.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int split_stage(void)
{
    int index = 0;
    while (!stage_at(index)->stage->has_shards)
        index++;
    return index;
}

// Reads "K/N", or the like with another joint.
static bool parse_shard(const char *written, const char *joint, shard *which)
{
    char *end = NULL;
    long number = strtol(written, &end, 10);
    if (strncmp(end, joint, strlen(joint)) != 0)
        return false;
    long count = strtol(end + strlen(joint), &end, 10);
    if (*end || number < 1 || number > count || count > SHARD_LIMIT)
        return false;
    *which = (shard){(int)number - 1, (int)count};
    return true;
}

status choose_shard(job *j)
{
    int index = split_stage();
    const char *name = stage_at(index)->stage->name;
    unsigned chosen = 1U << index;
    j->shard_start = -1;
    if (!j->options.shard)
        return OK;
    if (!parse_shard(j->options.shard, "/", &j->share))
        return fail(j->err, BAD_INPUT,
                    "--shard: '%s' names no shard; write K/N, such as 2/4, with K from 1 to N and "
                    "N at most %d",
                    j->options.shard, SHARD_LIMIT);
    if (j->options.stages)
        TRY(stages_parse(j->options.stages, &chosen, j->err));
    if (chosen != 1U << index)
        return fail(j->err, BAD_INPUT,
                    "--shard: only %s has shards; leave out --stages, and run the others by "
                    "themselves",
                    name);
    j->options.stages = name;
    char path[PATH_LIMIT];
    TRY(shard_folder(path, j->folder, j->share, j->err));
    j->tasks[index].folder = arena_copy(&j->memory, path, strlen(path));
    return j->tasks[index].folder ? OK : fail_host_memory(j->err);
}

// The lowest and the highest frame of the layer there, or -1.
static status find_ends(job *j, const char *folder, int ends[2])
{
    int *numbers = NULL;
    size_t count = 0;
    TRY(archive_list_frames(folder, j->tasks[split_stage()].stage->name, &numbers, &count, j->err));
    ends[0] = count > 0 ? numbers[0] : -1;
    ends[1] = count > 0 ? numbers[count - 1] : -1;
    free(numbers);
    return OK;
}

// Whether the layer there was made from the settings in force.
static status is_current(job *j, const char *folder, bool *current)
{
    task *t = &j->tasks[split_stage()];
    const node *own = t->record;
    text changes = {0};
    bool differs = true;
    status result = record_load(folder, t->stage, &j->memory, &t->record, j->err);
    if (result == OK && t->record)
        result = record_compare(j, split_stage(), &differs, &changes);
    t->record = own;
    text_free(&changes);
    *current = !differs;
    return result;
}

// The last frame up to which the archive's own layer is whole, or -1.
static status find_merged_end(job *j, int *last)
{
    bool current = false;
    *last = -1;
    TRY(is_current(j, j->folder, &current));
    for (int frame = j->shot.first_frame; current && frame <= j->range[1]; frame++) {
        frame_state state = FRAME_MISSING;
        TRY(archive_probe_frame(j->folder, j->tasks[split_stage()].stage->name, frame, &state,
                                j->err));
        if (state != FRAME_WHOLE)
            break;
        *last = frame;
    }
    return OK;
}

static bool was_split(task *t, int frame)
{
    error ignored;
    host_frame *f = &t->slots[0].copy;
    return archive_read_frame(t->folder, t->stage->name, frame, true, f, &ignored) == OK &&
           frame_find(f, SPLIT_MARK);
}

// A shard leaves out the frames that the archive has. A new one starts from the last of them.
status fit_range_to_shard(job *j)
{
    task *t = &j->tasks[split_stage()];
    int merged = -1, own[2];
    if (j->share.count == 0)
        return OK;
    TRY(find_merged_end(j, &merged));
    TRY(find_ends(j, t->folder, own));
    j->shard_is_headless = own[0] > j->shot.first_frame && !was_split(t, own[0]);
    if (j->shard_is_headless)
        t->last_stored = -1;
    bool is_new = own[0] < 0 || t->stale || j->shard_is_headless;
    if (is_new && merged < j->range[1])
        j->shard_start = merged;
    int kept = is_new || merged == j->range[1] ? merged : own[0] - 1;
    for (int frame = j->shot.first_frame; frame <= kept; frame++)
        *plan_of(j, t, frame) = PLAN_KEEP;
    return OK;
}

// A shard's frames are locked as one, in the archive's lock file, which outlives the shard.
static status lock_shard(job *j, archive_lock *lock, shard which)
{
    char name[64];
    snprintf(name, sizeof name, SHARDS_FOLDER "/%d-of-%d", which.index + 1, which.count);
    return archive_lock_frames(lock, j->folder, name, 0, 0, j->err);
}

status claim_shard(job *j)
{
    const task *t = &j->tasks[split_stage()];
    if (j->share.count == 0)
        return OK;
    TRY(lock_shard(j, &j->lock, j->share));
    if (j->shard_is_headless)
        TRY(archive_remove_frames(t->folder, t->stage->name, 0, LAST_FRAME, j->err));
    return remove_frame_drafts(t->folder, t->stage->name, 0, LAST_FRAME, j->err);
}

static status start_shard(job *j, task *t)
{
    host_frame *f = &t->slots[0].copy;
    if (j->shard_start < 0 || t->progress.frames_planned == 0)
        return OK;
    TRY(archive_read_frame(j->folder, t->stage->name, j->shard_start, true, f, j->err));
    TRY(shard_split(f, j->share, j->err));
    return archive_write_frame(t->folder, f, j->scene->archive.compress, j->err);
}

typedef status shard_visitor(job *j, shard which, const char *folder);

static status visit_shards(job *j, shard_visitor *visit)
{
    char parent[PATH_LIMIT], folder[PATH_LIMIT];
    TRY(path_format(parent, j->err, "%s/" SHARDS_FOLDER, j->folder));
    struct dirent **entries = NULL;
    int count = scandir(parent, &entries, NULL, alphasort);
    status result = OK;
    for (int i = 0; i < count; i++) {
        shard which;
        if (result == OK && parse_shard(entries[i]->d_name, "-of-", &which)) {
            result = shard_folder(folder, j->folder, which, j->err);
            result = result == OK ? visit(j, which, folder) : result;
        }
        free(entries[i]);
    }
    free((void *)entries);
    return result;
}

// Takes the set that `member` belongs to, if all of its shards are there and have frames to give.
static status try_set(job *j, shard member, const char *member_folder)
{
    const task *t = &j->tasks[split_stage()];
    int shared[2];
    TRY(find_ends(j, member_folder, shared));
    for (int k = 0; !j->merger && k < member.count; k++) {
        char folder[PATH_LIMIT];
        int ends[2];
        bool current = false;
        TRY(shard_folder(folder, j->folder, (shard){k, member.count}, j->err));
        TRY(find_ends(j, folder, ends));
        TRY(is_current(j, folder, &current));
        if (current && ends[0] == shared[0] && ends[1] >= t->progress.first_planned)
            continue;
        reporter report = job_reporter(j);
        report_warning(&report,
                       "%s: this shard is missing, behind or out of date, so the %d are not "
                       "merged",
                       folder, member.count);
        return OK;
    }
    if (j->merger)
        return OK;
    tell_note(j, "merging %s from %d shards", t->stage->name, member.count);
    return merger_create(j->folder, t->stage->name, member.count, shared[0], &j->merger, j->err);
}

status find_shards(job *j)
{
    task *t = &j->tasks[split_stage()];
    if (j->share.count > 0)
        return start_shard(j, t);
    return t->progress.frames_planned > 0 ? visit_shards(j, try_set) : OK;
}

static status remove_shard(job *j, const char *folder)
{
    static const char *const files[] = {ARCHIVE_LOG_FILE, ".lock"};
    const char *name = j->tasks[split_stage()].stage->name;
    char path[PATH_LIMIT];
    TRY(remove_frame_drafts(folder, name, 0, LAST_FRAME, j->err));
    TRY(archive_remove_layer(folder, name, j->err));
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        TRY(path_format(path, j->err, "%s/%s", folder, files[i]));
        unlink(path);
    }
    // These fail, as they should, while anything else is in them.
    rmdir(folder);
    TRY(path_format(path, j->err, "%s/" SHARDS_FOLDER, j->folder));
    rmdir(path);
    return OK;
}

// A shard that is at work, or has frames that the archive lacks, stays.
static status remove_if_merged(job *j, shard which, const char *folder)
{
    archive_lock lock = {0};
    int merged = -1, ends[2] = {0};
    bool is_idle = lock_shard(j, &lock, which) == OK;
    status result = is_idle ? find_ends(j, folder, ends) : OK;
    if (is_idle && result == OK)
        result = find_merged_end(j, &merged);
    if (is_idle && result == OK && ends[1] <= merged)
        result = remove_shard(j, folder);
    archive_unlock(&lock);
    return result;
}

status remove_merged_shards(job *j)
{
    bool merges = j->share.count == 0 && j->tasks[split_stage()].selected;
    return merges ? visit_shards(j, remove_if_merged) : OK;
}

static status remove_locked(job *j, shard which, const char *folder)
{
    archive_lock lock = {0};
    status result = lock_shard(j, &lock, which);
    if (result == OK)
        result = remove_shard(j, folder);
    archive_unlock(&lock);
    return result;
}

static status remove_if_stale(job *j, shard which, const char *folder)
{
    bool current = false;
    TRY(is_current(j, folder, &current));
    return current ? OK : remove_locked(j, which, folder);
}

// Shards fall with the frames that they were made from, which their records cannot always tell.
status remove_stale_shards(job *j)
{
    int index = split_stage();
    unsigned upstream = upstream_of(j, index);
    if (j->share.count > 0)
        return OK;
    for (int i = 0; i < index; i++) {
        const task *t = &j->tasks[i];
        if (upstream >> i & 1 && (t->stale || t->first_outdated <= t->last_stored))
            return visit_shards(j, remove_locked);
    }
    bool replaces = j->options.overwrite && j->tasks[index].selected;
    return replaces ? visit_shards(j, remove_if_stale) : OK;
}
