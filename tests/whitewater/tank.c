#include "whitewater/tank.h"

#include "base/hash.h"
#include "support/settings.h"
#include "whitewater/whitewater.h"

tank *tank_open(int lanes, double spacing, vec3 size)
{
    tank *t = calloc(1, sizeof *t);
    cr_assert(t);
    t->r = rig_open(lanes);
    t->scene = (shot){.fps = 24,
                      .first_frame = 0,
                      .up = 1,
                      .gravity = xyz(0, -9.81, 0),
                      .seed = 1,
                      .has_domain = true,
                      .domain = {.max = size},
                      .solids = {t->solids, 0},
                      .spacing = spacing};
    particles_init(&t->liquid.points, t->r->owner);
    MUST(t->r, particles_add_column(&t->liquid.points, "position", "m", ELEMENT_F32, 3, NULL));
    MUST(t->r, particles_add_column(&t->liquid.points, "velocity", "m/s", ELEMENT_F32, 3, NULL));
    return t;
}

void tank_add_solid(tank *t, shape_settings solid)
{
    cr_assert(t->scene.solids.count < COUNT_OF(t->solids));
    t->solids[t->scene.solids.count++].shape = solid;
}

// May be called again, to start afresh.
void tank_start(tank *t, const char *settings)
{
    if (t->state)
        whitewater_stage.destroy(t->state);
    t->whitewater = (layer){0};
    t->frame = 0;
    particles_init(&t->whitewater.points, t->r->owner);
    particles_init(&t->whitewater.samples, t->r->owner);
    t->context = (stage_context){.dev = t->r->dev,
                                 .owner = t->r->owner,
                                 .err = &t->r->err,
                                 .shot = &t->scene,
                                 .settings = test_stage_settings(&whitewater_stage, settings),
                                 .reads = {&t->liquid, NULL, t->scene.has_ocean ? &t->ocean : NULL},
                                 .writes = {&t->whitewater}};
    MUST(t->r, whitewater_stage.create(&t->context, &t->state));
}

void tank_close(tank *t)
{
    if (t->state)
        whitewater_stage.destroy(t->state);
    rig_close(t->r);
    free(t->position);
    free(t->velocity);
    free(t->specks);
    free(t);
}

void tank_add_particle(tank *t, vec3 position, vec3 velocity)
{
    size_t row = t->liquid_count++;
    if ((row & (row - 1)) == 0) {
        t->position = realloc(t->position, (2 * row + 1) * sizeof *t->position);
        t->velocity = realloc(t->velocity, (2 * row + 1) * sizeof *t->velocity);
        cr_assert(t->position && t->velocity);
    }
    for (int axis = 0; axis < 3; axis++) {
        t->position[row][axis] = (float)position.at[axis];
        t->velocity[row][axis] = (float)velocity.at[axis];
    }
}

void tank_fill(tank *t, bounds region, double jitter, flow *inside)
{
    double spacing = t->scene.spacing;
    long counts[3];
    for (int axis = 0; axis < 3; axis++)
        counts[axis] = lround((region.max.at[axis] - region.min.at[axis]) / spacing);
    uint32_t random = 7;
    t->liquid_count = 0;
    for (long i = 0; i < counts[0] * counts[1] * counts[2]; i++) {
        long place[3] = {i % counts[0], i / counts[0] % counts[1], i / counts[0] / counts[1]};
        vec3 point = region.min, velocity = xyz(0, 0, 0);
        for (int axis = 0; axis < 3; axis++)
            point.at[axis] +=
                spacing * ((double)place[axis] + 0.5 + jitter * (2 * test_random(&random) - 1));
        if (inside(t, point, &velocity))
            tank_add_particle(t, point, velocity);
    }
}

static void put(tank *t, const particles *table, const char *name, const void *rows, size_t width)
{
    MUST(t->r, buffer_write(particles_column(table, name), 0, table->count * width, rows));
}

typedef struct columns {
    float (*position)[3], (*velocity)[3], *age, *lifetime, *radius;
    uint64_t *id;
    uint8_t *kind;
} columns;

static void columns_free(columns c)
{
    void *all[] = {c.position, c.velocity, c.age, c.lifetime, c.radius, c.id, c.kind};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        free(all[i]);
}

