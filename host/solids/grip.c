#include "solids/grip.h"

#define KEYS_OF grip_settings
const key grip_keys[] = {KEY_REAL(friction, .fallback = "0.1", .min = 0, .max = 1,
                                  .help = "With SPH: 0 is free slip, from 0.1 a viscous liquid "
                                          "does not slip, and at 1 none does"),
                         KEY_REAL(adhesion, .fallback = "1", .min = 0, .max = 10,
                                  .help = "With SPH, in multiples of the surface tension: 0 repels "
                                          "a drop, 1 meets it at about 90 degrees, 2 spreads it"),
                         {0}};
#undef KEYS_OF
