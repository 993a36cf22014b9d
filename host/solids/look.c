#include "solids/look.h"

#define KEYS_OF look_settings
const key look_keys[] = {
    KEY_VECTOR(color, .given = GIVEN(has_color), .min = 0, .max = 1,
               .automatic = "render.solid_color; a body is yellow to grey by its density, cloth "
                            "red, and an elastic body green",
               .help = "In pictures, as sRGB"),
    {0}};
#undef KEYS_OF
