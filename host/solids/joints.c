#include "solids/joints.h"

void joint_make(const joint_settings *settings, part *parts, size_t count, joint *made)
{
    part *a = parts + settings->solid,
         *b = parts + (settings->has_to ? (size_t)settings->to : count);
    double unit = settings->type == JOINT_SLIDER ? 1 : M_PI / 180;
    *made = (joint){.type = settings->type,
                    .a = part_is_free(a) ? a : b,
                    .b = part_is_free(a) ? b : a,
                    .anchor = settings->anchor,
                    .axis = vec3_scale(vec3_direction(settings->axis), part_is_free(a) ? 1 : -1),
                    .has_limits = settings->has_limits,
                    .limits = {unit * settings->limits[0], unit * settings->limits[1]}};
    if (settings->type == JOINT_SLIDER)
        made->anchor = posed_point(&made->a->start, made->a->own.centre);
}

static vec3 own_anchor(const joint *j, const part *p)
{
    return turned(turn_back(p->start.turn), vec3_sub(j->anchor, p->start.origin));
}

// A pull on an arm is a spring against turning, which a light link between heavy bodies feels.
double joint_longest_step(const joint *j, double pull)
{
    double rate_squared = 0;
    for (int k = 0; k < 2 && j->type != JOINT_SLIDER; k++) {
        const part *p = k ? j->b : j->a;
        if (!part_is_free(p))
            continue;
        matrix inertia = matrix_of_array(p->own.inertia),
               inverse = matrix_inverse_of_symmetric(&inertia);
        vec3 arm = vec3_sub(own_anchor(j, p), p->own.centre), along = vec3_direction(arm);
        double across = inverse.row[0].x + inverse.row[1].y + inverse.row[2].z -
                        vec3_dot(along, matrix_apply(&inverse, along));
        rate_squared = fmax(rate_squared, pull * fmin(vec3_length(arm), p->radius) * across);
    }
    return rate_squared > 0 ? 1 / sqrt(rate_squared) : INFINITY;
}

static quaternion turn_since_start(const part *p)
{
    return turn_then(turn_back(p->start.turn), p->turn);
}

static status add_stop(const joint *j, vec3 point, vec3 normal, double gap, contact_list *list,
                       error *err)
{
    return contact_add(list,
                       (contact){.a = j->a,
                                 .b = j->b,
                                 .point = point,
                                 .normal = normal,
                                 .gap = gap,
                                 .size = j->a->radius,
                                 .is_first = true},
                       err);
}

// The angle between the axis as each of the two solids has carried it.
static status add_cone(const joint *j, vec3 anchor, vec3 axis, contact_list *list, error *err)
{
    vec3 swung = turned(turn_since_start(j->a), j->axis), about = vec3_cross(swung, axis);
    if (vec3_length(about) < 1e-9)
        return OK;
    vec3 halfway = vec3_direction(vec3_add(swung, axis));
    double lever = j->a->radius,
           angle = vec3_length(
               turn_vector((quaternion){vec3_dot(swung, halfway), vec3_cross(swung, halfway)}));
    return add_stop(j, vec3_along(anchor, lever, swung), vec3_cross(vec3_direction(about), swung),
                    lever * (j->limits[1] - angle), list, err);
}

status joint_add_limits(const joint *j, contact_list *list, error *err)
{
    if (!j->has_limits)
        return OK;
    quaternion base = turn_since_start(j->b);
    vec3 point = part_point(j->a, own_anchor(j, j->a)), axis = turned(base, j->axis), ahead = axis;
    if (j->type == JOINT_BALL)
        return add_cone(j, point, axis, list, err);
    double lever = 1, middle = (j->limits[0] + j->limits[1]) / 2, beyond_middle = 0;
    if (j->type == JOINT_SLIDER) {
        beyond_middle =
            vec3_dot(vec3_sub(point, part_point(j->b, own_anchor(j, j->b))), axis) - middle;
    } else { // counted from the middle, the angle wraps where the hinge never is
        quaternion at_middle = turn_then(turn_about(vec3_scale(j->axis, middle)), base);
        beyond_middle =
            vec3_dot(turn_vector(turn_then(turn_back(at_middle), turn_since_start(j->a))), axis);
        lever = j->a->radius;
        point = vec3_along(point, lever, vec3_across(axis));
        ahead = vec3_cross(axis, vec3_across(axis));
    }
    double half = j->limits[1] - middle;
    TRY(add_stop(j, point, ahead, lever * (half + beyond_middle), list, err));
    return add_stop(j, point, vec3_scale(ahead, -1), lever * (half - beyond_middle), list, err);
}
