// How a solid answers the liquid's pressure within a substep, in metres, seconds and kilograms.
//
// The pressure solve moves a free body as if nothing else touched it. One that a contact or a joint
// restrains is held at a given motion instead, which rigid_step then corrects.
#pragma once

#include "liquid/bodies.h"

// A velocity and a spin, or an impulse and a twist, at a solid's pivot.
typedef struct screw {
    vec3 along, about;
} screw;

typedef struct inertia {
    double mass, moments[3][3]; // about the pivot, in the scene's axes
} inertia;

// The solid as the grid sees it.
typedef struct wetting {
    double volume, whole_area;
    vec3 moment;   // m^4: the twist that would buoy it when sunk, over the liquid's specific weight
    bool is_whole; // whether all of it lies on the grid
    double area, share; // that is wet; and of the solid, that is under the surface
    vec3 arm;           // from the middle of the whole surface to the middle of that
    double facing;      // the most of that area that faces along one axis
    double levers[3][3];
} wetting;

typedef struct response {
    size_t solid;
    bool is_free, is_wet, is_sunk, is_held, has_seams;
    vec3 pivot, arm; // the centre of mass of a free body; and that from its pose's origin
    inertia own;

    inertia carried; // by a very light or thin body while it is wet, as if it were its own

    // A guess at the added mass, and the share of it with which rigid_step foresees how the
    // pressure would answer a change of motion.
    inertia liquid;
    double foreseen;

    screw start, unpushed;
    screw ballast;        // the weight of what the grid's form displaces in excess, and drags
    screw pressed, seams; // the loads of the last solve
    screw seen;           // the motion that it gave the liquid
    int solves;
} response;

// At the start of a step.
response response_of(const bodies *solids, size_t solid);

// `calm` is from flip_calm, and `viscous` from flip_viscous_number.
void response_wet(response *r, const bodies *solids, const wetting *found, double calm,
                  double viscous);

// Takes in a viscous load, about its pose's origin.
void response_drag(response *r, screw load);

// The inverse of the inertia with which it answers the pressure: zeros if that does not move it.
inertia response_mobility(const response *r);

// Takes in a solve's loads.
void response_press(response *r, screw pressed, screw seams);

// All that the liquid gives it, about its pose's origin.
body_load response_felt(const response *r);

// The load and the starting velocities for rigid_step, which then gives `seen` unless something
// else touches the body.
body_load response_load(const response *r, pose *start);

// From its pose at the end of a step.
screw response_motion(const response *r, const bodies *solids, const pose *end);

// Changes a free body's motion after the step, by the particles' blow about its origin and by what
// it is owed about its pivot. Gives their sum.
body_load response_strike(const response *r, bodies *solids, screw blow, double striking_mass,
                          screw owed);

// In m/s, for the point of it where they differ most.
double response_gap(const response *r, const bodies *solids, screw a, screw b);
