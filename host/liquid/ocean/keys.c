#include "liquid/ocean/settings.h"

#define KEYS_OF ocean_settings
const key ocean_keys[] = {
    KEY_REAL(level, .unit = "m", .required = true, .help = "Of the still water, along `up`"),
    KEY_INTEGER(refine, .fallback = "1", .min = 1, .max = 4,
                .help = "The height field has so many columns along the side of a grid cell"),
    KEY_SECTION(box, .keys = sea_box_keys, .given = GIVEN(has_box),
                .help = "Where the sea has a grid and particles. Without it the height field runs "
                        "alone"),
    {0}};
#undef KEYS_OF
