#include "liquid/flip/settings.h"

#define KEYS_OF flip_settings
const key flip_keys[] = {
    KEY_CHOICE(transfer, .choices = CHOICES("flip", "apic"), .fallback = "flip",
               .help =
                   "Between particles and grid: `flip` is livelier and faster, `apic` smoother"),
    KEY_REAL(pic_blend, .fallback = "0.05", .min = 0, .max = 1,
             .help =
                 "The share of PIC that `flip` blends in, over the time sqrt(cell / gravity); more "
                 "is calmer"),
    KEY_REAL(cfl, .unit = "cells", .fallback = "3", .min = 0.05, .max = 10,
             .help = "How far the fastest particle may move in a substep of `flip`"),
    KEY_BOOL(density_correction, .fallback = "true",
             .help = "Moves particles to keep the liquid's volume"),
    {0}};
#undef KEYS_OF
