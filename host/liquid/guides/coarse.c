#include "liquid/guides/coarse.h"

#include "archive/archive.h"
#include "archive/notes.h"
#include "base/hash.h"
#include "device/launch.h"
#include "stage/units.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Of sqrt(gravity * cell). Velocities alone would let the two surfaces drift apart.
#define DRIFT 1.0

#define ON_TIME 1e-6 // frames

static status read_header(const char *folder, int number, frame_header *header, error *err)
{
    frame_reader *reader = NULL;
    TRY(archive_open_frame(folder, "liquid", number, &reader, err));
    *header = reader_contents(reader)->header;
    reader_close(reader);
    return OK;
}

// `last` ends the frames that follow the first without a gap.
static status survey_archive(const char *folder, frame_header *first, int *last, error *err)
{
    int *numbers = NULL;
    size_t count = 0, unbroken = 1;
    TRY(archive_list_frames(folder, "liquid", &numbers, &count, err));
    int start = count ? numbers[0] : 0;
    while (unbroken < count && numbers[unbroken] == numbers[unbroken - 1] + 1)
        unbroken++;
    free(numbers);
    if (!count)
        return fail(
            err, BAD_INPUT,
            "%s has no frames of liquid; name the folder of a coarser run, and make that first",
            folder);
    *last = start + (int)unbroken - 1;
    return read_header(folder, start, first, err);
}

static double frame_at(const frame_header *first, double time)
{
    return first->number + (time - first->time) * first->fps;
}

// Whether a frame has liquid, and all of it is outside the domain.
static status lies_outside(const shot *scene, const char *folder, int number, bool *is_outside,
                           error *err)
{
    host_frame copy = {0};
    status result = archive_read_frame(folder, "liquid", number, false, &copy, err);
    const dataset *position = result == OK ? frame_find(&copy, "position") : NULL;
    *is_outside = position && position->rows;
    for (size_t i = 0; *is_outside && i < position->rows; i++) {
        const float *p = (const float *)position->data + 3 * i;
        *is_outside = false;
        for (int axis = 0; axis < 3; axis++)
            *is_outside |=
                p[axis] < scene->domain.min.at[axis] || p[axis] > scene->domain.max.at[axis];
    }
    frame_free(&copy);
    return result;
}

status coarse_check(const shot *scene, const guide_settings *given, const reporter *report,
                    error *err)
{
    frame_header first;
    int last = 0;
    TRY(survey_archive(given->archive, &first, &last, err));
    if (first.up != scene->up)
        return fail(err, BAD_INPUT, "%s has %c up, and this scene %c; make them alike",
                    given->archive, "xyz"[first.up], "xyz"[scene->up]);
    double duration = (scene->last_frame - scene->first_frame) / scene->fps;
    double from = given->when.is_given ? given->when.during[0] : 0,
           to = given->when.is_given ? fmin(given->when.during[1], duration) : duration;
    if (from < to &&
        (frame_at(&first, from) < first.number - ON_TIME || frame_at(&first, to) > last + ON_TIME))
        return fail(err, BAD_INPUT,
                    "%s has liquid from %g to %g s, but is to guide from %g to %g s; run more of "
                    "its frames, or set `during`",
                    given->archive, first.time, first.time + (last - first.number) / first.fps,
                    from, to);
    if (first.spacing < scene->spacing)
        report_warning(
            report,
            "%s has a spacing of %g m, finer than this scene's; a guide is meant to be coarser",
            given->archive, first.spacing);
    bool is_outside = false;
    if (from < to)
        TRY(lies_outside(scene, given->archive, (int)(frame_at(&first, (from + to) / 2) + 0.5),
                         &is_outside, err));
    if (is_outside)
        report_warning(report,
                       "the liquid of %s lies outside the domain at %.3g s, where it guides "
                       "nothing; give both runs the same place and units",
                       given->archive, (from + to) / 2);
    return OK;
}

// The record's tail says how far the run has come. An imported cache is known by its first frame.
status coarse_fingerprint(const char *folder, uint64_t *hash, error *err)
{
    char *record = NULL;
    frame_header first;
    int last = 0;
    TRY(survey_archive(folder, &first, &last, err));
    TRY(archive_read_record(folder, "liquid", &record, err));
    const char *tail = record ? strstr(record, "\nfound:") : NULL;
    *hash = hash_bytes(*hash ^ HASH_START, record, tail ? (size_t)(tail - record) : 0);
    free(record);
    host_frame copy = {0};
    status result = archive_read_frame(folder, "liquid", first.number, false, &copy, err);
    if (result == OK)
        *hash = hash_bytes(*hash, frame_find(&copy, "position")->data,
                           dataset_bytes(frame_find(&copy, "position")));
    frame_free(&copy);
    return result;
}

