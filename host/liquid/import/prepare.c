// Completes the shot from a cache, and reports each value that it supplies.
#include "liquid/import/import.h"

#include "base/text.h"
#include "liquid/import/doubts.h"

#define EARTH_GRAVITY 9.81

typedef struct preparation {
    shot *shot;
    shot_given given;
    liquid_settings *settings;
    const reporter *report;
    error *err;
    cache *source;
} preparation;

// Frees the value.
static status assume(const preparation *job, const char *name, text *value, const char *reason)
{
    status result = text_status(value, job->err);
    if (result == OK && job->report->assume)
        job->report->assume(job->report->context, name, text_string(value), reason);
    text_free(value);
    return result;
}

static status assume_number(const preparation *job, const char *name, double number,
                            const char *reason)
{
    text value = {0};
    text_add_number(&value, number);
    return assume(job, name, &value, reason);
}

static status assume_box(const preparation *job, const char *name, bounds box, const char *reason)
{
    text value = {0};
    for (int i = 0; i < 6; i++) {
        text_add(&value, i == 0 ? "{min: [" : i == 3 ? "], max: [" : ", ");
        text_add_number(&value, i < 3 ? box.min.at[i] : box.max.at[i - 3]);
    }
    text_add(&value, "]}");
    return assume(job, name, &value, reason);
}

static status settle_frames(const preparation *job)
{
    const sequence *files = cache_files(job->source);
    shot *shot = job->shot;
    if (!files)
        return OK;
    if (files->others[0])
        report_warning(
            job->report, "reading %s%s%s, and passing over %s; to read another, name its pattern",
            files->prefix, files->files->digits ? "#" : "", files->suffix, files->others);
    if (!job->given.frames) {
        shot->first_frame = files->files[0].frame;
        shot->last_frame = files->files[files->count - 1].frame;
    }
    TRY(sequence_check_range(files, shot->first_frame, shot->last_frame, job->err));
    if (job->given.frames)
        return OK;
    text value = {0};
    text_add(&value, "%d-%d", shot->first_frame, shot->last_frame);
    return assume(job, "frames", &value, "the cache's files");
}

// Estimates start where the cache does, so that they do not depend on which frames are asked for.
static status find_first_liquid(const preparation *job, const cache_frame **first)
{
    int start = job->shot->first_frame;
    while (cache_has(job->source, start - 1))
        start--;
    status result = cache_first_filled(job->source, start, first, job->err);
    if (result == OK || start == job->shot->first_frame)
        return result;
    return cache_first_filled(job->source, job->shot->first_frame, first, job->err);
}

static status settle_spacing(const preparation *job, const cache_frame *first)
{
    liquid_settings *settings = job->settings;
    if (!settings->has_spacing) {
        double recorded = first->points.spacing;
        settings->spacing = recorded > 0 ? round_to_digits(recorded, 6)
                                         : round_to_digits(estimate_spacing(&first->points), 3);
        if (settings->spacing == 0) {
            char name[PATH_LIMIT];
            cache_name_frame(job->source, first->number, name);
            return fail(job->err, BAD_INPUT,
                        "%s: its particles are all in one place, which does not show their "
                        "spacing; give it with --set liquid.spacing=METRES",
                        name);
        }
        settings->has_spacing = true;
        TRY(assume_number(job, "liquid.spacing", settings->spacing,
                          recorded > 0 ? "half of Blender's cell"
                                       : "estimated from the particles' neighbours"));
    }
    job->shot->spacing = settings->spacing;
    return OK;
}

// The box around the cells inside the wall layer. Gives whether it is the tank itself.
static bool blender_tank(const uni_config *config, bounds *box)
{
    for (int corner = 0; corner < 8; corner++) {
        vec3 in_cells;
        for (int axis = 0; axis < 3; axis++)
            in_cells.at[axis] = corner >> axis & 1 ? config->cells[axis] - 1 : 1;
        vec3 place = uni_to_world(config, in_cells);
        for (int axis = 0; axis < 3; axis++) {
            double value = round(place.at[axis] * 1e7) / 1e7;
            box->min.at[axis] = corner ? fmin(box->min.at[axis], value) : value;
            box->max.at[axis] = corner ? fmax(box->max.at[axis], value) : value;
        }
    }
    bool is_aligned = true;
    for (int axis = 0; axis < 3; axis++) {
        vec3 along = config->axes[axis];
        is_aligned &= fabs(along.x) + fabs(along.y) + fabs(along.z) < 1.0001;
    }
    return is_aligned;
}

