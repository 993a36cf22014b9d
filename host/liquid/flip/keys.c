#include "liquid/flip/settings.h"

#define KEYS_OF bubble_settings
static const key bubble_keys[] = {KEY_REAL(share, .fallback = "0.005", .min = 0, .max = 0.1,
                                           .help = "Of the volume of new liquid"),
                                  KEY_REAL(radius, .unit = "m", .min = 1e-9, .max = 1e4,
                                           .given = GIVEN(has_radius), .automatic = "1.5 spacings",
                                           .help = "Of the largest; the smallest have 0.3 of it"),
                                  {0}};
#undef KEYS_OF

#define KEYS_OF flip_settings
const key flip_keys[] = {
    KEY_CHOICE(transfer, .choices = CHOICES("flip", "apic", "auto"), .fallback = "auto",
               .help = "Between particles and grid: `flip` is livelier and faster, `apic` "
                       "smoother. `auto` takes `apic` only for a thick liquid"),
    KEY_REAL(pic_blend, .fallback = "0.05", .min = 0, .max = 1,
             .help =
                 "The share of PIC that `flip` blends in, over the time sqrt(cell / gravity); more "
                 "is calmer"),
    KEY_REAL(cfl, .unit = "cells", .fallback = "3", .min = 0.05, .max = 10,
             .help = "How far the fastest particle may move in a substep of `flip`"),
    KEY_BOOL(density_correction, .fallback = "true",
             .help = "Moves particles to keep the liquid's volume"),
    KEY_BOOL(thin_sheets, .fallback = "false",
             .help = "`flip` inserts smaller particles where a sheet is about to tear"),
    KEY_REAL(
        sheet_limit, .unit = "spacing^3", .fallback = "0.1", .min = 0.01, .max = 0.5,
        .help =
            "The least volume of those; a sheet tears at about this many spacings of thickness"),
    KEY_BOOL(
        adaptive, .fallback = "false",
        .help =
            "`flip` merges deep particles, up to eight into one, and splits them near the surface"),
    KEY_SECTION(bubbles, .keys = bubble_keys, .given = GIVEN(has_bubbles),
                .help = "Air that the sources trap in the liquid of `flip`; the mesh shows it"),
    {0}};
#undef KEYS_OF
