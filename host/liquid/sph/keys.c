#include "liquid/sph/settings.h"

#define KEYS_OF sph_settings
const key sph_keys[] = {
    KEY_REAL(courant, .unit = "spacing", .fallback = "0.4", .min = 0.01, .max = 1,
             .help = "How far the fastest particle may move in a substep of SPH"),
    KEY_REAL(xsph, .fallback = "0.05", .min = 0, .max = 1,
             .help = "The share of its neighbours' velocity that an SPH particle takes while the "
                     "scene's fastest fall would cover a spacing; more is calmer"),
    KEY_REAL(vorticity, .fallback = "0", .min = 0, .max = 1,
             .help = "Vorticity confinement in SPH: 0.1 keeps eddies alive, more stirs them up"),
    {0}};
#undef KEYS_OF
