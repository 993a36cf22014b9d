// How a scene scales, turns, moves and animates a shape.
#pragma once

#include "scene/keys.h"
#include "solids/pose.h"

enum { EASING_LINEAR, EASING_SMOOTH };

typedef struct pose_keyframe {
    bool has_frame, has_time, has_translate, has_rotate;
    double frame, time;
    vec3 translate, rotate;
} pose_keyframe;

typedef struct placement {
    bool has_scale, has_rotate, has_translate, has_spin, has_keyframes, has_easing;
    arrow scale;
    vec3 rotate, translate, spin;
    key_list keyframes; // of pose_keyframe
    int easing;
    double fps; // not keys: the shot's
    int first_frame;
} placement;

extern const key placement_keys[];
status placement_check(const placement *place, error *err);

bool placement_is_given(const placement *place);
bool placement_moves(const placement *place);
vec3 placement_scale(const placement *place);
double placement_time(const placement *place, size_t keyframe); // s after the first frame

// Of a shape whose origin would otherwise lie at `home`, `time` seconds after the first frame. The
// velocities are those just after.
pose placement_pose(const placement *place, vec3 home, double time);

// `from`, with the velocities that take it to `to` in that many seconds.
pose pose_heading_for(pose from, const pose *to, double seconds);
