#include "solids/deform.h"

#define FARTHEST 1e9 // m

static status check_pin(const void *settings, error *err)
{
    const pin_settings *pin = settings;
    if (pin->is_box == pin->is_sphere)
        return fail(err, BAD_INPUT,
                    "a pin is one box or one sphere; write one, such as "
                    "sphere: {center: [0, 1, 0], radius: 0.1}");
    for (int axis = 0; axis < 3 && pin->is_box; axis++)
        if (pin->box.min.at[axis] > pin->box.max.at[axis])
            return fail(err, BAD_INPUT,
                        "along %c the box's min is %g and its max is %g; give the lower corner as "
                        "min and the upper one as max",
                        "xyz"[axis], pin -> box.min.at[axis], pin->box.max.at[axis]);
    return OK;
}

#define KEY_POINT(field, text)                                                          \
    KEY_VECTOR(field, .unit = "m", .required = true, .min = -FARTHEST, .max = FARTHEST, \
               .help = (text))

#define KEYS_OF bounds
static const key box_keys[] = {
    KEY_POINT(min, "The lower corner"), KEY_POINT(max, "The upper corner"), {0}};
#undef KEYS_OF

#define KEYS_OF struct pin_sphere
static const key sphere_keys[] = {
    KEY_POINT(center, "The middle of the sphere"),
    KEY_REAL(radius, .unit = "m", .required = true, .max = FARTHEST, .help = "The radius"),
    {0}};
#undef KEYS_OF

#define KEYS_OF pin_settings
static const key pin_keys[] = {
    KEY_SECTION(box, .keys = box_keys, .given = GIVEN(is_box), .help = "Pins what is in a box"),
    KEY_SECTION(sphere, .keys = sphere_keys, .given = GIVEN(is_sphere),
                .help = "Pins what is in a sphere"),
    {0}};
#undef KEYS_OF

#define KEY_PINS                                                       \
    KEY_LIST(pins, pin_settings, .keys = pin_keys, .check = check_pin, \
             .help = "Parts that follow the solid's pose, by where they are at the start")

#define KEY_SELF_COLLISION                        \
    KEY_BOOL(self_collision, .fallback = "false", \
             .help = "Keeps it from passing through itself, which takes longer")

#define KEYS_OF cloth_settings
static const key cloth_keys[] = {
    KEY_REAL(stretch, .unit = "N/m", .given = GIVEN(given.stretch), .min = 1e-6, .max = 1e9,
             .automatic = "so that a bag of its size, full of water, stretches by about a tenth",
             .help = "Stiffness: a strip's tension for each metre of width, over its strain"),
    KEY_REAL(bending, .unit = "N m", .given = GIVEN(given.bending), .max = 1e9,
             .automatic = "so that it droops in folds a few spacings wide",
             .help = "Stiffness against folding"),
    KEY_REAL(weight, .unit = "kg/m^2", .given = GIVEN(given.weight), .min = 1e-9, .max = 1e9,
             .automatic = "that of a sheet a fifth of a spacing thick, of the solid's density",
             .help = "Mass for each square metre"),
    KEY_REAL(damping, .fallback = "0.1", .max = 10,
             .help = "How fast bouncing dies away; at about 1 there is none"),
    KEY_SELF_COLLISION,
    KEY_PINS,
    {0}};
#undef KEYS_OF

#define KEYS_OF elastic_settings
static const key elastic_keys[] = {
    KEY_REAL(young, .unit = "Pa", .given = GIVEN(given.young), .min = 1e-3, .max = 1e12,
             .automatic = "so that it sags by about a twentieth under its own weight",
             .help = "Stiffness, as Young's modulus"),
    KEY_REAL(poisson, .fallback = "0.45", .max = 0.49,
             .help = "Poisson's ratio: the nearer to 0.5, the better it keeps its volume"),
    KEY_REAL(damping, .fallback = "0.05", .max = 10,
             .help = "How fast wobbling dies away; at about 1 there is none"),
    KEY_SELF_COLLISION,
    KEY_PINS,
    {0}};
#undef KEYS_OF

#define KEYS_OF soft_settings
const key soft_keys[] = {
    KEY_SECTION(cloth, .keys = cloth_keys, .given = GIVEN(is_cloth),
                .help = "Makes the surface a cloth, which stretches and folds"),
    KEY_SECTION(elastic, .keys = elastic_keys, .given = GIVEN(is_elastic),
                .help = "Makes a closed shape a soft body, which springs back"),
    {0}};
#undef KEYS_OF

status soft_check(const soft_settings *soft, error *err)
{
    if (soft->is_cloth && soft->is_elastic)
        return fail(err, BAD_INPUT, "a solid cannot be both cloth and elastic; keep one of them");
    return OK;
}
