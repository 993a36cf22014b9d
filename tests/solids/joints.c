#include "solids/yard.h"

static joint_settings joint_at(int type, int solid, int to, vec3 anchor, vec3 axis)
{
    return (joint_settings){
        .type = type, .solid = solid, .to = to, .has_to = to >= 0, .anchor = anchor, .axis = axis};
}

static joint_settings limited(joint_settings joint, double least, double most)
{
    joint.has_limits = true;
    joint.limits[0] = least;
    joint.limits[1] = most;
    return joint;
}

// A plank that hangs from its end: T = 2 pi sqrt(I / m g d) (1 + a^2 / 16).
Test(joints, a_pendulum_keeps_its_period_and_its_swing)
{
    const double lengths[] = {0.004, 1, 40}, swing = 0.2;
    for (int kind = 0; kind < 6; kind++) {
        double length = lengths[kind / 2], inertia = length * length * (1.01 / 12 + 0.25),
               period = 2 * M_PI * sqrt(inertia / (G * length / 2)) * (1 + swing * swing / 16);
        yard *y = yard_open(false);
        yard_box(y, vec3_scale(V(sin(swing), -cos(swing), 0), length / 2),
                 vec3_scale(V(0.1, 1, 0.1), length), 500);
        y->poses[0].turn = turn_about(V(0, 0, swing));
        yard_joint(y, joint_at(kind % 2 ? JOINT_HINGE : JOINT_BALL, 0, -1, V(0, 0, 0), V(0, 0, 3)));
        double step = period / (kind % 2 ? 8 : 400);
        yard_run(y, 5 * period, step);
        EXPECT_NEAR(turn_vector(y->poses[0].turn).z, swing, 0.005 * swing);
        yard_run(y, period / 4, step);
        EXPECT_NEAR(turn_vector(y->poses[0].turn).z, 0, 0.033 * swing); // 0.1% of the period
        EXPECT_VECTOR(posed_point(y->poses, V(0, length / 2, 0)), V(0, 0, 0), 1e-4 * length);
        yard_close(y);
    }
}

// The limits count for `solid` against `to`, whichever of them is free.
Test(joints, a_hinge_stops_at_its_limits)
{
    for (int kind = 0; kind < 4; kind++) {
        yard *y = yard_open(false);
        yard_box(y, V(0.5, 0, 0), V(1, 0.1, 0.1), 500);
        yard_box(y, V(0, 0, 0), V(0.2, 0.2, 0.2), 0);
        int swapped = kind / 2;
        yard_joint(y, limited(joint_at(JOINT_HINGE, swapped, !swapped, V(0, 0, 0),
                                       V(0, 0, kind % 2 ? -1 : 1)),
                              -30, 50));
        yard_run(y, 1, FRAME);
        EXPECT_VECTOR(turn_vector(y->poses[0].turn),
                      V(0, 0, (kind % 2 == swapped ? -30 : -50) * M_PI / 180), 1e-3);
        yard_close(y);
    }
}

Test(joints, a_hinge_may_turn_more_than_half_way)
{
    yard *y = yard_open(false);
    yard_box(y, V(0, 0, 0), V(1, 0.1, 0.1), 500);
    yard_joint(y, limited(joint_at(JOINT_HINGE, 0, -1, V(0, 0, 0), V(0, 0, 1)), -20, 300));
    y->poses[0].spin.z = 50;
    yard_run(y, 0.5, FRAME);
    EXPECT_VECTOR(turn_vector(y->poses[0].turn), V(0, 0, -M_PI / 3), 1e-3);
    yard_close(y);
}

Test(joints, a_slider_falls_along_its_axis_to_its_limit)
{
    yard *y = yard_open(false);
    yard_box(y, V(1, 2, 3), V(0.1, 0.2, 0.3), 500);
    vec3 axis = V(0.8, 0.6, 0);
    yard_joint(y, limited(joint_at(JOINT_SLIDER, 0, -1, V(0, 0, 0), axis), -1, 0.2));
    yard_run(y, 0.5, FRAME);
    EXPECT_VECTOR(y->poses[0].velocity, vec3_scale(axis, -0.6 * G / 2), 1e-6);
    yard_run(y, 0.5, FRAME);
    EXPECT_VECTOR(y->poses[0].origin, vec3_sub(V(1, 2, 3), axis), 1e-4);
    EXPECT_VECTOR(turn_vector(y->poses[0].turn), V(0, 0, 0), 1e-6);
    yard_close(y);
}

