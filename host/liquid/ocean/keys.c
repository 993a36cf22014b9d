#include "liquid/ocean/settings.h"

#include "liquid/ocean/wave.h"
#include "solids/shapes.h"

enum { WAVE_LIMIT = 32 };

static status check_train(const wave_settings *wave, error *err)
{
    if (wave->has_period == wave->has_length)
        return fail(err, BAD_INPUT,
                    "these waves need either `period` or `length`; give one of them");
    if (wave->has_center)
        return fail(err, BAD_INPUT,
                    "`center` is for a solitary wave or a hump; to start with waves in the sea, "
                    "set `developed: true`");
    if (wave->height < 0)
        return fail(err, BAD_INPUT, "the height is from trough to crest; give one above 0");
    return OK;
}

static status check_crest(const wave_settings *wave, error *err)
{
    if (wave->has_period || wave->developed)
        return fail(err, BAD_INPUT,
                    "`period` and `developed` are for regular and irregular waves; remove them");
    if (wave->kind == WAVE_HUMP && !(wave->has_center && wave->has_length))
        return fail(err, BAD_INPUT, "a hump needs a `center` and a `length`; add them");
    if (wave->kind == WAVE_HUMP && (wave->side != 0 || wave->angle != 0))
        return fail(err, BAD_INPUT, "a hump spreads every way; remove `side` and `angle`");
    return OK;
}

static status check_wave(const void *settings, error *err)
{
    const wave_settings *wave = settings;
    if (fabs(wave->height) < 1e-9)
        return fail(err, BAD_INPUT,
                    "a wave with no height does nothing; give it one, or remove it");
    if (wave->has_spread && wave->kind != WAVE_IRREGULAR)
        return fail(err, BAD_INPUT,
                    "`spread` is for irregular waves; set `kind: irregular`, or remove it");
    if (wave->start > 0 && (wave->developed || wave->has_center))
        return fail(err, BAD_INPUT, "this wave is in the sea from the first frame; remove `start`");
    return wave->kind == WAVE_REGULAR || wave->kind == WAVE_IRREGULAR ? check_train(wave, err)
                                                                      : check_crest(wave, err);
}

#define KEYS_OF wave_settings
static const key wave_keys[] = {
    KEY_CHOICE(
        kind, .choices = CHOICES("regular", "irregular", "solitary", "hump"), .fallback = "regular",
        .help = "A swell, a natural sea, one travelling crest, or a round heap that is let go"),
    KEY_REAL(height, .unit = "m", .required = true, .min = -1e6, .max = 1e6,
             .help = "From trough to crest, or from still water for a single crest. Of an "
                     "irregular sea, the mean of the highest third"),
    KEY_REAL(period, .unit = "s", .min = 1e-6, .max = 1e9, .given = GIVEN(has_period),
             .help = "Of an irregular sea, the peak's"),
    KEY_REAL(length, .unit = "m", .min = 1e-6, .max = 1e9, .given = GIVEN(has_length),
             .automatic = "from the period, or a solitary wave's own",
             .help = "In place of the period. Of a single crest, its width at half its height"),
    KEY_CHOICE(side, .choices = SIDE_NAMES, .fallback = "-x",
               .help = "That it comes from. A side that makes waves also lets them out"),
    KEY_REAL(angle, .unit = "degrees", .fallback = "0", .min = -WIDEST_ANGLE, .max = WIDEST_ANGLE,
             .help = "Turns its way, counter-clockwise as seen from above"),
    KEY_REAL(spread, .unit = "degrees", .min = 0, .max = WIDEST_ANGLE, .given = GIVEN(has_spread),
             .automatic = "30",
             .help = "How far an irregular sea's directions stray to either side"),
    KEY_REAL(start, .unit = "s", .fallback = "0", .min = 0, .max = 1e9,
             .help = "After the first frame. Waves then grow for two periods"),
    KEY_BOOL(developed, .fallback = "false",
             .help = "The waves already fill the sea in the first frame"),
    KEY_PAIR(center, .unit = "m", .min = -1e9, .max = 1e9, .given = GIVEN(has_center),
             .automatic = "it comes in from its side",
             .help =
                 "Where a single crest is in the first frame, along x and the other level axis"),
    {0}};
#undef KEYS_OF

status ocean_check_keys(const void *settings, error *err)
{
    const ocean_settings *sea = settings;
    if (sea->waves.count > WAVE_LIMIT)
        return fail(
            err, BAD_INPUT,
            "there are %zu waves, and the limit is %d; use `kind: irregular` for a mixed sea",
            sea->waves.count, WAVE_LIMIT);
    return OK;
}

#define KEYS_OF ocean_settings
const key ocean_keys[] = {
    KEY_REAL(level, .unit = "m", .required = true, .help = "Of the still water, along `up`"),
    KEY_INTEGER(refine, .fallback = "1", .min = 1, .max = 4,
                .help = "The height field has so many columns along the side of a grid cell"),
    KEY_REAL(friction, .fallback = "0", .min = 0, .max = 1,
             .help = "The bed's drag coefficient: 0.003 for sand, 0.02 for a reef"),
    KEY_PAIR(current, .unit = "m/s", .fallback = "[0, 0]", .min = -1e3, .max = 1e3,
             .help = "Along x and the other level axis: at the start, and beyond the open sides"),
    KEY_LIST(waves, wave_settings, .keys = wave_keys, .check = check_wave, .help = "They add up"),
    KEY_SECTION(box, .keys = sea_box_keys, .given = GIVEN(has_box),
                .help = "Where the sea has a grid and particles. Without it the height field runs "
                        "alone"),
    {0}};
#undef KEYS_OF
