#include "liquid/hybrid/settings.h"

#define KEYS_OF hybrid_settings
const key hybrid_keys[] = {
    KEY_CHOICE(particles, .choices = CHOICES("dfsph", "iisph", "pcisph", "pbf", "flip", "none"),
               .fallback = "dfsph",
               .help = "What moves the particles of `hybrid`. `flip` is fastest; with `none` the "
                       "grid holds all the liquid"),
    {0}};
#undef KEYS_OF

#define KEYS_OF sea_box_settings
const key sea_box_keys[] = {
    KEY_PAIR(size, .unit = "m", .min = 1e-6, .max = 1e9, .given = GIVEN(has_size),
             .automatic = "64 cells each way",
             .help = "Along x and the other level axis. It is as high as the domain"),
    KEY_PAIR(center, .unit = "m", .given = GIVEN(has_center),
             .automatic = "the solid that it follows, or the middle of the domain",
             .help = "In the first frame, along the same axes"),
    KEY_INTEGER(follows, .min = 0, .max = 1e6, .given = GIVEN(has_follows), .automatic = "it stays",
                .help = "The number of a solid, from 0, that it moves with"),
    {0}};
#undef KEYS_OF
