// Solids whose vertices move each on their own: cloth, elastic bodies and sequences of meshes.
// Their state is in the `solids` layer.
#pragma once

#include "base/arena.h"
#include "base/files.h"
#include "particles/particles.h"
#include "scene/keys.h"
#include "solids/model.h"
#include "solids/pose.h"

// A box or a sphere, in the scene's axes. The vertices that start in it follow their solid's pose.
typedef struct pin_settings {
    bool is_box, is_sphere;
    bounds box;
    struct pin_sphere {
        vec3 center;
        double radius;
    } sphere;
} pin_settings;

typedef struct cloth_settings {
    double stretch, bending, weight, damping;
    bool self_collision;
    key_list pins; // of pin_settings
    struct {
        bool stretch, bending, weight;
    } given;
} cloth_settings;

typedef struct elastic_settings {
    double young, poisson, damping;
    bool self_collision;
    key_list pins;
    struct {
        bool young;
    } given;
} elastic_settings;

// A solid's keys `cloth` and `elastic`, which stand beside those of its shape.
typedef struct soft_settings {
    bool is_cloth, is_elastic;
    cloth_settings cloth;
    elastic_settings elastic;
} soft_settings;

extern const key soft_keys[];
status soft_check(const soft_settings *soft, error *err);

// Writes the lowest-numbered file of a pattern with #s into `path[PATH_LIMIT]`.
status deform_sequence_first(const char *pattern, char *path, error *err);

// The fingerprint changes with the files' frame numbers and content, and not with their dates. This
// reads them all, and refuses one whose vertex count or triangles are not those of the first.
status deform_sequence_survey(const char *pattern, uint64_t *fingerprint, sequence_span *span,
                              error *err);

typedef struct deforming_body {
    const model *shape;
    const soft_settings *soft;
    double density;       // kg/m^3; 0 where the scene gives none
    double friction;      // Coulomb's coefficient, against walls and solids
    vec3 velocity;        // at the start
    const char *sequence; // a pattern with #s, where it is neither cloth nor elastic
    vec3 scale;           // of a sequence's files; `shape` has it already
    pose start;
    size_t solid;                        // its place among the scene's solids
    size_t first_vertex, first_triangle; // its rows in the layer
} deforming_body;

typedef struct deform_scene {
    const deforming_body *bodies;
    size_t count;
    vec3 gravity;
    bool has_walls;
    bounds walls;
    int open; // sides without a wall, as in the scene's domain
    double spacing, fps;
    int first_frame;
} deform_scene;

enum { SOFT_VERTEX_LIMIT = 200000 }; // of one cloth or elastic body
#define SOFT_LONGEST_EDGE 2.5        // spacings, at rest

// Fits a cloth's or elastic body's mesh to the liquid's spacing, before anything else sees it.
status deform_refine(const soft_settings *soft, double spacing, arena *memory, model *shape,
                     error *err);

// Finds on the host what deform_create would refuse in a cloth or elastic body. `kept` is under 1
// where it is too stiff to follow: the share of its stiffness that the most softened part has.
// `bending_lost` gets the mean share of a given `bending` that a cloth's triangles cannot bear.
status deform_check(const deforming_body *body, vec3 gravity, double spacing, double *kept,
                    double *bending_lost, error *err);

typedef struct deformer deformer;

// `points` has the columns position and velocity for all solids' vertices, in the scene's axes.
// `carried` is an empty table for whatever else must survive a resume, in columns named
// "resume/...". Call deform_destroy also after a failure.
status deform_create(workspace *owner, const deform_scene *scene, particles *points,
                     particles *carried, deformer **created);
void deform_destroy(deformer *d); // accepts NULL

// Writes the bodies' rows for the first frame.
status deform_start(deformer *d);

// kg for each row of `points`, as floats; 0 where the liquid cannot move it. An elastic body's rows
// have the mass of its skin, and the rest is within.
const buffer *deform_masses(const deformer *d);

// What soft bodies gave a solid in a step.
typedef struct soft_knock {
    vec3 impulse, twist; // N s, and N m s about its pose's origin
    double inertia;      // kg: about the most that can stand behind that
} soft_knock;

typedef struct deform_step {
    double from, to;   // s since the first frame
    const pose *poses; // of all the scene's solids at `to`: pins and sequences follow their solid's
    const buffer *impulses; // float[3] for each row of `points`, in N s; or NULL
    // float[4] for each row, or NULL: liquid that shares its change of velocity, but not its
    // weight. The last is the kg that do so every way, and the square of the vector those along it
    // alone.
    const buffer *added_mass;
    // Of all the scene's solids at `to`; those that deform are to be passed over.
    const buffer *shapes;
    size_t shape_count;
    soft_knock *knocks; // gets one for each shape; or NULL
} deform_step;

// Moves the bodies' rows on, and leaves their velocities.
status deform_advance(deformer *d, const deform_step *step);
