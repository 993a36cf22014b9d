// Finds the layers that were made from other settings or inputs, and removes them on request.
#include "pipeline/cache_files.h"
#include "pipeline/record.h"

#include <stdlib.h>
#include <string.h>

static status survey_stage(job *j, task *t)
{
    t->last_stored = -1;
    for (int k = 0; k < STAGE_LAYER_LIMIT && t->stage->writes[k]; k++) {
        int *numbers = NULL;
        size_t count = 0;
        TRY(archive_list_frames(t->folder, t->stage->writes[k], &numbers, &count, j->err));
        if (count > 0 && numbers[count - 1] > t->last_stored)
            t->last_stored = numbers[count - 1];
        free(numbers);
    }
    return record_load(t->folder, t->stage, &j->memory, &t->record, j->err);
}

status survey_archive(job *j)
{
    for (int i = 0; i < stage_count(); i++) {
        j->tasks[i].stage = stage_at(i)->stage;
        if (!j->tasks[i].folder)
            j->tasks[i].folder = j->folder;
        TRY(survey_stage(j, &j->tasks[i]));
    }
    return OK;
}

// Whether the particles that the whole archive stands on have changed.
static status compare_inputs(job *j, bool *differ, text *changes)
{
    int last = -1;
    for (int i = 0; i < stage_count(); i++)
        if (j->tasks[i].last_stored > last)
            last = j->tasks[i].last_stored;
    if (!j->feed || !j->options.overwrite || !j->tasks[LIQUID].selected || last < 0)
        return cache_files_compare(j, last < 0 ? last : last + WINDOW_LIMIT, differ, changes);
    *differ = true;
    text_add(changes, "particles from memory may have changed\n");
    return OK;
}

// Frames without a record are taken on trust as input, but are never added to.
static status judge_stage(job *j, int index, bool inputs_differ, text *changes)
{
    task *t = &j->tasks[index];
    bool has_frames = t->last_stored >= 0;
    text unused = {0};
    status result = record_compare(j, index, &t->record_differs, has_frames ? changes : &unused);
    text_free(&unused);
    TRY(result);
    t->stale = has_frames && (inputs_differ || t->record_differs);
    if (has_frames && !t->record && t->selected) {
        t->stale = true;
        text_add(changes, "%s has no record of its settings\n", t->stage->name);
    }
    unsigned upstream = upstream_of(j, index);
    for (int i = 0; i < index; i++)
        t->stale |= has_frames && upstream >> i & 1 && j->tasks[i].stale;
    return OK;
}

static bool is_read_by_the_run(job *j, int index)
{
    for (int i = index + 1; i < stage_count(); i++)
        if (j->tasks[i].selected && upstream_of(j, i) >> index & 1)
            return true;
    return false;
}

// "a, b and c", from lines.
static void add_list(const char *lines, text *to)
{
    enum { SHOWN = 4 };
    for (int shown = 0; *lines; shown++) {
        const char *end = strchrnul(lines, '\n');
        const char *next = *end ? end + 1 : end;
        if (shown == SHOWN) {
            text_add(to, " and more");
            return;
        }
        const char *joint = *next ? ", " : " and ";
        text_add(to, "%s%.*s", shown ? joint : "", (int)(end - lines), lines);
        lines = next;
    }
}

static void describe_stale(job *j, const text *changes)
{
    text layers = {0};
    int count = 0;
    for (int i = 0; i < stage_count(); i++) {
        const task *t = &j->tasks[i];
        for (int k = 0; t->stale && k < STAGE_LAYER_LIMIT; k++)
            if (t->slots[k].name && ++count)
                text_add(&layers, "%s\n", t->slots[k].name);
    }
    text_cut(&j->staleness, 0);
    if (count > 0) {
        add_list(text_string(&layers), &j->staleness);
        text_add(&j->staleness, " %s out of date, because ", count > 1 ? "are" : "is");
        add_list(text_string(changes), &j->staleness);
    }
    text_free(&layers);
}

static status judge_stages(job *j, text *changes)
{
    bool inputs_differ = false;
    bool any_stale = false;
    TRY(compare_inputs(j, &inputs_differ, changes));
    j->blocker = NULL;
    for (int i = 0; i < stage_count(); i++)
        j->tasks[i].present = i == LIQUID || j->tasks[i].selected || j->tasks[i].last_stored >= 0;
    for (int i = 0; i < stage_count(); i++) {
        task *t = &j->tasks[i];
        TRY(judge_stage(j, i, inputs_differ, changes));
        // Outside the run, a stale layer can only be removed. One that the run would read is given
        // up only if it falls with an earlier one.
        if (t->stale && !t->selected && !any_stale && is_read_by_the_run(j, i))
            j->blocker = t;
        else if (t->stale && !t->selected && !j->blocker)
            t->present = false;
        any_stale |= t->stale;
    }
    find_outdated_frames(j);
    describe_stale(j, changes);
    return text_status(&j->staleness, j->err);
}

status judge_layers(job *j)
{
    text changes = {0};
    status result = judge_stages(j, &changes);
    text_free(&changes);
    return result;
}

status refuse_stale_layers(job *j)
{
    if (j->blocker)
        return fail(j->err, BAD_INPUT,
                    "%s: %s; add %s to --stages and use --overwrite, or keep to the settings in "
                    "its scene.yaml",
                    j->folder, text_string(&j->staleness), j->blocker->stage->name);
    if (j->staleness.length > 0 && !j->options.overwrite)
        return fail(
            j->err, BAD_INPUT,
            "%s: %s; add --overwrite to replace what is out of date, or choose another folder",
            j->folder, text_string(&j->staleness));
    return OK;
}

// Later layers go first, so that a kill never leaves one without those that it was made from.
status remove_stale_layers(job *j)
{
    bool any_left = false;
    for (int i = stage_count() - 1; i >= 0; i--) {
        const task *t = &j->tasks[i];
        for (int k = STAGE_LAYER_LIMIT - 1; t->stale && k >= 0; k--)
            if (t->stage->writes[k])
                TRY(archive_remove_layer(t->folder, t->stage->writes[k], j->err));
        any_left |= !t->stale && t->last_stored >= 0;
    }
    return any_left ? OK : cache_files_forget(j);
}
