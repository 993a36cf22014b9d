// The scene's waves as a list of simple ones, and the margins that make and absorb them.
#include "liquid/ocean/parts.h"

#include <stdlib.h>

enum {
    SPECTRUM_WAVES = 24, // of an irregular sea
    FEWEST_COLUMNS = 10  // in a wavelength, under which it fades within a few
};

#define RAMP_PERIODS 2.0
#define SOLITARY_LEAD 4.0 // its height is 1/745 so far from the crest, in units of its width
#define BREAKING 0.78     // height over depth (McCowan)
#define HALF_HEIGHT 0.8813735870195430 // where 1 / cosh^2 is a half

struct planned_wave {
    sea_wave shown;
    double phase, frequency; // at the first frame
    double start, ramp;      // s; the second is 0 for a wave that has its full height at once
};

static const wave_settings *wave_at(key_list list, size_t index)
{
    return (const wave_settings *)list.items + index;
}

// The margin's number, from that of a side of the domain.
static int margin_of(int side)
{
    return side < 2 ? side : 2 + side % 2;
}

static bool is_made_at_side(const wave_settings *given)
{
    return !given->has_center;
}

int ocean_open_sides(const shot *shot, const ocean_settings *sea)
{
    int sides = (shot->domain.open & 3) | (shot->domain.open >> 2 * level_axis(shot, 1) & 3) << 2;
    for (size_t i = 0; i < sea->waves.count; i++)
        if (is_made_at_side(wave_at(sea->waves, i)))
            sides |= 1 << margin_of(wave_at(sea->waves, i)->side);
    return sides;
}

status ocean_check_waves(const shot *shot, const ocean_settings *sea, error *err)
{
    for (size_t i = 0; i < sea->waves.count; i++) {
        const wave_settings *given = wave_at(sea->waves, i);
        if (given->side / 2 == shot->up)
            return fail(err, BAD_INPUT,
                        "liquid.ocean.waves[%zu].side is along %c, which is up; name a level side, "
                        "such as -x",
                        i, "xyz"[shot->up]);
        for (int k = 0; k < 2 && given->has_center; k++) {
            int axis = level_axis(shot, k);
            if (given->center[k] < shot->domain.min.at[axis] ||
                given->center[k] > shot->domain.max.at[axis])
                return fail(
                    err, BAD_INPUT,
                    "liquid.ocean.waves[%zu].center lies outside the domain along %c; move it in",
                    i, "xyz"[axis]);
        }
    }
    return OK;
}

// Of still water: where the wave starts, or the mean along the wet part of its side.
static double depth_for(const ocean *o, const float *bed, const wave_settings *given)
{
    int margin = margin_of(given->side), first[2], last[2], wet = 0;
    for (int k = 0; k < 2; k++) {
        int end = o->layout.size[k] - 1;
        first[k] = margin == 2 * k + 1 ? end : 0;
        last[k] = margin == 2 * k ? 0 : end;
        if (given->has_center)
            first[k] = last[k] =
                (int)fmin(fmax((given->center[k] - o->grid.origin[k]) / o->grid.cell, 0), end);
    }
    double sum = 0;
    for (int i = first[0]; i <= last[0]; i++)
        for (int j = first[1]; j <= last[1]; j++) {
            double depth = o->rules.level - bed[o->layout.first + i * o->layout.row + j];
            sum += depth > o->rules.dry ? depth : 0;
            wet += depth > o->rules.dry;
        }
    return wet ? sum / wet : 0;
}

// Turns it from its side's inward direction, counter-clockwise as seen from above. It also comes in
// through an open side that it then runs away from.
static void aim(const ocean *o, const wave_settings *given, double degrees, sea_wave *w)
{
    const shot *shot = o->context->shot;
    vec3 inward = {{0, 0, 0}}, turn = {{0, 0, 0}};
    inward.at[given->side / 2] = given->side % 2 ? -1 : 1;
    turn.at[shot->up] = degrees;
    vec3 heading = noticeable(turned(turn_by_degrees(turn), inward));
    for (int k = 0; k < 2; k++) {
        w->heading[k] = (float)heading.at[level_axis(shot, k)];
        if (w->heading[k] != 0 && is_made_at_side(given))
            w->where |= 1 << (2 * k + (w->heading[k] < 0));
    }
}