status coarse_create(const stage_context *context, const char *folder, coarse_run *run)
{
    workspace *owner = context->owner;
    int last = 0;
    *run = (coarse_run){.context = context, .folder = folder, .kept_number = {INT_MIN, INT_MIN}};
    TRY(survey_archive(folder, &run->first, &last, context->err));
    double cell = 2 * fmax(run->first.spacing / context->shot->spacing, 1);
    run->plan = field_plan_for(context->shot, &(survey){.flat_axis = -1}, cell);
    run->plan.solid_count = 0;
    run->drift = DRIFT * units_of(context->shot, -1).speed * sqrt(cell);
    TRY(primitives_create(owner, &run->tools));
    TRY(liquid_field_create(owner, &run->tools, &run->field));
    for (int k = 0; k < 2; k++)
        TRY(field_samples_create(owner, run->kept + k));
    particles_init(&run->points, owner);
    TRY(particles_add_column(&run->points, "position", "m", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(&run->points, "velocity", "m/s", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(&run->points, "volume", "m^3", ELEMENT_F32, 1, NULL));
    TRY(buffer_create(owner, "guide's momentum", 0, &run->momentum));
    return buffer_create(owner, "guide's fraction", 0, &run->fraction);
}

void coarse_destroy(coarse_run *run)
{
    frame_free(&run->copy);
}

static status upload_rows(coarse_run *run, const char *prefix, size_t first)
{
    for (const column *c = run->points.columns; c < run->points.columns + run->points.column_count;
         c++) {
        char name[DATASET_NAME_LIMIT];
        snprintf(name, sizeof name, "%s%s", prefix, c->name);
        const dataset *d = frame_find(&run->copy, name);
        if (d)
            TRY(buffer_write(c->data, first * dataset_row_bytes(d), dataset_bytes(d), d->data));
    }
    return OK;
}

static double top_speed_of(const dataset *velocity)
{
    double square = 0;
    for (size_t i = 0; velocity && i < velocity->rows; i++) {
        const float *row = (const float *)velocity->data + 3 * i;
        vec3 v = {{row[0], row[1], row[2]}};
        square = fmax(square, vec3_dot(v, v));
    }
    return sqrt(square);
}

static status keep_frame(coarse_run *run, int number)
{
    if (run->kept_number[number & 1] == number)
        return OK;
    TRY(archive_read_frame(run->folder, "liquid", number, false, &run->copy, run->context->err));
    const dataset *deep = frame_find(&run->copy, "deep/position");
    size_t shallow = frame_find(&run->copy, "position")->rows;
    double spacing = run->copy.header.spacing;
    const union {
        float value;
        uint32_t bits;
    } usual = {(float)(spacing * spacing * spacing)};
    TRY(particles_resize(&run->points, shallow + (deep ? deep->rows : 0)));
    TRY(buffer_fill(particles_column(&run->points, "volume"), run->points.count, usual.bits));
    TRY(upload_rows(run, "", 0));
    TRY(upload_rows(run, "deep/", shallow));
    TRY(liquid_field_build(&run->field, &run->points, &run->plan, NULL));
    field_samples_take(run->kept + (number & 1), &run->field);
    run->kept_number[number & 1] = number;
    run->kept_speed[number & 1] = fmax(top_speed_of(frame_find(&run->copy, "velocity")),
                                       top_speed_of(frame_find(&run->copy, "deep/velocity")));
    return OK;
}

// The one or two frames around a time.
typedef struct bracket {
    int first, count;
    double past; // of the way from the first to the second
} bracket;

static bracket bracket_of(const coarse_run *run, double time)
{
    double at = fmax(frame_at(&run->first, time), run->first.number), before = floor(at + ON_TIME);
    return (bracket){(int)before, at - before > ON_TIME ? 2 : 1, at - before};
}

status coarse_top_speed(coarse_run *run, double time, double *speed)
{
    bracket around = bracket_of(run, time);
    *speed = 0;
    for (int number = around.first; number < around.first + around.count; number++) {
        TRY(keep_frame(run, number));
        *speed = fmax(*speed, run->kept_speed[number & 1]);
    }
    return OK;
}

status coarse_follow(coarse_run *run, double time, double share)
{
    device *dev = run->context->dev;
    const particles *liquid = &run->context->writes[0]->points;
    const buffer *position = particles_column(liquid, "position");
    size_t count = liquid->count, items = lane_items(dev, count);
    bracket around = bracket_of(run, time);
    TRY(buffer_reserve(run->momentum, (count + PARTICLE_PADDING) * sizeof(float[3])));
    TRY(buffer_reserve(run->fraction, (count + PARTICLE_PADDING) * sizeof(float)));
    for (int k = 0; k < around.count; k++) {
        int number = around.first + k;
        TRY(keep_frame(run, number));
        TRY(LAUNCH(dev, "guide_sample_coarse", items, count, FIELD(run->kept + (number & 1)),
                   k ? around.past : 1 - around.past, run->drift, k == 0, position, run->momentum,
                   run->fraction));
    }
    TRY(liquid_field_build(&run->field, liquid, &run->plan, NULL));
    return LAUNCH(dev, "guide_after_coarse", items, count, FIELD(&run->field), share, run->drift,
                  position, run->momentum, run->fraction, particles_column(liquid, "velocity"));
}
