#include "liquid/import/import.h"

#include "liquid/import/deep.h"
#include "liquid/import/tracking.h"

#include <limits.h>
#include <stdlib.h>

typedef struct importer {
    const stage_context *context;
    layer *liquid;
    bodies *solids;
    int solids_frame; // that they stand at, or -1
    cache *source;
    bool has_velocities; // the cache's own
    bool has_warned;
    primitives tools;
    deep_filler deep;

    tracker tracks;
    buffer *last_velocity;
    uint64_t *next_frame; // the frame that follows the one in the layer; 0 before any
} importer;

memory_estimate import_estimate(const shot *shot, const liquid_settings *settings)
{
    // Columns, and either Blender's grids or what working out velocities takes.
    enum { FRAME_BYTES = 32, WORKING_BYTES = 100 };
    (void)settings;
    uint64_t count = shot->liquid_count;
    return (memory_estimate){.total = count * (FRAME_BYTES + WORKING_BYTES),
                             .largest_buffer = count * sizeof(float[3]),
                             .frame_bytes = count * FRAME_BYTES};
}

static status add_columns(importer *job, bool has_ids)
{
    particles *points = &job->liquid->points;
    TRY(particles_add_column(points, "position", "m", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(points, "velocity", "m/s", ELEMENT_F32, 3, NULL));
    if (has_ids)
        TRY(particles_add_column(points, "id", "1", ELEMENT_U64, 1, NULL));
    if (cache_is_blender(job->source))
        TRY(particles_add_column(points, "volume", "m^3", ELEMENT_F32, 1, NULL));
    return OK;
}

status import_create(const stage_context *context, bodies *solids, void **state)
{
    importer *job = calloc(1, sizeof *job);
    if (!job)
        return fail_host_memory(context->err);
    *state = job;
    *job = (importer){
        .context = context, .liquid = context->writes[0], .solids = solids, .solids_frame = -1};
    const shot *shot = context->shot;
    const cache_frame *first;
    TRY(cache_open(context->settings, shot->first_frame, shot->last_frame, &job->source,
                   context->err));
    TRY(cache_first_filled(job->source, shot->first_frame, &first, context->err));
    job->has_velocities = first->points.velocity != NULL;
    TRY(add_columns(job, first->points.id != NULL));
    solids->keeps_distances = cache_is_blender(job->source);
    TRY(primitives_create(context->owner, &job->tools));
    if (cache_is_blender(job->source))
        TRY(deep_create(context->owner, &job->tools, &solids->set, &job->deep));
    if (job->has_velocities)
        return OK;
    job->next_frame = layer_counter(job->liquid, "next_frame");
    TRY(buffer_create(context->owner, "last velocity", 0, &job->last_velocity));
    return tracker_create(context->owner, &job->tools, shot, &job->tracks);
}

void import_destroy(void *state)
{
    importer *job = state;
    cache_close(job->source);
    free(job);
}

static status check_attributes(const importer *job, const cache_frame *frame)
{
    bool lacks_ids = particles_column(&job->liquid->points, "id") && !frame->points.id;
    bool lacks_velocities = job->has_velocities && !frame->points.velocity;
    if (frame->points.count == 0 || (!lacks_ids && !lacks_velocities))
        return OK;
    char name[PATH_LIMIT];
    const char *what = lacks_velocities ? "velocities" : "ids";
    cache_name_frame(job->source, frame->number, name);
    return fail(job->context->err, BAD_INPUT,
                "%s: it has no %s, though the first frame has, so it may be truncated; write it "
                "again, or do without them: --set liquid.use_%s=false",
                name, what, what);
}

static status upload(importer *job, const cache_frame *frame)
{
    const point_file *file = &frame->points;
    particles *points = &job->liquid->points;
    TRY(check_attributes(job, frame));
    TRY(particles_resize(points, file->count));
    job->liquid->deep_count = 0;
    if (file->count == 0)
        return OK;
    size_t bytes = file->count * sizeof(float[3]);
    buffer *velocity = particles_column(points, "velocity"), *id = particles_column(points, "id");
    TRY(buffer_write(particles_column(points, "position"), 0, bytes, file->position));
    TRY(file->velocity ? buffer_write(velocity, 0, bytes, file->velocity)
                       : buffer_fill(velocity, 3 * file->count, 0));
    return id ? buffer_write(id, 0, file->count * sizeof *file->id, file->id) : OK;
}

// NULL where the frame is empty, or absent, or damaged and not part of the shot.
static status get_neighbour(importer *job, int number, const cache_frame **got)
{
    const shot *shot = job->context->shot;
    *got = NULL;
    if (!cache_has(job->source, number))
        return OK;
    const cache_frame *frame;
    error cause;
    if (cache_get(job->source, number, &frame, &cause) == OK) {
        *got = frame->points.count > 0 ? frame : NULL;
    } else if (number >= shot->first_frame && number <= shot->last_frame) {
        *job->context->err = cause;
        return cause.status;
    }
    return OK;
}

// Earlier frames, so that adding frames to the cache changes nothing; later ones only at the start.
static status gather_frames(importer *job, int number, tracking_frames *frames)
{
    *frames = (tracking_frames){0};
    TRY(get_neighbour(job, number - 2, &frames->far));
    TRY(get_neighbour(job, number - 1, &frames->near));
    TRY(cache_get(job->source, number, &frames->frame, job->context->err));
    if (frames->near && frames->far)
        return OK;
    if (frames->near)
        return get_neighbour(job, number + 1, &frames->far);
    TRY(get_neighbour(job, number + 1, &frames->near));
    return frames->near ? get_neighbour(job, number + 2, &frames->far) : OK;
}

static status import_and_track(importer *job, int number)
{
    particles *points = &job->liquid->points;
    tracking_frames frames;
    TRY(gather_frames(job, number, &frames));
    if (frames.near && frames.far && frames.far->number == number - 2 &&
        *job->next_frame == (uint64_t)number && points->count == frames.near->points.count) {
        size_t bytes = points->count * sizeof(float[3]);
        TRY(buffer_reserve(job->last_velocity, bytes));
        TRY(buffer_copy(job->last_velocity, 0, particles_column(points, "velocity"), 0, bytes));
        frames.near_velocity = job->last_velocity;
    }
    TRY(upload(job, frames.frame));
    *job->next_frame = (uint64_t)number + 1;
    if (points->count == 0 || frames.frame->points.velocity || !frames.near)
        return OK;
    bool is_guessed;
    TRY(tracker_find_velocities(&job->tracks, frames, points, &is_guessed));
    if (is_guessed && !job->has_warned)
        report_warning(&job->context->report,
                       "frame %d: the cache has no velocities or ids and its rows change order, so "
                       "velocities come from matching nearby particles, which misses fast motion; "
                       "export velocities or ids for a better result",
                       number);
    job->has_warned |= is_guessed;
    return OK;
}

// They follow their keyframes and files alone, so a frame is one step.
static status move_solids(importer *job, int frame)
{
    const shot *shot = job->context->shot;
    int since = frame - shot->first_frame;
    if (since == 0) {
        TRY(bodies_start(job->solids));
    } else {
        if (job->solids_frame != frame - 1)
            TRY(bodies_resume(job->solids));
        TRY(bodies_begin_step(job->solids, (since - 1) / shot->fps, since / shot->fps));
        TRY(bodies_end_step(job->solids, NULL, NULL));
    }
    job->solids_frame = frame;
    return bodies_finish_frame(job->solids);
}

status import_advance(void *state, int frame)
{
    importer *job = state;
    const stage_context *context = job->context;
    cache_keep_only(job->source, job->has_velocities ? frame : frame - 2, INT_MAX);
    for (int next = frame; next <= frame + READ_AHEAD && next <= context->shot->last_frame; next++)
        cache_read_ahead(job->source, next);
    TRY(move_solids(job, frame));
    if (!job->has_velocities)
        TRY(import_and_track(job, frame));
    const cache_frame *got;
    TRY(cache_get(job->source, frame, &got, context->err));
    if (job->has_velocities)
        TRY(upload(job, got));
    if (cache_is_blender(job->source))
        TRY(deep_fill(&job->deep, got, job->liquid));
    if (got->wall_count > 0)
        report_figure(&context->report, "walls_left_out", (double)got->wall_count);
    return OK;
}
