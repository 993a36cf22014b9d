#include "whitewater/settings.h"

#define SPEED "sqrt(g spacing)"
#define TIME "sqrt(spacing/g)"
#define RATE "sqrt(g/spacing)"

#define KEYS_OF whitewater_settings
const key whitewater_keys[] = {
    KEY_REAL(amount, .fallback = "1", .max = 1000, .help = "Scales how much whitewater is made"),
    KEY_REAL(spray, .fallback = "1", .max = 100, .help = "Scales the spray; 0 for none"),
    KEY_REAL(foam, .fallback = "1", .max = 100, .help = "Scales the foam; 0 for none"),
    KEY_REAL(bubbles, .fallback = "1", .max = 100, .help = "Scales the bubbles; 0 for none"),
    KEY_REAL(mist, .fallback = "1", .max = 100,
             .help = "Scales the mist that fast spray sheds; 0 for none"),
    KEY_CHOICE(method, .choices = CHOICES("grid", "particles"), .fallback = "grid",
               .help = "Where the potentials are worked out; the grid is faster"),
    KEY_VECTOR(wind, .unit = "m/s", .fallback = "[0, 0, 0]", .min = -1e6, .max = 1e6,
               .help = "The air's velocity, which carries mist and pushes spray"),
    KEY_BOOL(save_potentials, .fallback = "false",
             .help = "Writes /potentials into each frame, to show why the liquid emits"),

    KEY_REAL(cell_size, .unit = "spacing", .fallback = "2", .min = 1.5, .max = 8,
             .help = "The grid's cell, and so the scale at which the liquid is looked at"),
    KEY_PAIR(trapped_air, .unit = RATE, .fallback = "[0.1, 0.5]", .max = 1e6,
             .help = "The rates of shear and collision at which this potential is 0 and 1"),
    KEY_PAIR(wave_crest, .unit = "1/spacing", .fallback = "[0.1, 0.4]", .max = 1e6,
             .help = "The curvatures at which this potential is 0 and 1"),
    KEY_PAIR(kinetic_energy, .unit = "g spacing", .fallback = "[1, 6]", .max = 1e9,
             .help = "The energies per unit mass at which this potential is 0 and 1"),
    KEY_PAIR(impact, .unit = RATE, .fallback = "[0.03, 0.08]", .min = -1e6, .max = 1e6,
             .help =
                 "The rates of closing, beyond free fall's, at which births start and are full"),
    KEY_PAIR(breaking, .fallback = "[0.15, 0.4]", .max = 1e6,
             .help = "The slopes at which a front of an ocean's height field starts to foam, and "
                     "foams most"),
    KEY_REAL(trapped_air_rate, .unit = RATE, .fallback = "0.85", .max = 1000,
             .help = "Births from trapped air, for each liquid particle at full potential"),
    KEY_REAL(wave_crest_rate, .unit = RATE, .fallback = "5", .max = 1000,
             .help = "Births from wave crests, for each liquid particle at full potential"),
    KEY_REAL(crest_alignment, .fallback = "0.6", .min = -1, .max = 1,
             .help = "The least cosine between a crest's velocity and its normal"),
    KEY_REAL(spread, .fallback = "0.2", .max = 2,
             .help = "The greatest sideways speed at birth, as a share of the liquid's speed"),
    KEY_REAL(radius, .unit = "spacing", .fallback = "0.15", .min = 0.001, .max = 10,
             .help = "The mean radius of a particle; mist has half of it"),

    KEY_REAL(spray_below, .fallback = "0.3", .min = 0.05, .max = 0.95,
             .help = "A particle is spray where less than this share around it is liquid"),
    KEY_REAL(bubble_above, .fallback = "0.77", .min = 0.05, .max = 0.95,
             .help = "A particle is a bubble where more than this share around it is liquid"),
    KEY_REAL(buoyancy, .unit = "g", .fallback = "1.5", .max = 100,
             .help = "The upward acceleration of a bubble of mean size"),
    KEY_REAL(bubble_drag, .unit = RATE, .fallback = "2", .min = 0.01, .max = 1000,
             .help = "How quickly bubbles take on the liquid's velocity"),
    KEY_REAL(spray_drag, .unit = RATE, .fallback = "0.04", .max = 1000,
             .help = "How quickly wind brings spray up to its speed; still air does not slow it"),
    KEY_REAL(mist_drag, .unit = RATE, .fallback = "0.8", .min = 0.01, .max = 1000,
             .help = "How quickly mist takes on the air's velocity"),

    KEY_PAIR(lifetime, .unit = TIME, .fallback = "[15, 50]", .min = 0.001, .max = 1e6,
             .help = "How long foam lasts that was born at the weakest and strongest potentials"),
    KEY_REAL(lifetime_spread, .fallback = "0.6", .max = 0.99,
             .help = "The share by which lifetimes vary at random, either way"),
    KEY_PAIR(mist_speed, .unit = SPEED, .fallback = "[3, 10]", .max = 1e6,
             .help =
                 "The speeds through the air at which spray starts to shed mist, and sheds most"),
    KEY_REAL(mist_rate, .unit = RATE, .fallback = "0.08", .max = 100,
             .help = "Births of mist from each particle of fast spray"),
    KEY_REAL(mist_lifetime, .unit = TIME, .fallback = "15", .min = 0.001, .max = 1e6,
             .help = "How long mist lasts"),
    {0}};
#undef KEYS_OF

static status check_rises(const char *name, const double pair[2], error *err)
{
    if (pair[1] - pair[0] >= 1e-6)
        return OK;
    return fail(err, BAD_INPUT, "%s needs a second number that is greater than its first", name);
}

status whitewater_check(const void *settings, error *err)
{
    const whitewater_settings *s = settings;
    TRY(check_rises("trapped_air", s->trapped_air, err));
    TRY(check_rises("wave_crest", s->wave_crest, err));
    TRY(check_rises("kinetic_energy", s->kinetic_energy, err));
    TRY(check_rises("impact", s->impact, err));
    TRY(check_rises("breaking", s->breaking, err));
    TRY(check_rises("mist_speed", s->mist_speed, err));
    if (s->lifetime[1] < s->lifetime[0])
        return fail(err, BAD_INPUT, "lifetime has the longer time first; swap its two numbers");
    if (s->bubble_above <= s->spray_below)
        return fail(err, BAD_INPUT,
                    "no room is left for foam; set bubble_above higher than spray_below");
    return OK;
}
