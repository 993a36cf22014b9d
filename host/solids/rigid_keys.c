// What a scene says of bodies and joints.
#include "solids/rigid.h"

#define FARTHEST 1e9 // m

#define KEYS_OF rigid_settings
const key rigid_keys[] = {
    KEY_REAL(density, .unit = "kg/m^3", .min = 0.01, .max = 1e6, .given = GIVEN(has_density),
             .automatic = "none: nothing pushes the solid aside",
             .help = "Makes the solid a free body, which falls, floats and collides"),
    KEY_VECTOR(velocity, .unit = "m/s", .fallback = "[0, 0, 0]", .min = -1e4, .max = 1e4,
               .help = "A free body's velocity at the start"),
    KEY_REAL(thickness, .unit = "m", .min = 1e-9, .max = FARTHEST, .given = GIVEN(has_thickness),
             .automatic = "the liquid's spacing",
             .help = "The wall of a free body whose mesh is open, which sets its mass"),
    KEY_REAL(bounce, .fallback = "0", .min = 0, .max = 1,
             .help = "The share of its speed that a body keeps when it strikes a solid or wall; "
                     "the larger of two counts"),
    KEY_REAL(roughness, .fallback = "0.5", .min = 0, .max = 10,
             .help = "The coefficient of friction against other solids and walls; the smaller of "
                     "two counts"),
    {0}};
#undef KEYS_OF

#define KEYS_OF joint_settings
const key joint_keys[] = {
    KEY_CHOICE(type, .required = true, .choices = CHOICES("ball", "hinge", "slider"),
               .help = "A ball turns every way, a hinge about its axis, and a slider moves along "
                       "its axis"),
    KEY_INTEGER(solid, .required = true, .min = 0, .max = 1e6,
                .help = "The solid that the joint holds, by its place in solids, from 0"),
    KEY_INTEGER(to, .min = 0, .max = 1e6, .given = GIVEN(has_to), .automatic = "the world",
                .help = "The solid that it is tied to; the two do not collide"),
    KEY_VECTOR(anchor, .unit = "m", .min = -FARTHEST, .max = FARTHEST, .given = GIVEN(has_anchor),
               .help = "The point that a ball or hinge turns about, at the start"),
    KEY_VECTOR(axis, .min = -FARTHEST, .max = FARTHEST, .given = GIVEN(has_axis),
               .help = "The direction of a hinge or slider at the start, or the middle of a "
                       "ball's cone"),
    KEY_PAIR(limits, .min = -FARTHEST, .max = FARTHEST, .given = GIVEN(has_limits),
             .automatic = "none",
             .help = "How far the solid may go from its start: a hinge's least and most degrees, "
                     "a slider's metres, or [0, degrees] for the swing of a ball's axis"),
    {0}};
#undef KEYS_OF

status rigid_check(const void *settings, error *err)
{
    const rigid_settings *body = settings;
    if (!body->has_density && vec3_length(body->velocity) > 0)
        return fail(err, BAD_INPUT,
                    "velocity is for a free body; add a density, or move the solid by keyframes");
    return OK;
}

static status check_limits(const joint_settings *joint, error *err)
{
    double least = joint->limits[0], most = joint->limits[1];
    if (least > 0 || most < 0)
        return fail(err, BAD_INPUT,
                    "limits are [%g, %g], but they count from the start; make the first at most 0 "
                    "and the second at least 0",
                    least, most);
    if (joint->type == JOINT_HINGE && most - least > 350)
        return fail(err, BAD_INPUT,
                    "limits are %g degrees apart; keep them within 350, or leave them out for a "
                    "hinge that turns freely",
                    most - least);
    if (joint->type == JOINT_BALL && (least < 0 || most < 1 || most > 175))
        return fail(err, BAD_INPUT,
                    "limits are [%g, %g], but a ball's are a cone about its axis; give "
                    "[0, degrees] with 1 to 175 degrees",
                    least, most);
    return OK;
}

status joint_check(const void *settings, error *err)
{
    const joint_settings *joint = settings;
    if (joint->has_to && joint->to == joint->solid)
        return fail(err, BAD_INPUT,
                    "solid and to are both %d; name two solids, or leave out `to` for the world",
                    joint->solid);
    if (joint->type != JOINT_SLIDER && !joint->has_anchor)
        return fail(err, BAD_INPUT,
                    "there is no anchor; add the point that the joint turns about, such as "
                    "anchor: [0, 1, 0]");
    bool needs_axis = joint->type != JOINT_BALL || joint->has_limits;
    if ((needs_axis || joint->has_axis) && !(vec3_length(joint->axis) > 0))
        return fail(err, BAD_INPUT, "the axis is %s; give a direction, such as axis: [0, 0, 1]",
                    joint->has_axis ? "zero" : "missing");
    return joint->has_limits ? check_limits(joint, err) : OK;
}