static void *get(tank *t, const char *name, size_t width)
{
    const particles *table = &t->whitewater.points;
    return rig_download(t->r, particles_column(table, name), table->count * width);
}

static columns columns_read(tank *t)
{
    return (columns){get(t, "position", 12), get(t, "velocity", 12), get(t, "age", 4),
                     get(t, "lifetime", 4),  get(t, "radius", 4),    get(t, "id", 8),
                     get(t, "kind", 1)};
}

void tank_place(tank *t, const speck *specks, size_t count)
{
    particles *table = &t->whitewater.points;
    MUST(t->r, particles_resize(table, count));
    columns c = columns_read(t);
    for (size_t i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            c.position[i][axis] = (float)specks[i].position.at[axis];
            c.velocity[i][axis] = (float)specks[i].velocity.at[axis];
        }
        c.age[i] = (float)specks[i].age;
        c.lifetime[i] = (float)(specks[i].lifetime > 0 ? specks[i].lifetime : 1e3);
        c.radius[i] = (float)(specks[i].radius > 0 ? specks[i].radius : 0.15 * t->scene.spacing);
        c.id[i] = specks[i].id;
        c.kind[i] = (uint8_t)specks[i].kind;
    }
    put(t, table, "position", c.position, 12);
    put(t, table, "velocity", c.velocity, 12);
    put(t, table, "age", c.age, 4);
    put(t, table, "lifetime", c.lifetime, 4);
    put(t, table, "radius", c.radius, 4);
    put(t, table, "id", c.id, 8);
    put(t, table, "kind", c.kind, 1);
    columns_free(c);
}

void tank_run(tank *t, int frames)
{
    MUST(t->r, particles_resize(&t->liquid.points, t->liquid_count));
    put(t, &t->liquid.points, "position", t->position, sizeof *t->position);
    put(t, &t->liquid.points, "velocity", t->velocity, sizeof *t->velocity);
    for (int i = 0; i < frames; i++)
        MUST(t->r, whitewater_stage.advance(t->state, ++t->frame));

    columns c = columns_read(t);
    t->count = t->whitewater.points.count;
    t->specks = realloc(t->specks, (t->count + 1) * sizeof *t->specks);
    cr_assert(t->specks);
    for (size_t i = 0; i < t->count; i++)
        t->specks[i] = (speck){widened(c.position[i]),
                               widened(c.velocity[i]),
                               c.id[i],
                               c.kind[i],
                               c.age[i],
                               c.lifetime[i],
                               c.radius[i]};
    columns_free(c);
}

uint64_t tank_births(tank *t)
{
    return *layer_counter(&t->whitewater, "births");
}

size_t tank_count_of(const tank *t, int kind)
{
    size_t count = 0;
    for (size_t i = 0; i < t->count; i++)
        count += t->specks[i].kind == kind;
    return count;
}

uint64_t tank_hash(const tank *t)
{
    uint64_t hash = HASH_START;
    for (const speck *s = t->specks; s < t->specks + t->count; s++) {
        double rest[] = {(double)s->id, s->kind, s->age, s->lifetime, s->radius};
        hash = hash_bytes(hash, &s->position, sizeof s->position);
        hash = hash_bytes(hash, &s->velocity, sizeof s->velocity);
        hash = hash_bytes(hash, rest, sizeof rest);
    }
    return hash;
}

float *tank_saved(tank *t, const char *name)
{
    const particles *table = &t->whitewater.samples;
    size_t width = strcmp(name, "potentials/position") == 0 ? 12 : 4;
    return rig_download(t->r, particles_column(table, name), table->count * width);
}

bool still_pool(const tank *t, vec3 point, vec3 *velocity)
{
    (void)velocity;
    return point.y < 0.5 * t->scene.domain.max.y;
}

bool colliding_flow(const tank *t, vec3 point, vec3 *velocity)
{
    vec3 size = t->scene.domain.max;
    double across = (point.x - 0.5 * size.x) / (0.12 * size.x), speed = 5 * sqrt(size.y);
    double ridge = 1 / (1 + across * across);
    *velocity = xyz(-speed * across * sqrt(ridge), 2.5 * speed * ridge * point.y / size.y, 0);
    return point.y < (0.25 + 0.3 * ridge) * size.y;
}
