// What the files behind rigid.h share: solids, contacts and joints during a step.
#pragma once

#include "solids/contact_mesh.h"
#include "solids/matrix.h"
#include "solids/rigid.h"

typedef struct motion {
    vec3 velocity, spin; // of the centre, in the scene's axes
} motion;

// A solid, or the world.
typedef struct part {
    const model *shape; // NULL if it touches nothing
    contact_mesh mesh;
    rigid_mass own;
    enclosure inside;
    pose start;
    double bounce, roughness;
    double radius; // m, about the middle of its box
    int walls;     // the sides of the domain that hold it

    // Set anew by every step.
    vec3 centre; // of mass, or the origin of a solid without one
    quaternion turn;
    matrix axes; // the same turn
    bounds box;
    double mass;             // with what the liquid adds
    matrix inertia, inverse; // likewise, in its own axes
    vec3 acceleration, torque;
    double top_acceleration; // of any point of it
    motion now;
    motion before, unhindered; // at a substep's start, and at its end if nothing is in the way
    motion shift;              // out of overlaps: it changes the pose, and is then forgotten

    // Bodies that hold each other make an island, whose head lists its members.
    struct part *head, *next;
    struct contact *contacts;
    struct joint *joints;
    bool is_due; // of a head: the island is to be solved
    int slot;    // its place among the island's bodies
} part;

// A point of `a` that may not move far against the normal, as seen from `b`.
typedef struct contact {
    part *a, *b; // the first is free
    vec3 point, normal;
    double gap;  // m; negative in an overlap
    double size; // m: of the smaller solid
    double bounce, roughness;
    double least_speed; // m/s along the normal, for the solver to reach
    bool is_first;      // of those between two solids, which follow each other
    bool is_faceted;    // the point is fixed in the solids, and does not roll as on a ball
    bool is_active;
    struct contact *next;
} contact;

typedef struct contact_list {
    contact *items;
    size_t count, room;
} contact_list;

typedef struct joint {
    int type;
    part *a, *b;       // the first is free
    vec3 anchor, axis; // at the start
    bool has_limits;
    double limits[2]; // radians or metres
    struct joint *next;
} joint;

// Overlaps of less than this share of a contact's size are left alone.
#define SLOP 1e-4

static inline bool part_is_free(const part *p)
{
    return p->own.mass > 0;
}

static inline vec3 part_middle(const part *p)
{
    return vec3_scale(vec3_add(p->box.min, p->box.max), 0.5);
}

static inline vec3 part_point(const part *p, vec3 own)
{
    return vec3_add(p->centre, matrix_apply(&p->axes, vec3_sub(own, p->own.centre)));
}

static inline vec3 part_own_point(const part *p, vec3 point)
{
    return vec3_add(p->own.centre, matrix_apply_back(&p->axes, vec3_sub(point, p->centre)));
}

static inline vec3 part_velocity_at(const part *p, const motion *m, vec3 point)
{
    return vec3_add(m->velocity, vec3_cross(m->spin, vec3_sub(point, p->centre)));
}

static inline vec3 contact_velocity(const contact *c, const motion *of_a, const motion *of_b)
{
    return vec3_sub(part_velocity_at(c->a, of_a, c->point), part_velocity_at(c->b, of_b, c->point));
}

// Makes room in an array for one more item than `count`.
status grow_array(void *array_address, size_t count, size_t *room, size_t item_bytes, error *err);

status contact_add(contact_list *list, contact added, error *err);
