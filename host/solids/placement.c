#include "solids/placement.h"

static status check_keyframe(const void *settings, error *err)
{
    const pose_keyframe *key = settings;
    if (key->has_frame == key->has_time)
        return fail(err, BAD_INPUT,
                    "a keyframe needs either `frame` or `time`; give it one of them");
    if (!key->has_translate && !key->has_rotate)
        return fail(err, BAD_INPUT, "this keyframe sets nothing; give it `translate` or `rotate`");
    return OK;
}

#define LIMITS .min = -1e9, .max = 1e9

#define KEYS_OF pose_keyframe
static const key keyframe_keys[] = {
    KEY_REAL(frame, .given = GIVEN(has_frame), LIMITS, .help = "When the shape has these values"),
    KEY_REAL(time, .unit = "s", .given = GIVEN(has_time), LIMITS,
             .help = "The same, counted from the first frame"),
    KEY_VECTOR(translate, .unit = "m", .given = GIVEN(has_translate), LIMITS,
               .help = "In place of the shape's own"),
    KEY_VECTOR(rotate, .unit = "degrees", .given = GIVEN(has_rotate), LIMITS,
               .help = "Likewise; each angle is interpolated, so 720 is two turns"),
    {0}};
#undef KEYS_OF

#define KEYS_OF placement
const key placement_keys[] = {
    KEY_ARROW(
        scale, .given = GIVEN(has_scale), LIMITS,
        .help = "A factor, or one for each axis: about a mesh's origin, or another shape's middle"),
    KEY_VECTOR(rotate, .unit = "degrees", .given = GIVEN(has_rotate), LIMITS,
               .help = "Then turns it about x, y and z, in that order"),
    KEY_VECTOR(translate, .unit = "m", .given = GIVEN(has_translate), LIMITS,
               .help = "Then moves it"),
    KEY_VECTOR(spin, .unit = "degrees/s", .given = GIVEN(has_spin), .min = -1e7, .max = 1e7,
               .help =
                   "About that same point: for ever, or for a body with a density at the start"),
    KEY_LIST(keyframes, pose_keyframe, .given = GIVEN(has_keyframes), .keys = keyframe_keys,
             .check = check_keyframe,
             .help = "Moves it; before the first and after the last it stands still"),
    KEY_CHOICE(
        easing, .given = GIVEN(has_easing), .choices = CHOICES("linear", "smooth"),
        .help = "Between keyframes: at an even speed, which is the default, or from rest to rest"),
    {0}};
#undef KEYS_OF

vec3 placement_scale(const placement *place)
{
    double all = place->has_scale ? place->scale.length : 1;
    return place->scale.has_direction ? place->scale.vector : (vec3){{all, all, all}};
}

status placement_check(const placement *place, error *err)
{
    vec3 scale = placement_scale(place);
    if (!(fmin(fabs(scale.x), fmin(fabs(scale.y), fabs(scale.z))) >= 1e-9))
        return fail(err, BAD_INPUT,
                    "a scale of 0 leaves nothing of the shape; give a factor such as 0.001");
    const pose_keyframe *keys = place->keyframes.items;
    for (size_t i = 1; i < place->keyframes.count; i++) {
        if (keys[i].has_frame != keys[0].has_frame)
            return fail(err, BAD_INPUT,
                        "some keyframes have a `frame` and some a `time`; keep to one");
        if (!(keys[i].frame + keys[i].time > keys[i - 1].frame + keys[i - 1].time))
            return fail(err, BAD_INPUT,
                        "keyframes[%zu] is no later than the one before; list them in rising order",
                        i);
    }
    return OK;
}

bool placement_is_given(const placement *place)
{
    return place->has_scale || place->has_rotate || place->has_translate || placement_moves(place);
}

bool placement_moves(const placement *place)
{
    return place->keyframes.count > 0 || vec3_length(place->spin) > 0;
}

static double time_of(const placement *place, const pose_keyframe *key)
{
    return key->has_time ? key->time : (key->frame - place->first_frame) / place->fps;
}

double placement_time(const placement *place, size_t keyframe)
{
    return time_of(place, (const pose_keyframe *)place->keyframes.items + keyframe);
}

// Among the keyframes that set it.
static vec3 channel_at(const placement *place, bool is_rotate, double time)
{
    const pose_keyframe *keys = place->keyframes.items, *before = NULL, *after = NULL;
    for (size_t i = 0; i < place->keyframes.count && !after; i++)
        if (is_rotate ? keys[i].has_rotate : keys[i].has_translate)
            *(time_of(place, keys + i) <= time ? &before : &after) = keys + i;
    if (!before && !after)
        return is_rotate ? place->rotate : place->translate;
    before = before ? before : after;
    after = after ? after : before;
    vec3 from = is_rotate ? before->rotate : before->translate,
         to = is_rotate ? after->rotate : after->translate;
    double share = before == after ? 0
                                   : (time - time_of(place, before)) /
                                         (time_of(place, after) - time_of(place, before));
    if (place->easing == EASING_SMOOTH)
        share = share * share * (3 - 2 * share);
    return vec3_add(from, vec3_scale(vec3_sub(to, from), share));
}

static pose still_pose(const placement *place, vec3 home, double time)
{
    return (pose){.origin = vec3_add(home, channel_at(place, false, time)),
                  .turn = turn_then(turn_by_degrees(channel_at(place, true, time)),
                                    turn_about(vec3_scale(place->spin, time * M_PI / 180)))};
}

pose pose_heading_for(pose from, const pose *to, double seconds)
{
    from.velocity = vec3_scale(vec3_sub(to->origin, from.origin), 1 / seconds);
    from.spin = vec3_scale(turn_vector(turn_then(turn_back(from.turn), to->turn)), 1 / seconds);
    return from;
}

pose placement_pose(const placement *place, vec3 home, double time)
{
    pose now = still_pose(place, home, time);
    if (!placement_moves(place))
        return now;
    double moment = 1e-5 / place->fps;
    pose next = still_pose(place, home, time + moment);
    return pose_heading_for(now, &next, moment);
}
