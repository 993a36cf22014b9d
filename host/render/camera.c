#include "render/camera.h"

#define DEGREE (M_PI / 180)

static const double filled = 0.94; // the share of the picture that the subject spans

vec3 camera_heading(double azimuth, double elevation)
{
    double level = cos(elevation * DEGREE);
    return (vec3){
        {level * sin(azimuth * DEGREE), sin(elevation * DEGREE), level * cos(azimuth * DEGREE)}};
}

// Towards the eye: off the subject's longer side, and nearly square on to a flat one.
static vec3 usual_side(vec3 size)
{
    bool is_flat = fmin(size.x, size.z) < 0.1 * fmin(fmax(size.x, size.z), size.y);
    double aside = is_flat ? 8 : 24;
    return camera_heading(size.z > size.x ? 90 - aside : aside, is_flat ? 10 : 24);
}

static void aim(camera *c, vec3 along)
{
    c->forward = vec3_scale(along, 1 / vec3_length(along));
    vec3 right = vec3_cross(c->forward, (vec3){{0, 1, 0}});
    double length = vec3_length(right);
    c->right = length > 1e-9 ? vec3_scale(right, 1 / length) : (vec3){{1, 0, 0}};
    c->upward = vec3_cross(c->right, c->forward);
}

// How far along `direction` the box reaches from `from`.
static double reach(bounds box, vec3 from, vec3 direction)
{
    double sum = 0;
    for (int a = 0; a < 3; a++)
        sum += direction.at[a] * ((direction.at[a] > 0 ? box.max : box.min).at[a] - from.at[a]);
    return sum;
}

// Slides each side of the view's pyramid up to the subject. Opposite sides then meet at a distance
// and an offset from the target; the eye takes the greater distance, and the offsets if it may.
static vec3 nearest_eye(const camera *c, bounds subject, vec3 target, const int size[2],
                        bool shifts)
{
    vec3 eye = target;
    // A wide view could hold a flat subject from its very edge, where it would look like a line.
    double distance = reach(subject, target, vec3_scale(c->forward, -1)) +
                      0.2 * vec3_length(vec3_sub(subject.max, subject.min));
    for (int a = 0; a < 2; a++) {
        vec3 axis = a == 0 ? c->right : c->upward;
        double slope = filled * 0.5 * size[a] / c->focal;
        vec3 back = vec3_scale(c->forward, -slope);
        double high = reach(subject, target, vec3_add(back, axis));
        double low = reach(subject, target, vec3_sub(back, axis));
        distance = fmax(distance, (shifts ? 0.5 * (high + low) : fmax(high, low)) / slope);
        if (shifts)
            eye = vec3_add(eye, vec3_scale(axis, 0.5 * (high - low)));
    }
    return vec3_sub(eye, vec3_scale(c->forward, distance));
}

status camera_frame(const camera_settings *wanted, bounds subject, const int size[2],
                    camera *framed, error *err)
{
    vec3 middle = vec3_scale(vec3_add(subject.min, subject.max), 0.5);
    vec3 target = wanted->has_target ? wanted->target : middle;
    framed->focal = 0.5 * size[1] / tan(0.5 * wanted->fov * DEGREE);
    if (!wanted->has_position) {
        aim(framed, vec3_scale(usual_side(vec3_sub(subject.max, subject.min)), -1));
        framed->eye = nearest_eye(framed, subject, target, size, !wanted->has_target);
        return OK;
    }
    vec3 along = vec3_sub(target, wanted->position);
    if (vec3_length(along) <= 1e-9 * vec3_length(vec3_sub(subject.max, subject.min)))
        return fail(err, BAD_INPUT,
                    "render.camera.position: the camera stands where it would look; move it, or "
                    "set render.camera.target");
    framed->eye = wanted->position;
    aim(framed, along);
    return OK;
}
