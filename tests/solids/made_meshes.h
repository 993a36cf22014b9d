// Meshes whose shapes are known exactly.
#pragma once

#include "base/triangle_mesh.h"
#include "solids/pose.h"

// Each adds to a mesh that starts as all zeros. Closed ones face outward.
void add_quad(triangle_mesh *mesh, vec3 a, vec3 b, vec3 c, vec3 d);
void add_box(triangle_mesh *mesh, vec3 center, vec3 reach); // its last two triangles are its top

// From its bottom pole up to `rings` of 24 towards the top one.
void add_ball(triangle_mesh *mesh, vec3 center, double radius, int rings);

void turn_mesh(triangle_mesh *mesh, quaternion turn);
void turn_over_every(triangle_mesh *mesh, size_t step, size_t from);
void free_mesh(triangle_mesh *mesh);
