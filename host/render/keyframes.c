#include "render/keyframes.h"

enum { POSITION = 0, TARGET = 3, FOV = 6 };

typedef struct knot {
    bool exists;
    double frame, value;
} knot;

static knot knot_of(const keyframe *k, int channel)
{
    if (channel == FOV)
        return (knot){k->has_fov, k->frame, k->fov};
    if (channel >= TARGET)
        return (knot){k->has_target, k->frame, k->target.at[channel - TARGET]};
    return (knot){k->has_position, k->frame, k->position.at[channel - POSITION]};
}

// The harmonic mean of the slopes on either side, which is under twice the lesser; 0 at a turn.
static double slope_at(const knot *middle)
{
    if (!middle[-1].exists || !middle[1].exists)
        return 0;
    double before = (middle->value - middle[-1].value) / (middle->frame - middle[-1].frame);
    double after = (middle[1].value - middle->value) / (middle[1].frame - middle->frame);
    return before * after > 0 ? 2 * before * after / (before + after) : 0;
}

// False where no keyframe sets the channel.
static bool follow(key_list keyframes, int channel, double frame, double *value)
{
    knot near[4] = {0}; // two up to the frame, and two after it
    for (size_t i = 0; i < keyframes.count && !near[3].exists; i++) {
        knot k = knot_of((const keyframe *)keyframes.items + i, channel);
        if (k.exists && k.frame <= frame) {
            near[0] = near[1];
            near[1] = k;
        } else if (k.exists) {
            near[near[2].exists ? 3 : 2] = k;
        }
    }
    if (near[1].exists && near[2].exists) {
        double span = near[2].frame - near[1].frame, t = (frame - near[1].frame) / span,
               rest = 1 - t;
        *value = near[1].value + (near[2].value - near[1].value) * t * t * (3 - 2 * t) +
                 span * t * rest * (slope_at(near + 1) * rest - slope_at(near + 2) * t);
    } else if (near[1].exists || near[2].exists) {
        *value = near[near[1].exists ? 1 : 2].value;
    }
    return near[1].exists || near[2].exists;
}

camera_settings camera_at(const camera_settings *camera, double frame)
{
    camera_settings now = *camera;
    for (int a = 0; a < 3; a++) {
        now.has_position |= follow(camera->keyframes, POSITION + a, frame, &now.position.at[a]);
        now.has_target |= follow(camera->keyframes, TARGET + a, frame, &now.target.at[a]);
    }
    follow(camera->keyframes, FOV, frame, &now.fov);
    return now;
}
