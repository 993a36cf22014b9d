// The keys of the scene's `liquid` section.
#include "liquid/settings.h"

#include <string.h>

enum { MOST_DENSITY_RATIO = 100 };

static status check_source(const void *settings, error *err)
{
    const source_settings *source = settings;
    TRY(shape_check(&source->shape, err));
    if (shape_is_sequence(&source->shape))
        return fail(
            err, BAD_INPUT,
            "a source takes one mesh, not a sequence; name one file, and move it with keyframes");
    if (source->pours && source->emit[0] >= source->emit[1])
        return fail(err, BAD_INPUT,
                    "emit ends at %g s, no later than it starts; write [start, end]",
                    source->emit[1]);
    return OK;
}

#define KEYS_OF source_settings
static const key source_keys[] = {
    KEY_INLINE(shape, .keys = placed_shape_keys),
    KEY_VECTOR(velocity, .unit = "m/s", .fallback = "[0, 0, 0]", .min = -1e5, .max = 1e5,
               .help = "Of the new liquid. A pouring source without one pours as fast as liquid "
                       "would fall out of it"),
    KEY_PAIR(emit, .unit = "s", .min = 0, .max = 1e9, .given = GIVEN(pours),
             .help = "Pours between these times after the first frame. Without it the shape is "
                     "filled once, at the start"),
    KEY_NAME(material, .automatic = "the section's own liquid",
             .help = "One of `liquid.materials`"),
    {0}};
#undef KEYS_OF

#define KEYS_OF material_settings
static const key material_keys[] = {
    KEY_NAME(name, .required = true, .help = "By which sources ask for it"),
    KEY_REAL(density, .unit = "kg/m^3", .given = GIVEN(has_density),
             .automatic = "`liquid.density`", .min = 1e-3, .max = 1e6, .help = "Of this liquid"),
    KEY_REAL(viscosity, .unit = "Pa s", .given = GIVEN(has_viscosity),
             .automatic = "`liquid.viscosity`", .min = 0, .max = 1e9, .help = "Of this liquid"),
    {0}};
#undef KEYS_OF

#define KEYS_OF liquid_settings
const key liquid_keys[] = {
    KEY_PATH(cache, .help = "Another tool's particle cache, in place of a solver and sources"),
    KEY_CHOICE(solver,
               .choices = CHOICES("flip", "dfsph", "iisph", "pcisph", "wcsph", "pbf", "hybrid"),
               .fallback = "flip",
               .help = "How the liquid is simulated: by FLIP, by one of five kinds of SPH, or as a "
                       "grid with particles near its surface"),
    KEY_REAL(spacing, .unit = "m", .min = 1e-7, .max = 1e4, .given = GIVEN(has_spacing),
             .automatic = "from the cache, or for about 250,000 particles",
             .help = "Between particles; a grid cell is two spacings"),
    KEY_REAL(density, .unit = "kg/m^3", .fallback = "1000", .min = 1e-3, .max = 1e6,
             .help = "Of the liquid"),
    KEY_REAL(viscosity, .unit = "Pa s", .fallback = "0.001", .min = 0, .max = 1e9,
             .help = "0.001 for water, 10 for honey, 10000 for tar"),
    KEY_REAL(surface_tension, .unit = "N/m", .fallback = "0", .min = 0, .max = 1e3,
             .help = "0.072 for water"),
    KEY_REAL(tolerance, .given = GIVEN(has_tolerance),
             .automatic = "0.001 for `dfsph`, `iisph` and `pcisph`, else 0.01", .min = 1e-6,
             .max = 0.1,
             .help = "SPH keeps the mean compression under this share. A solve of `flip` ends with "
                     "the step that changes the velocities by less"),
    KEY_REAL(time_step, .unit = "s", .given = GIVEN(has_time_step),
             .automatic = "as long as is stable", .min = 1e-12, .max = 1e6,
             .help = "Fixes the substep, which is shortened until a whole number make a frame"),
    KEY_LIST(materials, material_settings, .keys = material_keys,
             .help = "Further liquids, for SPH"),
    KEY_LIST(sources, source_settings, .keys = source_keys, .check = check_source,
             .help = "Where liquid starts or is poured"),
    KEY_LIST(drains, shape_settings, .keys = shape_keys, .check = shape_check,
             .help = "Liquid that enters one of these shapes is removed"),
    KEY_LIST(guides, guide_settings, .keys = guide_keys, .check = guide_check,
             .help = "Shapes, curves and coarser runs that steer the liquid"),
    KEY_LIST(forces, force_settings, .keys = force_keys, .check = force_check,
             .help = "Fields that push the liquid"),
    KEY_INLINE(flip, .keys = flip_keys),
    KEY_INLINE(sph, .keys = sph_keys),
    KEY_INLINE(hybrid, .keys = hybrid_keys),
    KEY_SECTION(ocean, .keys = ocean_keys, .check = ocean_check_keys, .given = GIVEN(has_ocean),
                .help =
                    "Fills the domain with a sea, as a height field. It needs `solver: hybrid`"),
    KEY_INLINE(import, .keys = import_keys, .check = check_import),
    {0}};
