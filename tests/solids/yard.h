// A few rigid bodies without a liquid or a device.
#pragma once

#include "solids/matrix.h"
#include "solids/rigid.h"
#include "support/rig.h"

enum { YARD_LIMIT = 80 };

#define V(x, y, z) ((vec3){{x, y, z}})
#define G 9.81
#define FRAME (1.0 / 24)

typedef struct yard {
    rigid_scene scene;
    rigid_body bodies[YARD_LIMIT];
    rigid_settings settings[YARD_LIMIT];
    model models[YARD_LIMIT];
    joint_settings joints[YARD_LIMIT];
    pose poses[YARD_LIMIT];
    body_load loads[YARD_LIMIT];
    rigid_world *world;
    arena memory;
    error err;
} yard;

// With gravity along -y, and a floor at y = 0 if asked for.
yard *yard_open(bool has_floor);
void yard_close(yard *y);

// Each gives the solid's index. One with a density of 0 is not free.
size_t yard_box(yard *y, vec3 centre, vec3 sides, double density);
size_t yard_sphere(yard *y, vec3 centre, double radius, double density);
size_t yard_slope(yard *y, vec3 centre, vec3 sides, double density); // rises towards +x
size_t yard_mesh(yard *y, vec3 origin, triangle_mesh mesh, double density);
void yard_joint(yard *y, joint_settings joint);

// Turns an outline of (radius, height) about y. It is closed if it starts and ends on the axis, and
// faces out if it starts at the bottom.
triangle_mesh yard_lathe(yard *y, const double (*outline)[2], int points, int sides);
triangle_mesh yard_cylinder(yard *y, double radius, double length, int sides);
triangle_mesh yard_blocks(yard *y, const bounds *blocks, size_t count);

// A square about the origin in x and z, `cuts` cells each way, with waves of that height.
triangle_mesh yard_sheet(yard *y, double side, int cuts, double waves);

// Makes the world from the poses as they are.
status yard_start(yard *y);

// Starts if need be. Solids that are not free move on at their velocities.
void yard_run(yard *y, double seconds, double step);

vec3 yard_centre(const yard *y, size_t body);
vec3 yard_momentum(const yard *y);
vec3 yard_angular_momentum(const yard *y); // about the scene's origin
double yard_energy(const yard *y);         // of motion and height

#define EXPECT_VECTOR(got, want, tolerance)                                                   \
    do {                                                                                      \
        vec3 g_ = (got), w_ = (want);                                                         \
        cr_expect(vec3_length(vec3_sub(g_, w_)) <= (tolerance),                               \
                  "%s is (%.9g, %.9g, %.9g), not (%.9g, %.9g, %.9g) +- %g", #got, g_.x, g_.y, \
                  g_.z, w_.x, w_.y, w_.z, (double)(tolerance));                               \
    } while (0)
