#include "liquid/trial.h"

#include "liquid/liquid.h"
#include "solids/load.h"
#include "support/settings.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct trial_scene {
    double fps;
    vec3 gravity;
    bool has_domain;
    domain_settings domain;
    key_list solids, joints;
    liquid_settings liquid;
} trial_scene;

#define KEYS_OF domain_settings
static const key domain_keys[] = {KEY_VECTOR(min, .required = true),
                                  KEY_VECTOR(max, .required = true),
                                  KEY_FLAGS(open, .choices = SIDE_NAMES),
                                  KEY_INLINE(grip, .keys = grip_keys),
                                  {0}};
#undef KEYS_OF

#define KEYS_OF trial_scene
static const key scene_keys[] = {
    KEY_REAL(fps, .fallback = "24"),
    KEY_VECTOR(gravity, .fallback = "[0, -9.81, 0]"),
    KEY_SECTION(domain, .keys = domain_keys, .given = GIVEN(has_domain)),
    KEY_LIST(solids, solid_settings, .keys = solid_keys, .check = solid_check),
    KEY_LIST(joints, joint_settings, .keys = joint_keys, .check = joint_check),
    KEY_SECTION(liquid, .keys = liquid_keys),
    {0}};
#undef KEYS_OF

static void keep_warning(void *context, const char *message)
{
    trial *t = context;
    snprintf(t->warning, sizeof t->warning, "%s", message);
}

static void add_figure(void *context, const char *name, double value)
{
    trial *t = context;
    t->crowded += strcmp(name, "crowded") == 0 ? value : 0;
    if (strcmp(name, "compression") == 0) {
        t->compression = fmax(t->compression, value);
        t->last_compression = value;
    }
    t->removed += strcmp(name, "removed") == 0 ? value : 0;
    t->substeps += strcmp(name, "substeps") == 0 ? value : 0;
    t->iterations += strcmp(name, "iterations") == 0 ? value : 0;
}

static void keep_force(void *context, const char *list, const named_numbers *values, size_t count)
{
    trial *t = context;
    size_t solid = (size_t)values[0].values[0];
    for (size_t i = 0; i < count && strcmp(list, "bodies") == 0 && solid < COUNT_OF(t->forces); i++)
        if (strcmp(values[i].name, "force") == 0)
            memcpy(t->forces[solid].at, values[i].values, sizeof(vec3));
}

static void forget_frame(trial *t)
{
    free(t->position);
    free(t->velocity);
    free(t->id);
    free(t->volume);
}

void trial_advance(trial *t, int frames)
{
    for (int i = 0; i < frames; i++)
        MUST(t->r, simulate_advance(t->state, ++t->frame));
    forget_frame(t);
    const particles *points = &t->liquid.points;
    t->count = points->count;
    t->position = rig_download(t->r, particles_column(points, "position"), 12 * t->count);
    t->velocity = rig_download(t->r, particles_column(points, "velocity"), 12 * t->count);
    t->id = rig_download(t->r, particles_column(points, "id"), 8 * t->count);
    const buffer *volume = particles_column(points, "volume");
    t->volume = volume ? rig_download(t->r, volume, 4 * t->count) : NULL;
}

static double volume_of(const trial *t, size_t i)
{
    return t->volume ? t->volume[i] : pow(t->shot.spacing, 3);
}

double trial_volume(const trial *t)
{
    double sum = 0;
    for (size_t i = 0; i < t->count; i++)
        sum += volume_of(t, i);
    return sum;
}

vec3 trial_total(const trial *t, const float (*column)[3])
{
    vec3 sum = {{0, 0, 0}};
    for (size_t i = 0; i < t->count; i++)
        sum = vec3_add(sum, vec3_scale(trial_row(column[i]), volume_of(t, i)));
    return sum;
}

