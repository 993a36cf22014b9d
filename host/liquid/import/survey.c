#include "liquid/import/survey.h"

#include <limits.h>
#include <string.h>

enum { SHORTEST_RUN = 4 }; // frames, which give two second differences

static bool claims_rest(const point_file *points)
{
    for (size_t i = 0; points->velocity && i < 3 * points->count; i++)
        if (points->velocity[i] != 0)
            return false;
    return points->velocity != NULL;
}

static glimpse glimpse_of(const cache_frame *frame)
{
    const point_file *points = &frame->points;
    glimpse seen = {.count = points->count, .has_time = points->has_time, .time = points->time};
    if (points->count > 0) {
        seen.centroid = frame->centroid;
        seen.claims_rest = claims_rest(points);
        seen.body = quantile_box(points, 0.05);
        seen.reach = box_without_strays(points);
    }
    return seen;
}

typedef struct surveyor {
    cache *source;
    const shot *shot;
    const reporter *report;
    survey *seen;
    error *err;
} surveyor;

// Leaves *frame NULL where the survey must end.
static status look_at(const surveyor *job, int number, const cache_frame **frame)
{
    *frame = NULL;
    if (!cache_has(job->source, number))
        return OK;
    if (report_cancelled(job->report))
        return fail(job->err, CANCELLED, "stopped before the first frame");
    const cache_frame *got;
    status result = cache_get(job->source, number, &got, job->err);
    if (result != OK)
        return number >= job->shot->first_frame && number <= job->shot->last_frame ? result : OK;
    job->seen->frames[job->seen->count++] = glimpse_of(got);
    *frame = got;
    return OK;
}

static void release_before(const surveyor *job, int number)
{
    if (cache_files(job->source)) // a feed's first frames are still to be used
        cache_keep_only(job->source, number, INT_MAX);
}

// Whether more frames would tell nothing new about the frame rate.
static bool rate_is_settled(const survey *seen)
{
    if (seen->run < SHORTEST_RUN)
        return false;
    const glimpse *last = &seen->frames[seen->run - 1];
    double seconds = last->since_last.seconds;
    for (const glimpse *frame = last - 2; frame <= last; frame++)
        if (seconds == 0 || fabs(frame->since_last.seconds - seconds) > 0.002 * seconds)
            return false;
    return true;
}

static status survey_run(const surveyor *job, const cache_frame *before, int run)
{
    survey *seen = job->seen;
    while (seen->run < run && !rate_is_settled(seen)) {
        int number = before->number + 1;
        for (int ahead = 0; ahead < READ_AHEAD && seen->run + ahead < run; ahead++)
            cache_read_ahead(job->source, number + ahead);
        const cache_frame *frame;
        TRY(look_at(job, number, &frame));
        if (!frame)
            break;
        seen->frames[seen->run++].since_last = estimate_interval(before, frame, job->shot->spacing);
        release_before(job, number);
        before = frame;
    }
    return OK;
}

// A cache that ends sooner shows its last frame instead.
static status survey_later(const surveyor *job, int start)
{
    static const int offsets[SURVEY_LATER] = {8, 16, 24, 48};
    int numbers[SURVEY_LATER], count = 0, reached = start + job->seen->run - 1;
    for (int i = 0; i < SURVEY_LATER; i++) {
        int before = reached;
        while (reached < start + offsets[i] && cache_has(job->source, reached + 1))
            reached++;
        if (reached > before)
            numbers[count++] = reached;
    }
    for (int i = 0; i < count; i++) {
        release_before(job, numbers[i]);
        for (int ahead = i; ahead < i + READ_AHEAD && ahead < count; ahead++)
            cache_read_ahead(job->source, numbers[ahead]);
        const cache_frame *frame;
        TRY(look_at(job, numbers[i], &frame));
    }
    return OK;
}

status survey_cache(cache *source, const cache_frame *first, survey_depth depth, const shot *shot,
                    const reporter *report, survey *seen, error *err)
{
    *seen = (survey){.count = 1, .run = 1, .frames = {glimpse_of(first)}};
    seen->flat_axis = flat_axis(&first->points);
    seen->up = first->points.up;
    seen->up_is_certain = seen->up != 0 && !strstr(first->points.format, "geo");
    surveyor job = {source, shot, report, seen, err};
    int start = first->number;
    if (!first->points.velocity && !first->points.has_time && depth.run > SHORTEST_RUN)
        depth.run = SHORTEST_RUN;
    TRY(survey_run(&job, first, depth.run));
    return depth.looks_later ? survey_later(&job, start) : OK;
}

// The nearest usual rate, if it is within that fraction; else 0.
static double usual_rate(double fps, double tolerance)
{
    static const double usual[] = {1,  2,  4,  5,  8,  10,  12,  15,  20,  24,  25,  30,
                                   40, 48, 50, 60, 90, 100, 120, 200, 240, 250, 500, 1000};
    double best = usual[0];
    for (size_t i = 1; i < COUNT_OF(usual); i++)
        if (fabs(usual[i] - fps) < fabs(best - fps))
            best = usual[i];
    return fabs(best - fps) <= tolerance * fps ? best : 0;
}

static double rate_from_times(const survey *seen)
{
    const glimpse *first = seen->frames, *last = first + seen->run - 1;
    if (seen->run < 2 || !first->has_time || !last->has_time || last->time <= first->time)
        return 0;
    // A solver with steps of its own writes each frame up to a step late.
    double period = (last->time - first->time) / (seen->run - 1), jitter = 0;
    for (const glimpse *frame = first + 1; frame <= last; frame++)
        jitter = fmax(jitter, fabs(frame->time - frame[-1].time - period) / period);
    double usual = usual_rate(1 / period, 1e-4 + 2 * jitter / (seen->run - 1));
    return usual ? usual : round_to_digits(1 / period, 5);
}

