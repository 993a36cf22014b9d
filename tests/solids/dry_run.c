#include "dry_run.h"

#include "solids/load.h"
#include "support/settings.h"

#include <stdarg.h>
#include <stdio.h>

typedef struct dry_settings {
    key_list solids;
    double spacing, floor;
    vec3 gravity;
    int lanes;
} dry_settings;

#define KEYS_OF dry_settings
static const key dry_keys[] = {
    KEY_LIST(solids, solid_settings, .keys = solid_keys, .check = solid_check, .help = ""),
    KEY_REAL(spacing, .fallback = "0.01", .max = 1, .help = ""),
    KEY_REAL(floor, .fallback = "-1000", .min = -1000, .max = 1, .help = ""),
    KEY_VECTOR(gravity, .fallback = "[0, -9.81, 0]", .min = -1000, .max = 1000, .help = ""),
    KEY_INTEGER(lanes, .fallback = "0", .max = 16, .help = ""),
    {0}};
#undef KEYS_OF

static void *fetch(dry_run *d, const buffer *data, size_t bytes)
{
    void *copy = arena_take(&d->memory, bytes);
    cr_assert(copy);
    MUST(d->r, buffer_read(data, 0, bytes, copy));
    return copy;
}

static void look(dry_run *d)
{
    d->position = fetch(d, particles_column(&d->frame.points, "position"), 12 * d->count);
    d->velocity = fetch(d, particles_column(&d->frame.points, "velocity"), 12 * d->count);
}

void dry_write(const char *name, const char *format, ...)
{
    char path[PATH_LIMIT];
    snprintf(path, sizeof path, "%s/%s", scratch_folder(), name);
    FILE *file = fopen(path, "a");
    cr_assert(file);
    va_list values;
    va_start(values, format);
    vfprintf(file, format, values);
    va_end(values);
    fclose(file);
}

status dry_open(dry_run *d, const char *yaml, ...)
{
    char text[4096];
    va_list values;
    va_start(values, yaml);
    vsnprintf(text, sizeof text, yaml, values);
    va_end(values);
    const dry_settings *given = test_settings(dry_keys, sizeof *given, text);
    rig *r = rig_open(given->lanes);
    *d = (dry_run){
        .r = r,
        .scene = {.fps = 10,
                  .first_frame = 1,
                  .up = 1,
                  .gravity = given->gravity,
                  .has_domain = true,
                  .domain = {.min = {{-1000, given->floor, -1000}}, .max = {{1000, 1000, 1000}}},
                  .solids = given->solids,
                  .spacing = given->spacing}};
    load_site site = {.up = 1, .first_frame = 1, .fps = 10, .memory = &d->memory, .err = &r->err};
    TRY(solids_load(given->solids, &site));
    TRY(solids_fit(given->solids, given->spacing, &site));
    layer_init(&d->frame, "solids", r->owner);
    d->context = (stage_context){.dev = r->dev,
                                 .owner = r->owner,
                                 .err = &r->err,
                                 .shot = &d->scene,
                                 .writes = {NULL, &d->frame}};
    TRY(bodies_create(&d->context, &d->all));
    d->all.keeps_distances = false;
    TRY(deform_start(d->all.deforming));
    for (size_t i = 0; i < given->solids.count && d->all.set.items[i].deforms; i++) {
        d->count += d->all.set.rows[i].vertex_count;
        d->triangle_count += d->all.set.rows[i].triangle_count;
    }
    look(d);
    d->start = d->position;
    d->mass = fetch(d, deform_masses(d->all.deforming), 4 * d->count);
    d->corners =
        fetch(d, particles_column(&d->frame.triangles, "triangles"), 12 * d->triangle_count);
    return OK;
}

void dry_close(dry_run *d)
{
    bodies_destroy(&d->all);
    arena_free(&d->memory);
    rig_close(d->r);
}

void dry_advance(dry_run *d, double seconds, int steps, const buffer *impulses,
                 const buffer *added_mass)
{
    for (int i = 0; i < steps; i++) {
        MUST(d->r, bodies_begin_step(&d->all, d->time, d->time + seconds / steps));
        MUST(d->r, bodies_end_step(&d->all, impulses, added_mass));
        d->time += seconds / steps;
    }
    look(d);
}

vec3 dry_shift(const dry_run *d, int axis, double coordinate)
{
    vec3 sum = {{0, 0, 0}};
    double count = 0;
    for (size_t i = 0; i < d->count; i++)
        if (fabs(d->start[i][axis] - coordinate) < 1e-5) {
            sum = vec3_add(sum, vec3_sub(as_vec3(d->position[i]), as_vec3(d->start[i])));
            count++;
        }
    return vec3_scale(sum, 1 / count);
}

static vec3 span_of(const dry_run *d, size_t t)
{
    vec3 first = as_vec3(d->position[d->corners[t][0]]);
    return vec3_cross(vec3_sub(as_vec3(d->position[d->corners[t][1]]), first),
                      vec3_sub(as_vec3(d->position[d->corners[t][2]]), first));
}

double dry_area(const dry_run *d)
{
    double sum = 0;
    for (size_t t = 0; t < d->triangle_count; t++)
        sum += vec3_length(span_of(d, t)) / 2;
    return sum;
}

double dry_volume(const dry_run *d)
{
    double sum = 0;
    for (size_t t = 0; t < d->triangle_count; t++)
        sum += vec3_dot(span_of(d, t), as_vec3(d->position[d->corners[t][0]])) / 6;
    return sum;
}

double dry_top_speed(const dry_run *d)
{
    double top = 0;
    for (size_t i = 0; i < d->count; i++)
        top = fmax(top, vec3_length(as_vec3(d->velocity[i])));
    return top;
}

void dry_write_lathe(const char *name, const double (*outline)[2], int points, int steps)
{
    for (int i = 0; i < points * steps; i++) {
        const double *at = outline[i / steps], angle = 2 * M_PI * (i % steps) / steps;
        int next = i - i % steps + (i + 1) % steps;
        dry_write(name, "v %.6f %.6f %.6f\n", at[0] * cos(angle), at[1], at[0] * sin(angle));
        if (i >= steps)
            dry_write(name, "f %d %d %d %d\n", i - steps + 1, next - steps + 1, next + 1, i + 1);
    }
}