void trial_stir(trial *t, vec3 middle, vec3 spin, vec3 stretch)
{
    for (size_t i = 0; i < t->count; i++) {
        vec3 arm = vec3_sub(trial_row(t->position[i]), middle), v = vec3_cross(spin, arm);
        for (int axis = 0; axis < 3; axis++)
            t->velocity[i][axis] += (float)(v.at[axis] + stretch.at[axis] * arm.at[axis]);
    }
    MUST(t->r, buffer_write(particles_column(&t->liquid.points, "velocity"), 0, 12 * t->count,
                            t->velocity));
}

status trial_try(trial **opened, int lanes, const char *yaml)
{
    trial_scene *scene = test_settings(scene_keys, sizeof *scene, yaml);
    trial *t = calloc(1, sizeof *t);
    cr_assert(t);
    *opened = t;
    t->r = rig_open(lanes);
    t->shot = (shot){.fps = scene->fps,
                     .first_frame = 1,
                     .last_frame = 24,
                     .up = 1,
                     .gravity = scene->gravity,
                     .seed = 1,
                     .has_domain = scene->has_domain,
                     .domain = scene->domain,
                     .solids = scene->solids,
                     .joints = scene->joints};
    t->context = (stage_context){
        .dev = t->r->dev,
        .owner = t->r->owner,
        .err = &t->r->err,
        .shot = &t->shot,
        .settings = &scene->liquid,
        .report = {.context = t, .warn = keep_warning, .figure = add_figure, .item = keep_force},
        .writes = {&t->liquid, scene->solids.count ? &t->solids_layer : NULL}};
    layer_init(&t->solids_layer, "solids", t->r->owner);
    layer_init(&t->liquid, "liquid", t->r->owner);
    TRY(liquid_check(&scene->liquid, &t->r->err));
    load_site site = {
        .up = 1, .first_frame = 1, .fps = scene->fps, .memory = &t->memory, .err = &t->r->err};
    TRY(shapes_load(scene->liquid.sources, sizeof(source_settings), "liquid.sources", &site));
    TRY(shapes_load(scene->liquid.guides, sizeof(guide_settings), "liquid.guides", &site));
    TRY(solids_load(scene->solids, &site));
    TRY(simulate_prepare(&t->shot, &scene->liquid, &t->context.report, &t->r->err));
    TRY(solids_fit(scene->solids, t->shot.spacing, &site));
    TRY(liquid_check_solids(&t->shot, true, &t->context.report, &t->r->err));
    TRY(bodies_create(&t->context, &t->solids));
    MUST(t->r, simulate_create(&t->context, &t->solids, &t->state));
    trial_advance(t, 1);
    return OK;
}

trial *trial_open(int lanes, const char *format, ...)
{
    char yaml[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(yaml, sizeof yaml, format, arguments);
    va_end(arguments);
    trial *t = NULL;
    status result = trial_try(&t, lanes, yaml);
    cr_assert_eq(result, OK, "%s", t->r->err.message);
    return t;
}

void trial_close(trial *t)
{
    if (t->state)
        simulate_destroy(t->state);
    bodies_destroy(&t->solids);
    arena_free(&t->memory);
    rig_close(t->r);
    forget_frame(t);
    free(t);
}

void *trial_column(const trial *t, const char *name, size_t row_bytes)
{
    return rig_download(t->r, particles_column(&t->liquid.points, name), row_bytes * t->count);
}

vec3 trial_mean(const trial *t, const float (*column)[3])
{
    vec3 sum = {{0, 0, 0}};
    for (size_t i = 0; i < t->count; i++)
        sum = vec3_add(sum, (vec3){{column[i][0], column[i][1], column[i][2]}});
    return vec3_scale(sum, 1.0 / (double)t->count);
}

double trial_top_speed(const trial *t)
{
    double top = 0;
    for (size_t i = 0; i < t->count; i++) {
        double speed =
            vec3_length((vec3){{t->velocity[i][0], t->velocity[i][1], t->velocity[i][2]}});
        top = speed > top || isnan(speed) ? speed : top;
    }
    return top;
}
