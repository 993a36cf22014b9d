// The public calls that export a layer.
#include "export/export.h"

#include "base/c_locale.h"
#include "pipeline/handles.h"
#include "pipeline/scene.h"

#include <string.h>

static status read_options(const spindrift_export_options *given, export_job *job)
{
    size_t oldest = offsetof(spindrift_export_options, context) + sizeof given->context;
    if (given->size < oldest)
        return fail(job->err, BAD_INPUT,
                    "spindrift_export: options.size is %zu; set it to "
                    "sizeof(spindrift_export_options)",
                    given->size);
    for (size_t i = sizeof *given; i < given->size; i++)
        if (((const char *)given)[i])
            return fail(job->err, BAD_INPUT,
                        "spindrift_export: an option is set that version %s does not have; "
                        "install a newer library",
                        spindrift_version());
    memcpy(&job->options, given, given->size < sizeof *given ? given->size : sizeof *given);
    int range[2];
    if (job->options.frames)
        TRY(frames_parse(job->options.frames, range, job->err));
    return export_read_request(job);
}

static status choose_range(export_job *job)
{
    int range[2];
    TRY(frames_parse(job->options.frames, range, job->err));
    while (job->first < job->frame_count && job->frames[job->first] < range[0])
        job->first++;
    job->end = job->first;
    for (int number = range[0]; number <= range[1]; number++, job->end++)
        if (job->end == job->frame_count || job->frames[job->end] != number)
            return fail(job->err, BAD_INPUT,
                        "%s: %s has no frame %d, as its frames run from %d to %d; change --frames, "
                        "or make that frame with spindrift run",
                        job->folder, job->chosen.layer, number, job->frames[0],
                        job->frames[job->frame_count - 1]);
    return OK;
}

static status choose_frames(export_job *job, const spindrift_archive *archive)
{
    job->frame_count = spindrift_archive_frames(archive, job->chosen.layer, &job->frames);
    if (job->frame_count == 0) {
        text others = {0};
        for (size_t i = 0; spindrift_archive_layer(archive, i); i++)
            text_add(&others, "%s%s", i ? ", " : ", only of ", spindrift_archive_layer(archive, i));
        error_set(job->err, BAD_INPUT,
                  "%s: it has no frames of %s%s; make them with spindrift run, or choose another "
                  "--layer",
                  job->folder, job->chosen.layer, text_string(&others));
        text_free(&others);
        return BAD_INPUT;
    }
    job->end = job->frame_count;
    if (job->options.frames)
        TRY(choose_range(job));
    if (job->pattern.digits == 0 && job->end - job->first > 1)
        return fail(job->err, BAD_INPUT,
                    "%s: one file cannot take %zu frames; put #### in the name for their numbers, "
                    "or choose one with --frames",
                    job->pattern.path, job->end - job->first);
    return OK;
}

static status export_with_device(export_job *job, spindrift_device *dev)
{
    spindrift_device *own = NULL;
    if (!dev)
        TRY(spindrift_device_open(job->options.device, &own, job->err));
    dev = dev ? dev : own;
    job->dev = dev->dev;
    device_report_to(dev->dev, job->err);
    status result = export_frames(job);
    device_report_to(dev->dev, &dev->idle);
    spindrift_device_close(own);
    return result;
}

status spindrift_export(spindrift_device *dev, const char *folder,
                        const spindrift_export_options *options, error *err)
{
    export_job job = {.folder = folder, .err = err, .outer = c_locale_enter()};
    spindrift_archive *archive = NULL;
    status result = read_options(options, &job);
    if (result == OK)
        result = spindrift_archive_open(folder, &archive, err);
    if (result == OK)
        result = choose_frames(&job, archive);
    if (result == OK)
        result = job.format->is_volume ? export_with_device(&job, dev) : export_frames(&job);
    spindrift_archive_close(archive);
    c_locale_leave(job.outer);
    return result;
}

status spindrift_export_check(const spindrift_export_options *options, error *err)
{
    export_job job = {.err = err, .outer = c_locale_enter()};
    status result = read_options(options, &job);
    c_locale_leave(job.outer);
    return result;
}
