// Makes the planned frames. Layers pass from stage to stage on the device, and are read from the
// archive only where this run has not just made them.
#include "base/clock.h"
#include "pipeline/cache_files.h"
#include "pipeline/events.h"
#include "pipeline/frame_handle.h"
#include "pipeline/merge.h"
#include "pipeline/transfer.h"
#include "stage/solids.h"

#include <stdio.h>

static slot *leading_solids(job *j)
{
    return &j->tasks[LIQUID].slots[SOLIDS_SLOT];
}

static slot *leading_ocean(job *j)
{
    return &j->tasks[LIQUID].slots[OCEAN_SLOT];
}

// The slot that has gone ahead of this one, or NULL.
static slot *leader_of(job *j, const slot *s)
{
    if (s == &j->ahead.ocean)
        return leading_ocean(j);
    return s == &j->ahead.solids ? leading_solids(j) : NULL;
}

static bool has_columns(const slot *s)
{
    return s->data.points.column_count + s->data.samples.column_count > 0;
}

// As input_slot. While the liquid runs ahead, later stages read the solids and the ocean back from
// the archive.
static slot *slot_to_read(job *j, const task *reader, int place, task **writer)
{
    slot *s = input_slot(j, reader, place, writer);
    if (s == leading_ocean(j) && j->ahead.watcher)
        return &j->ahead.ocean;
    return s == leading_solids(j) && j->ahead.watcher ? &j->ahead.solids : s;
}

static status read_copy(job *j, const task *owner, slot *s, int frame)
{
    TRY(writer_wait(j->writer, &s->copy, j->err));
    slot *leader = leader_of(j, s);
    if (leader && leader->copy.header.number == frame)
        TRY(writer_wait(j->writer, &leader->copy, j->err));
    bool with_resume =
        (owner->state && !leader) || s->name == leading_solids(j)->name; // which has the poses
    status result =
        archive_read_frame(owner->folder, s->name, frame, with_resume, &s->copy, j->err);
    j->found_damage = result == BAD_INPUT;
    return result;
}

static status load(job *j, const task *owner, slot *s, int frame)
{
    if (s->frame == frame)
        return OK;
    double start = clock_seconds();
    TRY(read_copy(j, owner, s, frame));
    if (!has_columns(s))
        TRY(layer_shape_like(&s->data, &s->copy, &j->memory, j->err));
    if (layer_load(&s->data, &s->copy, j->err) != OK)
        return error_prefix(j->err, "%s, frame %d of %s", owner->folder, frame, s->name);
    s->frame = frame;
    j->progress.file_seconds += clock_seconds() - start;
    return OK;
}

static status hand_to_receiver(job *j, const host_frame *made)
{
    if (!j->options.receiver)
        return OK;
    locale_t inner = uselocale(j->caller_locale);
    status result = frame_lend(made, j->options.receiver, j->options.context, j->err);
    uselocale(inner);
    return result;
}

static status store(job *j, slot *s)
{
    const shot *of = &j->shot;
    frame_header header = {.number = s->frame,
                           .time = (s->frame - of->first_frame) / of->fps,
                           .fps = of->fps,
                           .up = of->up,
                           .spacing = of->spacing};
    snprintf(header.layer, sizeof header.layer, "%s", s->name);
    double start = clock_seconds();
    TRY(writer_wait(j->writer, &s->copy, j->err));
    frame_reset(&s->copy, &header);
    TRY(layer_store(&s->data, &s->copy, j->err));
    j->progress.file_seconds += clock_seconds() - start;
    TRY(hand_to_receiver(j, &s->copy));
    return writer_submit(j->writer, &s->copy, j->err);
}