// A tank that is turned, or that moves, cannot be the scene's domain.
static status settle_tank(const preparation *job, const cache_frame *first)
{
    shot *shot = job->shot;
    import_settings *import = &job->settings->import;
    bounds tank;
    bool is_aligned = blender_tank(&first->config, &tank);
    if (is_aligned && !job->given.domain) {
        shot->has_domain = true;
        shot->domain = (domain_settings){.min = tank.min, .max = tank.max, .grip = USUAL_GRIP};
        return assume_box(job, "domain", tank, "Blender's tank, inside its layer of wall cells");
    }
    if (shot->has_domain || import->has_extent)
        return OK;
    import->has_extent = true;
    import->extent = tank;
    return assume_box(job, "liquid.extent", tank,
                      "around Blender's tank, which is turned and so cannot be the domain");
}

// Velocities reach a few cells beyond the liquid, so this is a little over the deep particles.
static size_t expected_count(const cache_frame *first)
{
    size_t cells = 1, wet = 0;
    for (int axis = 0; axis < 3; axis++)
        cells *= (size_t)first->config.cells[axis];
    for (size_t cell = 0; first->grid_velocity && cell < cells; cell++)
        wet += first->grid_velocity[3 * cell + 2] != 0;
    return first->points.count + 8 * wet;
}

static void warn_of_gaps(const preparation *job, const cache_frame *first)
{
    char name[PATH_LIMIT];
    cache_name_frame(job->source, first->number, name);
    if (first->points.doubt)
        report_warning(job->report, "%s: %s", name, first->points.doubt);
    if (first->wall_count > 0)
        report_warning(job->report,
                       "%s: left out %zu of %zu particles, whose Type marks them as walls or "
                       "bodies; name those under `solids` to have them in the shot",
                       name, first->wall_count, first->wall_count + first->points.count);
    if (!first->points.velocity && !cache_has(job->source, first->number + 1) &&
        !cache_has(job->source, first->number - 1))
        report_warning(job->report,
                       "%s: it has no velocities, and no next frame to work them out from, so the "
                       "liquid is taken to be at rest",
                       name);
}

static status settle_motion(const preparation *job, const survey *seen)
{
    shot *shot = job->shot;
    if (!job->given.up) {
        const char *reason = survey_up_axis(seen, shot->spacing, &shot->up);
        text value = {0};
        text_add(&value, "%c", "xyz"[shot->up]);
        TRY(assume(job, "up", &value, reason));
    }
    if (!job->given.gravity) {
        shot->gravity = (vec3){0};
        shot->gravity.at[shot->up] = -EARTH_GRAVITY;
        TRY(assume_number(job, "gravity", EARTH_GRAVITY,
                          "the Earth's, as caches do not record it"));
    }
    if (job->given.fps || !cache_files(job->source))
        return OK;
    const char *reason = survey_frame_rate(seen, vec3_length(shot->gravity), shot->up, &shot->fps);
    return assume_number(job, "fps", shot->fps, reason);
}

static status settle_extent(const preparation *job, const survey *seen)
{
    shot *shot = job->shot;
    import_settings *import = &job->settings->import;
    if (!import->has_extent && !shot->has_domain) {
        import->has_extent = true;
        import->extent = survey_extent(seen, shot->spacing);
        TRY(assume_box(job, "liquid.extent", import->extent,
                       "where the early frames reach, without strays"));
    }
    shot->extent =
        import->has_extent ? import->extent : (bounds){shot->domain.min, shot->domain.max};
    return OK;
}

static survey_depth depth_to_survey(const preparation *job)
{
    if (!cache_files(job->source) || cache_is_blender(job->source))
        return (survey_depth){.run = 2};
    bool lacks_extent = !job->shot->has_domain && !job->settings->import.has_extent;
    bool looks_later = !job->given.up || lacks_extent;
    return (survey_depth){looks_later || !job->given.fps ? SURVEY_RUN : 1, looks_later};
}

static status prepare_from(const preparation *job)
{
    shot *shot = job->shot;
    const cache_frame *first;
    TRY(settle_frames(job));
    TRY(find_first_liquid(job, &first));
    cache_read_ahead(job->source, first->number + 1);
    warn_of_gaps(job, first);
    TRY(settle_spacing(job, first));
    if (cache_is_blender(job->source))
        TRY(settle_tank(job, first));
    shot->liquid_count = expected_count(first);

    survey seen;
    TRY(survey_cache(job->source, first, depth_to_survey(job), shot, job->report, &seen, job->err));
    for (int i = 0; i < seen.count; i++)
        if (seen.frames[i].count > shot->liquid_count)
            shot->liquid_count = seen.frames[i].count;
    TRY(settle_motion(job, &seen));
    report_doubts(&seen, shot, job->report);
    return settle_extent(job, &seen);
}

status import_prepare(shot *shot, shot_given given, liquid_settings *settings,
                      const reporter *report, error *err)
{
    preparation job = {shot, given, settings, report, err, NULL};
    TRY(cache_open(settings, shot->first_frame, shot->last_frame, &job.source, err));
    status result = prepare_from(&job);
    cache_close(job.source);
    return result;
}
