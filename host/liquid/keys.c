// The keys of the scene's `liquid` section.
#include "liquid/settings.h"

static status check_source(const void *settings, error *err)
{
    const source_settings *source = settings;
    TRY(shape_check(&source->shape, err));
    if (source->pours && source->emit[0] >= source->emit[1])
        return fail(err, BAD_INPUT,
                    "emit ends at %g s, no later than it starts; write [start, end]",
                    source->emit[1]);
    return OK;
}

#define KEYS_OF source_settings
static const key source_keys[] = {
    KEY_INLINE(shape, .keys = shape_keys),
    KEY_VECTOR(velocity, .unit = "m/s", .fallback = "[0, 0, 0]", .min = -1e5, .max = 1e5,
               .help = "Of the new liquid. A pouring source without one pours as fast as liquid "
                       "would fall out of it"),
    KEY_PAIR(emit, .unit = "s", .min = 0, .max = 1e9, .given = GIVEN(pours),
             .help = "Pours between these times after the first frame. Without it the shape is "
                     "filled once, at the start"),
    {0}};
#undef KEYS_OF

#define KEYS_OF liquid_settings
const key liquid_keys[] = {
    KEY_PATH(cache, .help = "Another tool's particle cache, in place of a solver and sources"),
    KEY_CHOICE(solver, .choices = CHOICES("flip"), .fallback = "flip",
               .help = "How the liquid is simulated"),
    KEY_REAL(spacing, .unit = "m", .min = 1e-7, .max = 1e4, .given = GIVEN(has_spacing),
             .automatic = "from the cache, or for about 250,000 particles",
             .help = "Between particles; a grid cell is two spacings"),
    KEY_REAL(density, .unit = "kg/m^3", .fallback = "1000", .min = 1e-3, .max = 1e6,
             .help = "Of the liquid; it does not change how `flip` moves"),
    KEY_REAL(viscosity, .unit = "Pa s", .fallback = "0.001", .min = 0, .max = 1e9,
             .help = "`flip` has none, and warns of a value that would show"),
    KEY_REAL(surface_tension, .unit = "N/m", .fallback = "0", .min = 0, .max = 1e3,
             .help = "`flip` has none, and warns of a value above 0"),
    KEY_LIST(sources, source_settings, .keys = source_keys, .check = check_source,
             .help = "Where liquid starts or is poured"),
    KEY_LIST(drains, shape_settings, .keys = shape_keys, .check = shape_check,
             .help = "Liquid that enters one of these shapes is removed"),
    KEY_INLINE(flip, .keys = flip_keys),
    KEY_INLINE(import, .keys = import_keys),
    {0}};
#undef KEYS_OF

status liquid_check(const void *settings, error *err)
{
    const liquid_settings *liquid = settings;
    if (liquid->cache && (liquid->sources.count || liquid->drains.count))
        return fail(err, BAD_INPUT, "a cache replaces sources and drains; remove it or them");
    return OK;
}