static status open_layers(job *j, task *t)
{
    t->context = (stage_context){.dev = j->dev,
                                 .err = j->err,
                                 .shot = &j->shot,
                                 .settings = scene_section(j->scene, (int)(t - j->tasks)),
                                 .report = job_reporter(j),
                                 .share = j->share};
    TRY(workspace_create(j->dev, t->stage->name, &t->context.owner));
    for (int k = 0; k < STAGE_LAYER_LIMIT; k++) {
        slot *s = &t->slots[k];
        s->frame = -1;
        layer_init(&s->data, s->name, t->context.owner);
        t->context.writes[k] = s->name ? &s->data : NULL;
    }
    if (t == &j->tasks[LIQUID]) {
        j->ahead.solids = (slot){.name = leading_solids(j)->name, .frame = -1};
        layer_init(&j->ahead.solids.data, leading_solids(j)->name, t->context.owner);
        j->ahead.ocean = (slot){.name = leading_ocean(j)->name, .frame = -1};
        layer_init(&j->ahead.ocean.data, leading_ocean(j)->name, t->context.owner);
    }
    return OK;
}

// The archive may have no frame of it yet.
static status shape_lagging_ocean(job *j)
{
    const layer *made = &leading_ocean(j)->data;
    layer *lagging = &j->ahead.ocean.data;
    lagging->sea = made->sea;
    for (int i = 0; i < made->samples.column_count; i++) {
        const column *c = &made->samples.columns[i];
        TRY(particles_add_column(&lagging->samples, c->name, c->unit, c->type, c->width, NULL));
    }
    return OK;
}

static status create_stage(job *j, task *t)
{
    for (int place = 0; place < STAGE_LAYER_LIMIT; place++) {
        task *writer = NULL;
        slot *s = slot_to_read(j, t, place, &writer);
        if (!s)
            continue;
        t->context.reads[place] = &s->data;
        if (s == &j->ahead.ocean && task_runs(j, writer) && !has_columns(s))
            TRY(shape_lagging_ocean(j));
        if (task_runs(j, writer) || s == &j->ahead.solids || has_columns(s))
            continue;
        TRY(read_copy(j, writer, s, t->progress.first_planned));
        TRY(layer_shape_like(&s->data, &s->copy, &j->memory, j->err));
    }
    if (t->stage->observe && solids_move(&j->shot))
        t->context.observed_solids = &leading_solids(j)->data;
    if (t->stage->observe && j->shot.has_ocean)
        t->context.observed_ocean = &leading_ocean(j)->data;
    return t->stage->create(&t->context, &t->state);
}

static status load_inputs(job *j, task *t, int frame)
{
    for (int place = 0; place < STAGE_LAYER_LIMIT; place++) {
        task *writer = NULL;
        slot *s = slot_to_read(j, t, place, &writer);
        if (s && (!t->stage->observe || leader_of(j, s)))
            TRY(load(j, writer, s, frame));
    }
    if (!t->stage->carries_state || frame == j->shot.first_frame)
        return OK;
    for (int k = 0; k < STAGE_LAYER_LIMIT; k++)
        if (t->slots[k].name)
            TRY(load(j, t, &t->slots[k], frame - 1));
    return OK;
}

static status advance(job *j, task *t, int frame, buffer *scratch)
{
    bool reads_cache = t == &j->tasks[LIQUID] && j->cache.count > 0;
    file_mark mark = {0};
    if (reads_cache)
        TRY(cache_file_mark(j, frame, &mark));
    status result = t->stage->advance(t->state, frame);
    for (int k = 0; k < STAGE_LAYER_LIMIT && result == OK; k++) {
        t->slots[k].frame = frame;
        if (t->slots[k].name)
            result = layer_check_finite(&t->slots[k].data, scratch, j->dev);
    }
    if (result != OK) {
        j->err->status = result;
        return error_prefix(j->err, "%s, frame %d", t->stage->name, frame);
    }
    return reads_cache ? cache_file_remember(j, frame, mark, j->err) : OK;
}

// The clock, less the time spent building kernels.
static double working_seconds(job *j)
{
    j->progress.compile_seconds = device_get_totals(j->dev).build_seconds;
    return clock_seconds() - j->progress.compile_seconds;
}