// Over the ground.
static double speed_of(const ocean *o, const sea_wave *w)
{
    return sqrt((double)o->rules.gravity * w->depth) + (double)o->rules.current[0] * w->heading[0] +
           (double)o->rules.current[1] * w->heading[1];
}

// A repeatable number in [0, 1), by SplitMix64.
static double draw(uint64_t *state)
{
    uint64_t bits = *state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return (double)((bits ^ bits >> 31) >> 11) * 0x1p-53;
}

// Over the peak's: the frequency below which the spectrum of Pierson and Moskowitz has this share
// of its energy. The logarithm comes from square roots, which every C library rounds alike.
static double spectrum_frequency(double share)
{
    enum { ROOTS = 24 };
    for (int k = 0; k < ROOTS; k++)
        share = sqrt(share);
    return sqrt(sqrt(1.25 / ((1 - share) * (1 << ROOTS))));
}

static void plan_train(const ocean *o, const wave_settings *given, size_t index, double length,
                       planned_wave *list)
{
    bool is_irregular = given->kind == WAVE_IRREGULAR;
    uint64_t random = (uint64_t)o->context->shot->seed << 32 | index;
    planned_wave whole = *list;
    whole.ramp = given->developed ? 0 : RAMP_PERIODS * length / speed_of(o, &whole.shown);
    whole.shown.kind = WAVE_REGULAR;
    for (int k = 0; k < (is_irregular ? SPECTRUM_WAVES : 1); k++) {
        planned_wave *p = list + k;
        double number = 1 / length, angle = given->angle;
        *p = whole;
        p->shown.amplitude = (float)(given->height / 2);
        if (is_irregular) { // equal shares of the energy, but for the last twentieth, which is too
                            // short
            number *= spectrum_frequency(0.95 * (k + 0.1 + 0.8 * draw(&random)) / SPECTRUM_WAVES);
            double left = draw(&random), right = draw(&random);
            angle = fmin(
                fmax(angle + (given->has_spread ? given->spread : USUAL_SPREAD) * (left - right),
                     -WIDEST_ANGLE),
                WIDEST_ANGLE);
            p->phase = draw(&random);
            p->shown.amplitude = (float)(given->height / sqrt(8.0 * SPECTRUM_WAVES));
        }
        p->shown.where = given->developed ? IN_FIRST_FRAME : 0;
        aim(o, given, angle, &p->shown);
        p->shown.number = (float)number;
        p->frequency = p->shown.number * speed_of(o, &p->shown);
    }
}

// Boussinesq's shape, unless it has a length. From a side, it starts just short of the nearest
// corner.
static void plan_crest(const ocean *o, const wave_settings *given, planned_wave *p)
{
    sea_wave *w = &p->shown;
    double depth = w->depth;
    w->amplitude = (float)given->height;
    w->number = (float)(given->has_length ? 2 * HALF_HEIGHT / given->length
                                          : sqrt(0.75 * fabs(given->height) / depth) / depth);
    for (int k = 0; k < 2; k++)
        w->center[k] = given->has_center   ? (float)(given->center[k] - o->grid.origin[k])
                       : w->heading[k] < 0 ? (float)o->grid.size[k] * o->grid.cell
                                           : 0;
    w->where |= given->has_center ? IN_FIRST_FRAME : 0;
    p->frequency = w->number * speed_of(o, w);
    if (!given->has_center)
        p->phase = -SOLITARY_LEAD - p->frequency * given->start;
}

static void warn_of_wave(const ocean *o, size_t index, double height, double depth, double length)
{
    const reporter *report = &o->context->report;
    if (length < FEWEST_COLUMNS * o->grid.cell)
        report_warning(report,
                       "liquid.ocean.waves[%zu] is only %.3g columns long, and will soon fade; "
                       "make it longer, "
                       "or lower liquid.spacing",
                       index, length / o->grid.cell);
    if (fabs(height) > BREAKING * depth)
        report_warning(report,
                       "liquid.ocean.waves[%zu] is %.3g m high in %.3g m of water, and will break "
                       "at once; lower it",
                       index, height, depth);
}