Test(joints, a_ball_stays_in_its_cone)
{
    yard *y = yard_open(false);
    yard_box(y, V(0.5, 0, 0), V(1, 0.1, 0.1), 500);
    yard_joint(y, limited(joint_at(JOINT_BALL, 0, -1, V(0, 0, 0), V(1, 0, 0)), 0, 40));
    y->poses[0].velocity.z = 3;
    double widest = 0;
    for (int frame = 0; frame < 48; frame++) {
        yard_run(y, FRAME, FRAME);
        widest = fmax(widest, acos(turned(y->poses[0].turn, V(1, 0, 0)).x));
    }
    EXPECT_NEAR(widest * 180 / M_PI, 40, 0.2);
    yard_close(y);
}

Test(joints, a_keyframed_solid_carries_a_body_round)
{
    yard *y = yard_open(false);
    yard_box(y, V(0, 0, 0), V(2, 0.1, 0.1), 0);
    yard_box(y, V(1, 0, 0), V(0.2, 0.2, 0.2), 500);
    yard_joint(y, joint_at(JOINT_HINGE, 1, 0, V(1, 0, 0), V(0, 0, 1)));
    y->poses[0].velocity = V(0, 1, 0);
    y->poses[0].spin = V(0, 5, 0);
    yard_run(y, 1, FRAME);
    EXPECT_VECTOR(y->poses[1].origin, V(cos(5), 1, -sin(5)), 2e-3);
    EXPECT_VECTOR(turned(y->poses[1].turn, V(0, 0, 1)), V(sin(5), 0, cos(5)), 2e-3);
    yard_close(y);
}

Test(joints, a_door_may_have_two_hinges)
{
    yard *y = yard_open(false);
    yard_box(y, V(0.5, 1, 0), V(1, 2, 0.05), 500);
    for (int i = 0; i < 2; i++)
        yard_joint(y, joint_at(JOINT_HINGE, 0, -1, V(0, 2 * i, 0), V(0, 1, 0)));
    y->poses[0].spin.y = 1;
    y->poses[0].velocity.z = -0.5;
    yard_run(y, 2, FRAME);
    EXPECT_VECTOR(y->poses[0].origin, V(0.5 * cos(2), 1, -0.5 * sin(2)), 1e-3);
    yard_close(y);
}

Test(joints, a_light_link_holds_a_weight_50000_times_as_heavy)
{
    yard *y = yard_open(false);
    yard_box(y, V(0.25, 0, 0), V(0.5, 0.1, 0.1), 1);
    yard_box(y, V(0.75, 0, 0), V(0.5, 0.1, 0.1), 50000);
    yard_joint(y, joint_at(JOINT_BALL, 0, -1, V(0, 0, 0), V(0, 0, 0)));
    yard_joint(y, joint_at(JOINT_BALL, 1, 0, V(0.5, 0, 0), V(0, 0, 0)));
    for (int frame = 0; frame < 18; frame++) {
        yard_run(y, FRAME, FRAME);
        EXPECT_VECTOR(posed_point(y->poses + 1, V(-0.25, 0, 0)),
                      posed_point(y->poses, V(0.25, 0, 0)), 1e-3);
        EXPECT_NEAR(yard_energy(y) / (250 * G * 0.75), 0, 0.01);
    }
    yard_close(y);
}

Test(joints, a_jointed_pair_falls_freely_and_keeps_its_momentum)
{
    yard *y = yard_open(false);
    yard_box(y, V(-0.2, 0, 0), V(0.5, 0.1, 0.1), 500);
    yard_box(y, V(0.2, 0, 0), V(0.5, 0.1, 0.1), 500);
    yard_joint(y, limited(joint_at(JOINT_HINGE, 1, 0, V(0, 0, 0), V(0, 0, 1)), -40, 40));
    y->poses[0].spin = V(1, 2, 8);
    yard_run(y, 1, FRAME);
    EXPECT_VECTOR(yard_momentum(y), V(0, -5 * G, 0), 1e-10);
    EXPECT_VECTOR(vec3_add(y->poses[0].origin, y->poses[1].origin), V(0, -G, 0), 1e-10);
    yard_close(y);
}
