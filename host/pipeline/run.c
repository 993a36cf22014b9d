// spindrift_run, step by step.
#include "base/c_locale.h"
#include "base/clock.h"
#include "liquid/import/feed.h"
#include "pipeline/events.h"
#include "pipeline/merge.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

// A caller that was compiled against another version has a longer or a shorter struct.
static status read_options(const spindrift_run_options *given, spindrift_run_options *options,
                           error *err)
{
    size_t oldest = offsetof(spindrift_run_options, context) + sizeof given->context;
    if (given->size < oldest)
        return fail(err, BAD_INPUT,
                    "spindrift_run: options.size is %zu; set it to sizeof(spindrift_run_options)",
                    given->size);
    for (size_t i = sizeof *options; i < given->size; i++)
        if (((const char *)given)[i])
            return fail(err, BAD_INPUT,
                        "spindrift_run: an option is set that version %s does not have; install a "
                        "newer library",
                        spindrift_version());
    memcpy(options, given, given->size < sizeof *options ? given->size : sizeof *options);
    return OK;
}

static status choose_folder(job *j)
{
    const char *named = j->options.output ? j->options.output : j->input->archive;
    if (!named || !named[0])
        return fail(j->err, BAD_INPUT, "%s: no folder is named for the archive; add -o DIR",
                    j->input->root->from->name);
    size_t length = strlen(named);
    while (length > 1 && named[length - 1] == '/')
        length--;
    j->folder = arena_copy(&j->memory, named, length);
    return j->folder ? OK : fail_host_memory(j->err);
}

// Writes nothing.
static status make_plan(job *j)
{
    const task *liquid = &j->tasks[LIQUID];
    TRY(settle_shot(j, true));
    TRY(judge_layers(j));
    if (j->recalled && liquid->stale && (j->cache.count > 0 || j->feed)) {
        TRY(settle_shot(j, false));
        TRY(judge_layers(j));
    }
    TRY(refuse_stale_layers(j));
    TRY(fit_range_to_shard(j));
    TRY(plan_frames(j));
    if (j->recalled && task_runs(j, liquid))
        TRY(prepare_shot(j));
    TRY(check_memory(j));
    return compose_scene(j);
}

static status announce_plan(job *j)
{
    spindrift_progress *progress = &j->progress;
    if (j->staleness.length > 0)
        tell_note(j, "%s; %s", text_string(&j->staleness),
                  j->options.dry_run ? "the run would replace that" : "replacing that");
    for (int i = 0; i < stage_count(); i++) {
        task *t = &j->tasks[i];
        char path[PATH_LIMIT];
        if (!t->selected)
            continue;
        bool is_sea_alone =
            i == LIQUID && j->shot.has_ocean && !scene_liquid(j->scene)->ocean.has_box;
        TRY(archive_frame_path(path, t->folder, is_sea_alone ? "ocean" : t->stage->name,
                               j->range[1], j->err));
        t->progress.name = t->stage->name;
        t->progress.carries_state = t->stage->carries_state;
        t->progress.is_replaced = t->stale;
        t->progress.file = arena_copy(&j->memory, path, strlen(path));
        if (!t->progress.file)
            return fail_host_memory(j->err);
        j->stage_progress[progress->stage_count++] = &t->progress;
    }
    progress->folder = j->folder;
    progress->first_frame = j->range[0];
    progress->last_frame = j->range[1];
    progress->first_of_shot = j->shot.first_frame;
    progress->last_of_shot = j->shot.last_frame;
    progress->seconds_left = -1;
    progress->stages = j->stage_progress;
    tell(j, SPINDRIFT_EVENT_PLAN);
    return OK;
}

static status run_job(job *j)
{
    TRY(choose_folder(j));
    if (j->options.frames)
        TRY(frames_parse(j->options.frames, j->range, j->err));
    TRY(choose_shard(j));
    TRY(survey_archive(j));
    TRY(choose_stages(j));
    TRY(check_folder(j));
    TRY(make_plan(j));
    if (j->options.dry_run)
        return announce_plan(j);
    TRY(check_cancelled(j));
    TRY(claim_archive(j));
    TRY(announce_plan(j));
    check_disk(j);
    if (j->options.prepare)
        return OK;
    TRY(find_shards(j));
    if (j->progress.frames_planned > 0)
        TRY(make_frames(j));
    TRY(remove_merged_shards(j));
    archive_unlock(&j->lock);
    TRY(make_overview(j));
    tell(j, SPINDRIFT_EVENT_DONE);
    return OK;
}

static void clear_job(job *j)
{
    archive_unlock(&j->lock);
    for (int i = 0; i < STAGE_LIMIT; i++)
        for (int k = 0; k < STAGE_LAYER_LIMIT; k++)
            frame_free(&j->tasks[i].slots[k].copy);
    merger_destroy(j->merger);
    feed_destroy(j->feed);
    sequence_close(&j->cache);
    text_free(&j->staleness);
    text_free(&j->scene_text);
    text_free(&j->waiting_lines);
    for (size_t i = 0; i < COUNT_OF(j->accounts); i++)
        text_free(&j->accounts[i].line);
    arena_free(&j->memory);
    memset(j, 0, sizeof *j);
}

// Holds no lock meanwhile, so two runs cannot wait for each other.
static status wait_for_frames(job *j)
{
    archive_lock refused = j->lock;
    archive_unlock(&j->lock);
    tell_note(j, "waiting for another run, which is writing the same frames of %s", j->folder);
    do {
        TRY(check_cancelled(j));
        nanosleep(&(struct timespec){.tv_nsec = 500000000}, NULL);
    } while (archive_is_busy(&refused, j->folder));
    return OK;
}

// Damage that only reading shows starts the run over, this time reading every frame that it keeps.
static status run_with_repair(job *j, spindrift_device *dev, const spindrift_scene *input,
                              const spindrift_run_options *options, locale_t outer, error *err)
{
    status result = OK;
    double started = clock_seconds();
    for (bool again = true, repairs = false; again;) {
        j->input = input;
        j->options = *options;
        j->dev = dev ? dev->dev : NULL;
        j->err = err;
        j->caller_locale = outer;
        j->started = started;
        j->reads_all = repairs;
        result = run_job(j);
        again = j->found_damage && !repairs;
        repairs |= again;
        if (again)
            tell_note(j, "a frame is damaged, so all are read again: %s", err->message);
        if (result != OK && options->wait && j->lock.busy_length > 0) {
            result = wait_for_frames(j);
            again = result == OK;
        }
        if (result == CANCELLED)
            error_set(err, CANCELLED,
                      "%s: stopped; finished frames are kept, so run it again to carry on",
                      j->folder);
        clear_job(j);
    }
    return result;
}

status spindrift_run(spindrift_device *dev, const spindrift_scene *input,
                     const spindrift_run_options *options, error *err)
{
    spindrift_run_options known = {0};
    TRY(read_options(options, &known, err));
    if (!dev && !known.dry_run && !known.prepare)
        return fail(err, BAD_INPUT, "spindrift_run: making frames needs a device; open one");
    job *j = calloc(1, sizeof *j);
    if (!j)
        return fail_host_memory(err);
    locale_t outer = c_locale_enter();
    if (dev) {
        device_report_to(dev->dev, err);
        device_reset_totals(dev->dev);
    }
    status result = run_with_repair(j, dev, input, &known, outer, err);
    if (dev)
        device_report_to(dev->dev, &dev->idle);
    c_locale_leave(outer);
    free(j);
    return result;
}