#undef KEYS_OF

double liquid_tolerance(const liquid_settings *settings)
{
    bool is_strict = settings->solver == SOLVER_DFSPH || settings->solver == SOLVER_IISPH ||
                     settings->solver == SOLVER_PCISPH;
    double usual = is_strict ? 0.001 : 0.01;
    return settings->has_tolerance ? settings->tolerance : usual;
}

void liquid_forget_defaults(liquid_settings *settings)
{
    bool was_given = settings->has_tolerance;
    settings->has_tolerance = false;
    settings->has_tolerance = was_given && settings->tolerance != liquid_tolerance(settings);
}

static int material_named(const liquid_settings *settings, const char *name)
{
    for (size_t i = 0; name && i < settings->materials.count; i++)
        if (strcmp(((const material_settings *)settings->materials.items)[i].name, name) == 0)
            return (int)i + 1;
    return name ? -1 : 0;
}

int liquid_material_of(const liquid_settings *settings, size_t source)
{
    return material_named(settings,
                          ((const source_settings *)settings->sources.items)[source].material);
}

material_settings liquid_material(const liquid_settings *settings, int number)
{
    material_settings found =
        number > 0 ? ((const material_settings *)settings->materials.items)[number - 1]
                   : (material_settings){0};
    found.density = found.has_density ? found.density : settings->density;
    found.viscosity = found.has_viscosity ? found.viscosity : settings->viscosity;
    return found;
}

static status check_materials(const liquid_settings *liquid, error *err)
{
    if (liquid->materials.count > MATERIAL_LIMIT)
        return fail(err, BAD_INPUT, "there are %zu materials, and the limit is %d",
                    liquid->materials.count, MATERIAL_LIMIT);
    for (int i = 1; i <= (int)liquid->materials.count; i++) {
        material_settings one = liquid_material(liquid, i);
        if (material_named(liquid, one.name) != i)
            return fail(err, BAD_INPUT, "two materials are named %s; rename one", one.name);
        if (one.density > MOST_DENSITY_RATIO * liquid->density ||
            liquid->density > MOST_DENSITY_RATIO * one.density)
            return fail(
                err, BAD_INPUT,
                "the density of %s is not within %d times liquid.density; bring them closer",
                one.name, MOST_DENSITY_RATIO);
    }
    for (size_t i = 0; i < liquid->sources.count; i++)
        if (liquid_material_of(liquid, i) < 0)
            return fail(err, BAD_INPUT,
                        "sources[%zu] asks for the material %s, which is not among "
                        "liquid.materials; add it there",
                        i, ((const source_settings *)liquid->sources.items)[i].material);
    return OK;
}

status liquid_check(const void *settings, error *err)
{
    const liquid_settings *liquid = settings;
    if (liquid->cache && (liquid->sources.count || liquid->drains.count || liquid->materials.count))
        return fail(err, BAD_INPUT,
                    "a cache replaces sources, drains and materials; remove it or them");
    if (liquid->cache && (liquid->guides.count || liquid->forces.count))
        return fail(err, BAD_INPUT, "guides and forces cannot move a cache; remove it or them");
    if (liquid->has_ocean && liquid->cache)
        return fail(
            err, BAD_INPUT,
            "an ocean is simulated, and cannot be joined to a cache; remove one of the two");
    if (liquid->has_ocean && liquid->solver != SOLVER_HYBRID)
        return fail(err, BAD_INPUT,
                    "only the hybrid solver has an ocean; set liquid.solver=hybrid, or remove it");
    const flip_settings *flip = &liquid->flip;
    if (liquid->cache && (flip->thin_sheets || flip->adaptive || flip->has_bubbles))
        return fail(err, BAD_INPUT,
                    "thin_sheets, adaptive and bubbles are for a simulated liquid; remove them or "
                    "the cache");
    return check_materials(liquid, err);
}