// The first two frames of a run also start things up, so they are soon forgotten.
static void update_pace(task *t, double seconds)
{
    int done = ++t->progress.frames_done;
    if (done > 3)
        seconds = fmin(seconds, 4 * t->pace); // a driver may compile a kernel on its first launch
    t->pace += (seconds - t->pace) * (done <= 3 ? 1 : fmax(1.0 / (done - 2), 0.1));
}

// Shards only save time. Where they give out, the stage carries on from the last merged frame.
static status take_from_shards(job *j, task *t, int frame, bool *taken)
{
    if (!t->stage->has_shards || !j->merger || frame < merger_first(j->merger))
        return OK;
    const host_frame *merged = NULL;
    status result = merger_read(j->merger, frame, &merged, j->err);
    if (result == OK)
        result = layer_load(&t->slots[0].data, merged, j->err);
    t->slots[0].frame = result == OK ? frame : -1;
    *taken = result == OK;
    if (result != BAD_INPUT)
        return result;
    reporter report = job_reporter(j);
    report_warning(&report, "%s is computed from frame %d on, and not merged from its shards: %s",
                   t->stage->name, frame, j->err->message);
    merger_destroy(j->merger);
    j->merger = NULL;
    return OK;
}

static status make_stage_frame(job *j, task *t, int frame, buffer *scratch)
{
    TRY(check_cancelled(j));
    double start = working_seconds(j);
    bool is_merged = false;
    TRY(take_from_shards(j, t, frame, &is_merged));
    if (!is_merged)
        TRY(load_inputs(j, t, frame));
    log_open_stage(j, t, frame);
    double loaded = working_seconds(j);
    if (is_merged)
        report_figure(&t->context.report, "shards", merger_count(j->merger));
    else
        TRY(advance(j, t, frame, scratch));
    double computing = working_seconds(j) - loaded + t->watching_seconds;
    t->watching_seconds = 0;
    t->progress.seconds += computing;
    t->progress.count = t->slots[0].data.points.count - t->slots[0].data.deep_count;
    log_close_stage(j, t, computing);
    // A stage's own layer goes last.
    for (int k = STAGE_LAYER_LIMIT - 1; k >= 0; k--)
        if (t->slots[k].name)
            TRY(store(j, &t->slots[k]));
    update_pace(t, working_seconds(j) - start);
    frame_account *account = account_of(j, frame);
    account->seconds += working_seconds(j) - start;
    if (t == &j->tasks[LIQUID])
        account->liquid_count = t->progress.count;
    return OK;
}

static void announce_frame(job *j, int frame)
{
    double left = 0;
    for (int i = 0; i < stage_count(); i++) {
        const task *t = &j->tasks[i];
        left += t->pace * (t->progress.frames_planned - t->progress.frames_done);
    }
    j->progress.frame = frame;
    if (*plan_of(j, &j->tasks[LIQUID], frame) == PLAN_MAKE)
        j->tasks[LIQUID].progress.count = account_of(j, frame)->liquid_count;
    j->progress.frames_done++;
    bool settled =
        j->progress.frames_done > 2 || j->progress.frames_done == j->progress.frames_planned;
    j->progress.seconds_left = settled ? left : -1;
    j->progress.bytes_written = writer_progress(j->writer).bytes;
    tell(j, SPINDRIFT_EVENT_FRAME);
}

// All that the liquid carries on from, and that a stage which looks ahead sees.
static status load_leading(job *j, int frame)
{
    task *liquid = &j->tasks[LIQUID];
    TRY(load(j, liquid, &liquid->slots[0], frame));
    if (solids_move(&j->shot))
        TRY(load(j, liquid, leading_solids(j), frame));
    return j->shot.has_ocean ? load(j, liquid, leading_ocean(j), frame) : OK;
}