// A mean, in which frames that were written late and early cancel. Intervals over which the
// velocities changed much are biased by the solver's own step, and count only if all are such. Nor
// do those count that are far from the clearest.
static double rate_from_motion(const survey *seen)
{
    double least = INFINITY, sum = 0, squares = 0, change = 0, count = 0;
    double clearest = 0;
    for (int i = 1; i < seen->run; i++) {
        interval step = seen->frames[i].since_last;
        if (step.seconds > 0 && step.change < least) {
            least = step.change;
            clearest = step.seconds;
        }
    }
    for (int i = 1; i < seen->run; i++) {
        interval step = seen->frames[i].since_last;
        if (step.seconds > 0.7 * clearest && 0.7 * step.seconds < clearest &&
            step.change <= fmax(0.5, 1.5 * least)) {
            sum += step.seconds;
            squares += step.seconds * step.seconds;
            change += step.change;
            count++;
        }
    }
    if (count == 0)
        return 0;
    double mean = sum / count, scatter = sqrt(fmax(0, squares / count - mean * mean)) / mean;
    double usual = usual_rate(1 / mean, 0.005 + 2 * scatter / sqrt(count) + 0.05 * change / count);
    return usual ? usual : round_to_digits(1 / mean, 3);
}

// The centroid's second difference over three frames from `first`; zero if particles came or went.
static vec3 centroid_bend(const survey *seen, int first)
{
    const glimpse *a = seen->frames + first, *b = a + 1, *c = a + 2;
    if (first + 2 >= seen->run || a->count != b->count || b->count != c->count)
        return (vec3){0};
    return vec3_sub(vec3_sub(c->centroid, b->centroid), vec3_sub(b->centroid, a->centroid));
}

static bool points_down(vec3 bend, int up)
{
    return -bend.at[up] > 0.97 * vec3_length(bend);
}

double survey_free_fall(const survey *seen, int up)
{
    vec3 first = centroid_bend(seen, 0), second = centroid_bend(seen, 1);
    bool is_steady = vec3_length(vec3_sub(first, second)) <= 0.02 * vec3_length(first);
    return is_steady && points_down(first, up) ? vec3_length(first) : 0;
}

// Free fall is by g / fps^2 a frame.
static double rate_from_fall(const survey *seen, double gravity, int up)
{
    double fall = survey_free_fall(seen, up);
    return gravity > 0 && fall > 0 ? usual_rate(sqrt(gravity / fall), 0.02) : 0;
}

const char *survey_frame_rate(const survey *seen, double gravity, int up, double *fps)
{
    if ((*fps = rate_from_times(seen)) > 0)
        return "from the times that the cache records";
    if ((*fps = rate_from_motion(seen)) > 0)
        return "estimated from velocity against displacement";
    if ((*fps = rate_from_fall(seen, gravity, up)) > 0)
        return "estimated from how fast the liquid falls";
    *fps = 24;
    return "the default, as the cache does not show its rate";
}

// Liquid that slumps sinks at the top and gets thinner, along the up axis alone. Gives the most
// that it does so, as a fraction of its first height.
static double slump(const survey *seen, int axis, double spacing)
{
    const bounds *first = &seen->frames[0].body;
    double most = 0;
    for (int i = 1; i < seen->count; i++) {
        const bounds *later = &seen->frames[i].body;
        double top = first->max.at[axis] - later->max.at[axis];
        double bottom = first->min.at[axis] - later->min.at[axis];
        if (seen->frames[i].count > 0)
            most = fmax(most, fmin(top, top - bottom));
    }
    return most / (first->max.at[axis] - first->min.at[axis] + spacing);
}

static int up_from_motion(const survey *seen, double spacing)
{
    for (int up = 1; up <= 2; up++) {
        vec3 bend = centroid_bend(seen, 0);
        if (points_down(bend, up) && vec3_length(bend) > 0.01 * spacing)
            return up;
    }
    for (int up = 1; up <= 2; up++)
        if (slump(seen, up, spacing) > fmax(0.15, 2 * slump(seen, 3 - up, spacing)))
            return up;
    return 0;
}

const char *survey_up_axis(const survey *seen, double spacing, int *up)
{
    *up = seen->up;
    if (seen->up_is_certain)
        return "as in the program that wrote the cache";
    if ((*up = up_from_motion(seen, spacing)))
        return "from the way the liquid falls";
    if ((*up = seen->up))
        return "as is usual in this format";
    if (seen->flat_axis > 0) {
        *up = 3 - seen->flat_axis;
        return "from the plane of this two-dimensional cache";
    }
    const glimpse *last = &seen->frames[seen->count - 1];
    vec3 size = vec3_sub(last->body.max, last->body.min);
    *up = size.z < 0.8 * size.y ? 2 : 1;
    if (*up == 2 || size.y < 0.8 * size.z)
        return "from the way the liquid lies";
    return "the default, as the cache does not show it";
}

bounds survey_extent(const survey *seen, double spacing)
{
    bounds box = seen->frames[0].reach;
    for (int axis = 0; axis < 3; axis++) {
        for (const glimpse *frame = seen->frames; frame < seen->frames + seen->count; frame++)
            if (frame->count > 0) {
                box.min.at[axis] = fmin(box.min.at[axis], frame->reach.min.at[axis]);
                box.max.at[axis] = fmax(box.max.at[axis], frame->reach.max.at[axis]);
            }
        // Out to the particles' edges, in tenths of a spacing.
        double step = spacing / 10;
        box.min.at[axis] = round_to_digits(step * (round(box.min.at[axis] / step) - 5), 12);
        box.max.at[axis] = round_to_digits(step * (round(box.max.at[axis] / step) + 5), 12);
    }
    return box;
}