static status plan_wave(ocean *o, const float *bed, size_t index)
{
    const wave_settings *given = wave_at(ocean_settings_of(o)->waves, index);
    planned_wave *p = o->waves.plans + o->waves.count;
    *p = (planned_wave){.shown = {.kind = given->kind, .depth = (float)depth_for(o, bed, given)},
                        .start = given->start};
    if (p->shown.depth == 0)
        return fail(o->context->err, BAD_INPUT,
                    "liquid.ocean.waves[%zu]: the sea is dry at its %s; move it, or raise "
                    "liquid.ocean.level",
                    index, given->has_center ? "center" : "side");
    if (given->kind != WAVE_HUMP)
        aim(o, given, given->angle, &p->shown);
    double speed = speed_of(o, &p->shown),
           length = given->has_period ? given->period * speed : given->length;
    if (speed <= 0)
        return fail(o->context->err, BAD_INPUT,
                    "liquid.ocean.waves[%zu] cannot run against so fast a current; slow that, or "
                    "turn the wave",
                    index);
    if (given->kind == WAVE_REGULAR || given->kind == WAVE_IRREGULAR) {
        plan_train(o, given, index, length, p);
    } else {
        plan_crest(o, given, p);
        length = 2 * SOLITARY_LEAD / p->shown.number;
    }
    warn_of_wave(o, index, given->height, p->shown.depth, length);
    o->waves.count += given->kind == WAVE_IRREGULAR ? SPECTRUM_WAVES : 1;
    return OK;
}

status ocean_plan_waves(ocean *o)
{
    size_t given = ocean_settings_of(o)->waves.count, room = given * SPECTRUM_WAVES + 1;
    o->waves.plans = arena_take(&o->memory, room * sizeof *o->waves.plans);
    o->waves.shown = arena_take(&o->memory, room * sizeof *o->waves.shown);
    size_t bytes = given ? (size_t)o->layout.span * sizeof(float) : 0;
    float *bed = malloc(bytes + 1);
    status result = bed && o->waves.plans && o->waves.shown ? buffer_read(o->bed, 0, bytes, bed)
                                                            : fail_host_memory(o->context->err);
    for (size_t i = 0; i < given && result == OK; i++)
        result = plan_wave(o, bed, i);
    free(bed);
    TRY(result);
    if (ocean_open_sides(o->context->shot, ocean_settings_of(o)))
        TRY(ocean_add_array(o, "sea's margins", 1, &o->waves.split));
    return buffer_create(o->context->owner, "sea's waves", room * sizeof(sea_wave), &o->waves.list);
}

static double amplitude_at(const planned_wave *p, double time)
{
    double t = p->ramp > 0 ? fmin(fmax((time - p->start) / p->ramp, 0), 1) : 1;
    return t > 1e-6 ? p->shown.amplitude * t * t * (3 - 2 * t) : 0;
}

// Phases are worked out here, in doubles, so that they stay sharp however long the shot.
status ocean_time_waves(ocean *o, double from, double to)
{
    for (size_t i = 0; i < o->waves.count; i++) {
        const planned_wave *p = o->waves.plans + i;
        sea_wave *w = o->waves.shown + i;
        double phase = p->phase + p->frequency * from;
        *w = p->shown;
        w->phase = (float)(w->kind == WAVE_REGULAR ? phase - floor(phase) : phase);
        w->frequency = (float)p->frequency;
        w->amplitude = (float)amplitude_at(p, from);
        w->growth =
            to > from ? (float)((amplitude_at(p, to) - amplitude_at(p, from)) / (to - from)) : 0;
    }
    return o->waves.count ? buffer_write_later(o->waves.list, 0, o->waves.count * sizeof(sea_wave),
                                               o->waves.shown)
                          : OK;
}

status ocean_fill(ocean *o)
{
    TRY(ocean_time_waves(o, 0, 0));
    return LAUNCH(o->context->dev, "ocean_fill", ocean_items(o), BY_VALUE(o->grid),
                  BY_VALUE(o->layout), BY_VALUE(o->rules), o->waves.list, o->waves.count, o->bed,
                  o->depth, o->flow, o->waves.split);
}

status ocean_absorb(ocean *o, double rate, double time, double lead)
{
    return LAUNCH(o->context->dev, "ocean_absorb", o->waves.split ? ocean_items(o) : 0,
                  BY_VALUE(o->grid), BY_VALUE(o->layout), BY_VALUE(o->rules), rate, o->waves.list,
                  o->waves.count, time, lead, o->bed, o->ledge, o->flux, o->depth, o->flow,
                  o->waves.split);
}
