// Solids that deform, moved without any liquid.
#pragma once

#include "liquid/bodies.h"
#include "support/rig.h"

typedef struct dry_run {
    rig *r;
    shot scene;
    layer frame;
    stage_context context;
    bodies all;
    arena memory;
    double time;
    size_t count, triangle_count;         // of those that deform, which must come first
    float (*position)[3], (*velocity)[3]; // after the last call
    float (*start)[3], *mass;
    int32_t (*corners)[3];
} dry_run;

// `yaml` has the keys solids, spacing (0.01), gravity (9.81 down y), floor (y of the only wall in
// reach; none) and lanes. The shot starts at frame 1, at 10 frames a second.
status dry_open(dry_run *d, const char *yaml, ...) PRINTF_LIKE(2, 3);
#define DRY_OPEN(d, ...) cr_assert(dry_open(d, __VA_ARGS__) == OK, "%s", (d)->r->err.message)
void dry_close(dry_run *d);

void dry_advance(dry_run *d, double seconds, int steps, const buffer *impulses,
                 const buffer *added_mass);

// Appends text to a file of the scratch folder.
void dry_write(const char *name, const char *format, ...) PRINTF_LIKE(2, 3);

// Writes an OBJ of the outline's points (radius, y), turned about y in that many steps.
void dry_write_lathe(const char *name, const double (*outline)[2], int points, int steps);

// The mean move of the vertices that started with that coordinate along the axis.
vec3 dry_shift(const dry_run *d, int axis, double coordinate);
double dry_area(const dry_run *d);
double dry_volume(const dry_run *d);
double dry_top_speed(const dry_run *d);

static inline vec3 as_vec3(const float *p)
{
    return (vec3){{p[0], p[1], p[2]}};
}
