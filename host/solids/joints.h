// Joints from their keys, and their limits as contacts.
#pragma once

#include "solids/rigid_parts.h"

// `parts` has `count` solids and then the world. Both ends are rigid, and at least one is free.
void joint_make(const joint_settings *settings, part *parts, size_t count, joint *made);

// The longest step, in s, in which the joint's bodies do not flutter while `pull` newtons stretch
// it.
double joint_longest_step(const joint *j, double pull);

// ODE's own stops act only once they are passed, and a ball has none.
status joint_add_limits(const joint *j, contact_list *list, error *err);
