// Rigid bodies, with ODE for their contacts and joints.
#pragma once

#include "scene/keys.h"
#include "solids/model.h"
#include "solids/pose.h"

// A solid's keys as a body, which stand beside those of its shape.
typedef struct rigid_settings {
    bool has_density; // without one, it follows its keyframes or stands still
    double density;
    vec3 velocity; // at the start
    bool has_thickness;
    double thickness; // of a shell, for its mass
    double bounce, roughness;
} rigid_settings;

extern const key rigid_keys[];

// Checks the keys together; for the entry that puts rigid_keys inline.
status rigid_check(const void *settings, error *err);

enum { JOINT_BALL, JOINT_HINGE, JOINT_SLIDER };

// An item of the scene's `joints`. Points and directions are in the scene's axes at the start.
typedef struct joint_settings {
    int type;
    int solid, to; // indices of bodies
    bool has_to;   // without it, the solid is tied to the world
    bool has_anchor, has_axis, has_limits;
    vec3 anchor, axis;
    double limits[2]; // degrees, or a slider's metres
} joint_settings;

extern const key joint_keys[];
status joint_check(const void *settings, error *err);

typedef struct rigid_mass {
    double mass;          // kg; 0 for a body that nothing moves
    vec3 centre;          // in the model's frame
    double inertia[3][3]; // kg m^2 about that, in the model's axes
} rigid_mass;

typedef struct rigid_body {
    const model *shape; // NULL for a solid that takes no part, such as cloth
    const rigid_settings *settings;
    pose start; // joints' anchors and axes are given for these
} rigid_body;

typedef struct rigid_scene {
    const rigid_body *bodies;
    size_t count;
    key_list joints; // whose ends are checked
    vec3 gravity;
    bool has_walls;
    bounds walls;
    int open;       // sides without a wall, as in the scene's domain
    double spacing; // m: of the liquid, which sets the size of things
} rigid_scene;

// What the liquid gave a body in a step, in the scene's axes.
typedef struct body_load {
    vec3 impulse, twist; // N s, and N m s about its pose's origin

    // Of liquid that shares the body's change of motion in this step, but not its weight or its
    // momentum so far.
    double added_mass;          // kg
    double added_inertia[3][3]; // kg m^2, about the body's own centre of mass
} body_load;

typedef struct rigid_world rigid_world;

// The scene's arrays and `err`, where steps report too, must outlive the world.
// Call rigid_destroy also after a failure.
status rigid_create(const rigid_scene *scene, rigid_world **world, error *err);
void rigid_destroy(rigid_world *world); // accepts NULL

const rigid_mass *rigid_mass_of(const rigid_world *world, size_t body);

// Moves on the poses of the bodies that have a mass, under gravity, their loads, contacts and
// joints. The others' poses are those at the step's start, with their velocities during it. The
// result depends on these arguments alone, so a resumed run gives the same bits.
status rigid_step(rigid_world *world, double dt, const body_load *loads, pose *poses);
