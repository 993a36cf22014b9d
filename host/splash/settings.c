#include "splash/settings.h"

#include "stage/stage.h"

#define KEYS_OF splash_settings
const key splash_keys[] = {
    KEY_INTEGER(factor, .fallback = "4", .min = 2, .max = 64,
                .help = "Fine particles for each coarse one that is refined"),
    KEY_LIST(include, shape_settings, .keys = shape_keys, .check = shape_check,
             .help = "Liquid in these shapes is in the splash volume, even if nothing hits it"),
    KEY_LIST(exclude, shape_settings, .keys = shape_keys, .check = shape_check,
             .help = "Liquid in these shapes is not refined"),
    KEY_INTEGER(window, .unit = "frames", .fallback = "4", .min = 1, .max = WINDOW_LIMIT,
                .help = "How far the stage looks ahead"),
    KEY_REAL(impact, .unit = "g", .fallback = "0.5", .min = 0.01, .max = 20,
             .help = "The push, beyond what bears its weight, at which liquid counts as hit"),
    KEY_REAL(threshold, .fallback = "0.6", .min = 0.01, .max = 2,
             .help = "The emerge score, of at most 2, from which a cell is refined"),
    KEY_REAL(speed_weight, .fallback = "0.5", .max = 1,
             .help = "The weight of speed in that score; steady direction has the rest"),
    KEY_REAL(full_speed, .unit = "sqrt(g spacing)", .fallback = "4", .min = 0.1, .max = 60,
             .help = "The speed that scores in full"),
    KEY_REAL(cone, .unit = "degrees", .fallback = "90", .min = 1, .max = 180,
             .help = "The opening of the cone, around the normal, in which a direction is steady"),

    KEY_REAL(liveliness, .fallback = "1", .max = 10,
             .help =
                 "Scales how far fine particles outrun or trail the coarse liquid when it is hit"),
    KEY_REAL(settle_time, .unit = "sqrt(spacing/g)", .fallback = "4", .min = 0.01, .max = 1e4,
             .help = "How long a settled fine particle takes to give its volume back"),
    KEY_REAL(tracer_radius, .unit = "spacing", .fallback = "1.8", .min = 0.25, .max = 4,
             .help = "How far a tracer draws fine particles in, and so the size of drops"),
    KEY_REAL(cohesion, .unit = "sqrt(g/spacing)", .fallback = "1", .max = 100,
             .help = "How quickly it does; 0 for no tracers, and a diffuse splash"),
    KEY_REAL(stiffness, .fallback = "0.1", .max = 1,
             .help = "Of the artificial pressure that keeps those particles apart"),
    KEY_INTEGER(power, .fallback = "4", .min = 1, .max = 8,
                .help = "How sharply that pressure rises as they close in"),

    KEY_REAL(wave_height, .fallback = "0.5", .max = 10,
             .help = "Scales the waves that landing drops start; 0 for none"),
    KEY_REAL(wave_radius, .unit = "spacing", .fallback = "10", .min = 3, .max = 30,
             .help = "Of the ring that a drop starts; faster ones start slightly wider rings"),
    KEY_REAL(wave_speed, .unit = "m/s", .min = 1e-6, .max = 1e4, .given = GIVEN(has_wave_speed),
             .automatic = "that of such ripples on deep water", .help = "How fast rings spread"),
    KEY_REAL(wave_damping, .unit = "sqrt(g/spacing)", .fallback = "0.1", .max = 100,
             .help = "How quickly waves lose their energy"),
    {0}};
#undef KEYS_OF
