// Cloth and elastic bodies as host and kernels both see them: nodes with mass, joined by elements.
// The first nodes are the mesh's vertices, and an elastic body's lattice follows them.
#ifndef SOLIDS_SOFT_H
#define SOLIDS_SOFT_H

#include "solids/shape.h"

// Each kind of element has a column for each of its nodes, terms and forces. Stiffnesses come first
// among the terms.

// A cloth's triangle. Edge k runs from corner k to the next, and node 3 + k lies across it.
enum {
    FACE_STRETCH,                        // N m: stiffness times area
    FACE_BENDING,                        // N m a radian, for each edge
    FACE_REST_COSINE = FACE_BENDING + 3, // of the fold at each edge
    FACE_REST_SINE = FACE_REST_COSINE + 3,
    FACE_PER_BASE = FACE_REST_SINE + 3, // 1/m: at rest, the corners lie at (0, 0), (base, 0)
    FACE_FOOT,                          // and (foot, height)
    FACE_PER_HEIGHT,
    FACE_TERMS
};

// A cell of a lattice. Bit k of a corner's number is set at the upper end of axis k.
enum {
    CELL_SHEAR,     // N m: mu times volume
    CELL_BULK,      // N m: lambda + mu, times volume
    CELL_HOURGLASS, // N/m
    CELL_PER_SIDE,  // 1/m, for each axis
    CELL_TERMS = CELL_PER_SIDE + 3
};

// A spring of no length from a vertex, which is node 8, to its place among a cell's corners.
enum { TIE_STIFFNESS, TIE_PLACE, TIE_TERMS = TIE_PLACE + 3 };

// A cell's resistance to a change of volume stops growing once its faces' squared areas have grown
// by this factor, which bounds its stiffness.
#define CELL_SQUASH_LIMIT 1.5f

// A node gets `share` of one of the elements' forces.
typedef struct soft_link {
    int force;
    float share;
} soft_link;

typedef struct soft_node {
    float rest[3], mass; // m in the solid's own frame, and kg
    int is_pinned;
} soft_node;

typedef struct moving_frame {
    shape_frame at;
    float velocity[3], spin[3];
} moving_frame;

// One body's move, which is made in substeps.
typedef struct soft_move {
    int vertex_count, first_vertex, first_inner; // its rows in the layer's two tables
    int first_node;                              // and among all bodies' nodes
    moving_frame pose;                           // of its solid, at the end
    float seconds, substep;
    float part, after; // s: it is made in parts; this one's length, and that of those to come
    float lead;        // s: elements see nodes this far ahead, which damps the fastest shaking
    float grain;       // m: and rounded as this length is
    float gravity[3];
    float keep_wobble, keep_swing; // shares of the speed about its own rigid motion, and the pins'
    float low[3], high[3];         // the walls
    float skin, friction;
    float escape; // m/s at which nodes leave a solid that they are in
    int shape_count;
    float per_mass, mass; // 1/kg: of KNOCK_DENSITY x grain^3; and kg: of the whole body
} soft_move;

// What vertices give a solid in a step, as sums of two words. They count in `escape`, `grain` and
// that mass, each times KNOCK_ONE. The last is the bits of the greatest soft body's mass.
enum { KNOCK_IMPULSE, KNOCK_TWIST = 3, KNOCK_INERTIA = 6, KNOCK_MASS, KNOCK_SUMS };
#define KNOCK_ONE 0x1p30f
#define KNOCK_DENSITY 1000

#define PUSH_UNIT 0x1p-20f // of `escape`: contacts' changes of velocity are whole numbers
enum { CONTACT_TRIANGLE_LIMIT = 1 << 21 };

// A vertex as contacts see it.
typedef struct soft_vertex {
    float rest[3], friction;
    int node, body, meets_itself;
} soft_vertex;

// What a vertex remembers of its nearest triangle; all zeros where it has none.
typedef struct soft_contact {
    float normal[3], slip[3]; // the second is how far friction's spring is drawn, in m
    float gap;                // m that it keeps
    float triangle;           // plus one
} soft_contact;

typedef struct contact_law {
    float spacing, frequency;    // m, and rad/s of the springs
    float substep, lead, escape; // as a move's
} contact_law;

#endif
