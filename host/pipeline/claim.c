// Takes the archive over for a run: locks, stale layers out, scene.yaml and the records in.
#include "archive/notes.h"
#include "pipeline/events.h"
#include "pipeline/history.h"
#include "pipeline/record.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SCENE_HEADING \
    "# The settings in force. Edit them and run this folder again to change the shot.\n"

status check_folder(job *j)
{
    char path[PATH_LIMIT];
    for (int i = 0; i < stage_count(); i++)
        if (j->tasks[i].last_stored >= 0 || j->tasks[i].record)
            return OK;
    TRY(path_format(path, j->err, "%s/" ARCHIVE_SCENE_FILE, j->folder));
    if (access(path, F_OK) != 0)
        return OK;
    char *present = NULL;
    size_t size = 0;
    TRY(file_read(path, SCENE_BYTE_LIMIT, &present, &size, j->err));
    bool is_ours = strncmp(present, SCENE_HEADING, strlen(SCENE_HEADING)) == 0;
    free(present);
    if (is_ours)
        return OK;
    return fail(j->err, BAD_INPUT,
                "%s: the run would replace this file of yours; choose another folder with -o, or "
                "rename the file",
                path);
}

// Filling in the defaults can take a scene past the limits on what may be read.
status compose_scene(job *j)
{
    scene *in_force = scene_copy(j->scene, &j->memory);
    if (!in_force)
        return fail_host_memory(j->err);
    for (int i = 0; i < stage_count(); i++)
        if (j->tasks[i].adopted && !j->tasks[i].present)
            in_force->has_section[i] = false;
    text_cut(&j->scene_text, 0);
    text_add(&j->scene_text, SCENE_HEADING);
    scene_write(in_force, &j->scene_text);
    TRY(text_status(&j->scene_text, j->err));

    static const origin from = {"the scene with its defaults filled in", "/"};
    arena memory = {0};
    node *parsed = NULL;
    status result =
        tree_parse(&memory, &from, j->scene_text.bytes, j->scene_text.length, &parsed, j->err);
    arena_free(&memory);
    return result;
}

// Replacing a layer, or its record, takes all of its frames: no other run may be at work on it.
static status lock_stage(job *j, const task *t)
{
    bool writes = t->progress.frames_planned > 0 && !j->options.prepare;
    bool whole = t->stale || t->first_outdated <= t->last_stored || (t->record_differs && writes);
    if ((!whole && !writes) || t->folder != j->folder)
        return OK;
    for (int k = 0; k < STAGE_LAYER_LIMIT && t->stage->writes[k]; k++)
        TRY(archive_lock_frames(&j->lock, j->folder, t->stage->writes[k],
                                whole ? 0 : t->progress.first_planned,
                                whole ? LAST_FRAME : t->progress.last_planned, j->err));
    return OK;
}

// Once a layer is replaced, other runs may make the frames that this one does not.
static void release_spare_frames(job *j, const task *t)
{
    bool writes = t->progress.frames_planned > 0;
    for (int k = 0; k < STAGE_LAYER_LIMIT && t->stage->writes[k]; k++)
        archive_keep_frames(&j->lock, t->stage->writes[k], writes ? t->progress.first_planned : 0,
                            writes ? t->progress.last_planned : -1);
}

static status write_records(job *j, int index)
{
    const task *t = &j->tasks[index];
    if (t->progress.frames_planned == 0 || j->options.prepare)
        return OK;
    text record = {0};
    status result = record_compose(j, index, &record);
    for (int k = 0; k < STAGE_LAYER_LIMIT && result == OK; k++)
        if (t->slots[k].name)
            result =
                archive_write_record(t->folder, t->slots[k].name, text_string(&record), j->err);
    text_free(&record);
    return result;
}

static unsigned stale_stages(const job *j)
{
    unsigned set = 0;
    for (int i = 0; i < stage_count(); i++)
        set |= (unsigned)j->tasks[i].stale << i;
    return set;
}

// The plan was made without a lock, so that a refused run leaves no trace. It is confirmed here.
static status claim_in_turn(job *j)
{
    unsigned were_stale = stale_stages(j);
    TRY(survey_archive(j));
    TRY(judge_layers(j));
    TRY(refuse_stale_layers(j));
    if (stale_stages(j) & ~were_stale)
        return fail(j->err, FAILED,
                    "%s: another run has just changed it; wait for that to end, and run again",
                    j->folder);
    for (int i = 0; i < stage_count(); i++)
        TRY(lock_stage(j, &j->tasks[i]));
    TRY(claim_shard(j));
    TRY(survey_archive(j));
    TRY(plan_frames(j));
    TRY(remove_stale_shards(j));
    TRY(remove_stale_layers(j));
    TRY(remove_outdated_frames(j));
    TRY(archive_write_scene(j->folder, j->scene_text.bytes, j->err));
    for (int i = 0; i < stage_count(); i++) {
        TRY(write_records(j, i));
        release_spare_frames(j, &j->tasks[i]);
    }
    return OK;
}

status claim_archive(job *j)
{
    if (j->progress.frames_planned == 0 && !stale_stages(j))
        return archive_write_scene(j->folder, j->scene_text.bytes, j->err);
    archive_lock turn = {0};
    status result = archive_lock_turn(&turn, j->folder, j->err);
    if (result == OK)
        result = claim_in_turn(j);
    archive_unlock(&turn);
    for (int i = 0; result == OK && i < stage_count(); i++)
        if (j->tasks[i].stale)
            result = history_add_removal(j->tasks[i].folder, j->tasks[i].stage->name, j->err);
    reporter report = job_reporter(j);
    if (result == OK && j->lock.unenforced)
        report_warning(
            &report,
            "%s: this file system has no locks; see that no other run writes the same frames",
            j->folder);
    return result;
}
