#include "liquid/ocean/settings.h"

#define KEYS_OF ocean_settings
const key ocean_keys[] = {
    KEY_REAL(level, .unit = "m", .required = true, .help = "Of the still water, along `up`"),
    KEY_INTEGER(refine, .fallback = "1", .min = 1, .max = 4,
                .help = "The height field has so many columns along the side of a grid cell"),
    KEY_REAL(friction, .fallback = "0", .min = 0, .max = 1,
             .help = "The bed's drag coefficient: 0.003 for sand, 0.02 for a reef"),
    KEY_PAIR(current, .unit = "m/s", .fallback = "[0, 0]", .min = -1e3, .max = 1e3,
             .help = "Along x and the other level axis: at the start, and beyond the open sides"),
    KEY_SECTION(box, .keys = sea_box_keys, .given = GIVEN(has_box),
                .help = "Where the sea has a grid and particles. Without it the height field runs "
                        "alone"),
    {0}};
#undef KEYS_OF
