// Collisions between soft bodies, and of one with itself.
#pragma once

#include "solids/soft_body.h"

// All zeros where there can be none; the functions then do nothing.
typedef struct soft_contacts {
    device *dev;
    size_t vertex_count, triangle_count, bucket_count;
    contact_law law;
    buffer *vertices, *triangles, *heads, *next, *nearest, *uses;
    buffer *remembered; // a column of `carried`, with a soft_contact for each vertex
} soft_contacts;

// Adds a column to `carried`, which must then get `vertex_count` rows or more, and makes
// `shared->pushes`. `fastest` is the highest frequency among the bodies, in rad/s.
status soft_contacts_create(workspace *owner, const deform_scene *scene, const soft_body *bodies,
                            double fastest, particles *carried, soft_shared *shared,
                            soft_contacts *created);

// Pairs vertices with triangles, once all bodies have begun a part of their move.
status soft_contacts_find(soft_contacts *c, const soft_shared *shared);

// Before the bodies' substeps.
status soft_contacts_push(soft_contacts *c, double substep, const soft_shared *shared);