static status make_unstored_frame(job *j, int frame, buffer *scratch)
{
    task *liquid = &j->tasks[LIQUID];
    TRY(check_cancelled(j));
    TRY(load_leading(j, frame - 1));
    double start = working_seconds(j);
    TRY(advance(j, liquid, frame, scratch));
    liquid->progress.seconds += working_seconds(j) - start;
    return OK;
}

// The liquid's frame, which a stage that looks ahead sees at once.
static status lead_frame(job *j, int frame, buffer *scratch)
{
    task *liquid = &j->tasks[LIQUID], *watcher = j->ahead.watcher;
    if (frame <= j->range[1] && *plan_of(j, liquid, frame) == PLAN_MAKE)
        TRY(make_stage_frame(j, liquid, frame, scratch));
    if (!is_watched(j, frame))
        return OK;
    if (frame >= j->ahead.first_unstored)
        TRY(make_unstored_frame(j, frame, scratch));
    TRY(load_leading(j, frame));
    double start = working_seconds(j);
    if (watcher->stage->observe(watcher->state, frame) != OK)
        return error_prefix(j->err, "%s, frame %d", watcher->stage->name, frame);
    watcher->watching_seconds += working_seconds(j) - start;
    return OK;
}

static status finish_frame(job *j, int frame, buffer *scratch)
{
    for (int i = LIQUID + 1; i < stage_count(); i++)
        if (*plan_of(j, &j->tasks[i], frame) == PLAN_MAKE)
            TRY(make_stage_frame(j, &j->tasks[i], frame, scratch));
    if (account_of(j, frame)->line.length == 0)
        return OK;
    TRY(log_close_frame(j, frame));
    announce_frame(j, frame);
    return OK;
}

static status run_stages(job *j)
{
    TRY(log_start(j));
    for (int i = 0; i < stage_count(); i++) {
        task *t = &j->tasks[i];
        TRY(check_cancelled(j));
        TRY(open_layers(j, t));
        if (task_runs(j, t))
            TRY(create_stage(j, t));
    }
    buffer *scratch = NULL;
    TRY(buffer_create(j->tasks[LIQUID].context.owner, "finite check", 0, &scratch));
    int first = j->shot.first_frame, lag = j->ahead.window;
    for (int frame = first; frame <= j->range[1] + lag; frame++) {
        TRY(lead_frame(j, frame, scratch));
        if (frame - lag >= first)
            TRY(finish_frame(j, frame - lag, scratch));
    }
    return OK;
}

static void destroy_stages(job *j)
{
    for (int i = stage_count() - 1; i >= 0; i--) {
        if (j->tasks[i].state)
            j->tasks[i].stage->destroy(j->tasks[i].state);
        workspace_destroy(j->tasks[i].context.owner);
    }
    frame_free(&j->ahead.solids.copy);
    frame_free(&j->ahead.ocean.copy);
}

// However the run went, frames that are computed still reach the disk. The first error stands.
static status wind_down(job *j, status result)
{
    error late;
    double start = clock_seconds();
    device_report_to(j->dev, &late);
    device_finish(j->dev);
    status written = writer_wait(j->writer, NULL, &late);
    j->progress.file_seconds += clock_seconds() - start;
    j->progress.bytes_written = writer_progress(j->writer).bytes;
    if (written == OK)
        written = log_end(j, result, &late);
    if (written == OK)
        written = writer_wait(j->writer, NULL, &late);
    destroy_stages(j);
    device_report_to(j->dev, j->err);
    if (written == OK || (result != OK && result != CANCELLED))
        return result;
    *j->err = late;
    return written;
}

status make_frames(job *j)
{
    TRY(writer_create(output_folder(j), j->scene->archive.compress, &j->writer, j->err));
    status result = run_stages(j);
    if (result == CANCELLED)
        error_set(j->err, CANCELLED, "cancelled");
    result = wind_down(j, result);
    writer_destroy(j->writer);
    j->writer = NULL;
    return result;
}
