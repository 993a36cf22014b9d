#include "liquid/guides/settings.h"

#include "solids/settings.h"

static status check_spell(const void *settings, error *err)
{
    const spell *s = settings;
    if (s->is_given && s->during[0] >= s->during[1])
        return fail(err, BAD_INPUT,
                    "during ends at %g s, no later than it starts; write [start, end]",
                    s->during[1]);
    return OK;
}

#define KEYS_OF spell
static const key spell_keys[] = {KEY_PAIR(during, .unit = "s", .min = 0, .max = 1e9,
                                          .given = GIVEN(is_given), .automatic = "always",
                                          .help = "Acts between these times after the first frame"),
                                 {0}};
#undef KEYS_OF

#define KEYS_OF guide_settings
const key guide_keys[] = {
    KEY_INLINE(shape, .keys = placed_shape_keys),
    KEY_POINTS(curve, .unit = "m", .min = -1e9, .max = 1e9,
               .help = "In place of a shape: the liquid runs along a smooth curve through these"),
    KEY_PATH(archive,
             .help = "In place of a shape: the liquid follows the velocities of this coarser run"),
    KEY_REAL(strength, .unit = "m/s^2", .min = 0, .max = 1e6, .given = GIVEN(has_strength),
             .automatic = "three times gravity", .help = "The pull towards a shape or a curve"),
    KEY_REAL(rate, .unit = "1/s", .min = 0, .max = 1e6, .given = GIVEN(has_rate),
             .automatic = "enough to settle without swinging",
             .help = "How fast the liquid takes on the guide's velocity"),
    KEY_REAL(radius, .unit = "m", .min = 1e-9, .max = 1e9, .given = GIVEN(has_radius),
             .automatic = "no limit", .help = "How far from a shape or a curve it acts"),
    KEY_REAL(speed, .unit = "m/s", .min = 0, .max = 1e5, .given = GIVEN(has_speed),
             .automatic = "what the pull can hold in its bends", .help = "Along a curve"),
    KEY_INLINE(when, .keys = spell_keys, .check = check_spell),
    {0}};
#undef KEYS_OF

static status check_curve(key_list curve, error *err)
{
    const vec3 *points = curve.items;
    if (curve.count < 2 || curve.count > CURVE_POINT_LIMIT)
        return fail(err, BAD_INPUT, "the curve has %zu points; give it 2 to %d", curve.count,
                    CURVE_POINT_LIMIT);
    for (size_t i = 1; i < curve.count; i++)
        if (vec3_length(vec3_sub(points[i], points[i - 1])) == 0)
            return fail(err, BAD_INPUT, "curve[%zu] repeats the point before it; remove it", i);
    return OK;
}

status guide_check(const void *settings, error *err)
{
    const guide_settings *g = settings;
    const shape_settings *form = &g->shape;
    bool has_shape = form->is_box || form->is_sphere || form->is_slope || form->mesh;
    if (has_shape + (g->curve.count > 0) + (g->archive != NULL) != 1)
        return fail(
            err, BAD_INPUT,
            "a guide is one of mesh, box, sphere, slope, curve and archive; give exactly one");
    if (g->has_speed && !g->curve.count)
        return fail(err, BAD_INPUT, "only a curve has a speed; remove it");
    if (g->archive && (g->has_strength || g->has_radius))
        return fail(err, BAD_INPUT, "an archive has no strength or radius; set its rate");
    if (!has_shape && placement_is_given(&form->place))
        return fail(err, BAD_INPUT,
                    "only a shape can be scaled, turned or moved; remove those keys");
    if (has_shape && shape_is_sequence(form))
        return fail(
            err, BAD_INPUT,
            "a guide takes one mesh, not a sequence; name one file, and move it with keyframes");
    return has_shape ? shape_check(form, err) : g->archive ? OK : check_curve(g->curve, err);
}

#define KEYS_OF force_settings
const key force_keys[] = {
    KEY_CHOICE(type, .choices = CHOICES("vortex", "attractor", "turbulence"), .required = true,
               .help = "Around an axis, towards a point, or in eddies"),
    KEY_REAL(strength, .unit = "m/s^2", .required = true, .min = -1e6, .max = 1e6,
             .help =
                 "At its greatest, or the RMS of turbulence; a negative one acts the other way"),
    KEY_VECTOR(center, .unit = "m", .min = -1e9, .max = 1e9, .given = GIVEN(has_center),
               .automatic = "the domain's middle", .help = "Of the field"),
    KEY_REAL(radius, .unit = "m", .min = 1e-9, .max = 1e9, .given = GIVEN(has_radius),
             .automatic =
                 "the domain's diagonal; for a vortex half its width; for turbulence no limit",
             .help = "The field fades to nothing this far from its center or axis"),
    KEY_VECTOR(axis, .min = -1e9, .max = 1e9, .given = GIVEN(has_axis), .automatic = "up",
               .help = "Of a vortex, which turns counter-clockwise seen from its tip"),
    KEY_REAL(size, .unit = "m", .min = 1e-9, .max = 1e9, .given = GIVEN(has_size),
             .automatic = "24 spacings",
             .help = "Of turbulence: the wavelength of its largest eddies"),
    KEY_REAL(period, .unit = "s", .min = 1e-9, .max = 1e9, .given = GIVEN(has_period),
             .automatic = "4 sqrt(size / strength)",
             .help = "Of turbulence: how long an eddy lasts"),
    KEY_INLINE(when, .keys = spell_keys, .check = check_spell),
    {0}};
#undef KEYS_OF

status force_check(const void *settings, error *err)
{
    const force_settings *f = settings;
    if (f->has_axis && f->type != FORCE_VORTEX)
        return fail(err, BAD_INPUT, "only a vortex has an axis; remove it");
    if (f->has_axis && vec3_length(f->axis) == 0)
        return fail(err, BAD_INPUT, "the axis is zero; give it a direction, such as [0, 1, 0]");
    if ((f->has_size || f->has_period) && f->type != FORCE_TURBULENCE)
        return fail(err, BAD_INPUT, "only turbulence has a size and a period; set radius instead");
    if (f->type == FORCE_TURBULENCE && f->has_center && !f->has_radius)
        return fail(err, BAD_INPUT,
                    "turbulence without a radius has no center; add one, or remove center");
    return OK;
}
