#include "liquid/import/doubts.h"

// Some exporters write the attribute and never fill it.
static void doubt_velocities(const survey *seen, const shot *shot, const reporter *report)
{
    for (const glimpse *frame = seen->frames + 1; frame < seen->frames + seen->run; frame++) {
        double moved = vec3_length(vec3_sub(frame->centroid, frame[-1].centroid));
        if (frame->claims_rest && frame[-1].claims_rest && frame->count == frame[-1].count &&
            moved > 0.01 * shot->spacing) {
            report_warning(report,
                           "the cache's velocities are all zero though its particles move, so it "
                           "makes no whitewater; to work them out, --set "
                           "liquid.use_velocities=false");
            return;
        }
    }
}

// A solver with steps of its own writes frames a little late, which is harmless.
static void doubt_times(const survey *seen, const reporter *report)
{
    double shortest = INFINITY, longest = 0;
    for (const glimpse *frame = seen->frames + 1; frame < seen->frames + seen->run; frame++)
        if (frame->has_time && frame[-1].has_time) {
            shortest = fmin(shortest, frame->time - frame[-1].time);
            longest = fmax(longest, frame->time - frame[-1].time);
        }
    if (longest > 0 && longest > 1.5 * shortest)
        report_warning(report,
                       "the cache's frames are from %.3g to %.3g s apart, but are taken to be "
                       "evenly spaced; export them at a fixed rate",
                       shortest, longest);
}

// All else scales with the spacing, so the right gravity is all that another unit needs.
static void doubt_units(const survey *seen, const shot *shot, const reporter *report)
{
    double fall = survey_free_fall(seen, shot->up), gravity = vec3_length(shot->gravity);
    double acceleration = fall * shot->fps * shot->fps;
    if (fall > 0.01 * shot->spacing && gravity > 0 && acceleration > 3 * gravity)
        report_warning(
            report,
            "the liquid falls at %.3g m/s^2, and gravity is %.3g; check fps, or if the "
            "cache's lengths are not metres, --set liquid.length_unit=UNIT or --set gravity=%g",
            acceleration, gravity, round_to_digits(acceleration, 3));
}

static void doubt_precision(const survey *seen, const shot *shot, const reporter *report)
{
    const bounds *box = &seen->frames[0].body;
    double farthest = 0;
    for (int axis = 0; axis < 3; axis++)
        farthest = fmax(farthest, fmax(fabs(box->min.at[axis]), fabs(box->max.at[axis])));
    double step = ldexp(farthest, -23); // between floats, at most
    if (step > shot->spacing / 32)
        report_warning(report,
                       "the liquid lies %.3g m from the origin, where 32-bit positions are up to "
                       "%.2g m apart, too coarse for a spacing of %g m; export it nearer the "
                       "origin, or move it there with liquid.offset",
                       farthest, step, shot->spacing);
}

void report_doubts(const survey *seen, const shot *shot, const reporter *report)
{
    doubt_velocities(seen, shot, report);
    doubt_times(seen, report);
    doubt_units(seen, shot, report);
    doubt_precision(seen, shot, report);
}
