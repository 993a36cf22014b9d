#include "splash/pond.h"

#include "splash/settings.h"
#include "support/settings.h"

#include <string.h>

pond *pond_open(int lanes, double spacing, vec3 size, flow_formula flow)
{
    pond *p = calloc(1, sizeof *p);
    cr_assert(p);
    *p = (pond){.r = rig_open(lanes), .flow = flow, .has_ids = true};
    p->scene = (shot){.fps = 24,
                      .up = 1,
                      .gravity = xyz(0, -9.81, 0),
                      .seed = 1,
                      .has_domain = true,
                      .domain = {.max = size},
                      .solids = {&p->solid, 0},
                      .spacing = spacing};
    return p;
}

void pond_start(pond *p, const char *settings)
{
    if (p->state)
        splash_stage.destroy(p->state);
    layer_init(&p->liquid, "liquid", p->r->owner);
    layer_init(&p->splash, "splash", p->r->owner);
    particles *points = &p->liquid.points;
    MUST(p->r, particles_add_column(points, "position", "m", ELEMENT_F32, 3, NULL));
    MUST(p->r, particles_add_column(points, "velocity", "m/s", ELEMENT_F32, 3, NULL));
    if (p->has_ids)
        MUST(p->r, particles_add_column(points, "id", "1", ELEMENT_U64, 1, NULL));
    p->frame = p->observed = -1;
    p->context = (stage_context){.dev = p->r->dev,
                                 .owner = p->r->owner,
                                 .err = &p->r->err,
                                 .shot = &p->scene,
                                 .settings = test_stage_settings(&splash_stage, settings),
                                 .reads = {&p->liquid},
                                 .observed_ocean = p->scene.has_ocean ? &p->ocean : NULL,
                                 .writes = {&p->splash}};
    MUST(p->r, splash_stage.create(&p->context, &p->state));
}

void pond_close(pond *p)
{
    if (p->state)
        splash_stage.destroy(p->state);
    rig_close(p->r);
    free(p->coarse);
    free(p->grains);
    free(p);
}

static void lay_out(pond *p, int frame)
{
    double s = p->scene.spacing;
    vec3 size = vec3_scale(p->scene.domain.max, 1 / s);
    size_t nx = (size_t)lround(size.x), ny = (size_t)lround(size.y), nz = (size_t)lround(size.z);
    uint32_t jitter = 1, shuffle = (uint32_t)frame + 7;
    p->coarse = realloc(p->coarse, (nx * ny * nz + 1) * sizeof *p->coarse);
    cr_assert(p->coarse);
    p->coarse_count = 0;
    for (size_t i = 0; i < nx * ny * nz; i++) {
        size_t at[3] = {i % nx, i / nx % ny, i / nx / ny};
        grain g = {.id = i, .volume = s * s * s};
        vec3 start;
        for (int axis = 0; axis < 3; axis++)
            start.at[axis] = s * ((double)at[axis] + 0.45 + 0.1 * test_random(&jitter));
        if (!p->flow(p, start, frame / p->scene.fps, &g.position, &g.velocity))
            continue;
        size_t row = p->coarse_count++,
               other = p->has_ids ? row : (size_t)(test_random(&shuffle) * (double)row);
        p->coarse[row] = p->coarse[other];
        p->coarse[other] = g;
    }
}

static void put(pond *p, const particles *table, const char *name, size_t offset, size_t bytes,
                const void *data)
{
    buffer *target = particles_column(table, name);
    if (target)
        MUST(p->r, buffer_write(target, offset, bytes, data));
}

static void observe(pond *p, int frame)
{
    lay_out(p, frame);
    size_t count = p->coarse_count;
    float *values = malloc((2 * count + 1) * sizeof(float[3]));
    uint64_t *ids = malloc((count + 1) * sizeof *ids);
    cr_assert(values && ids);
    for (size_t i = 0; i < 3 * count; i++) {
        values[i] = (float)p->coarse[i / 3].position.at[i % 3];
        values[3 * count + i] = (float)p->coarse[i / 3].velocity.at[i % 3];
        ids[i / 3] = p->coarse[i / 3].id;
    }
    particles *points = &p->liquid.points;
    MUST(p->r, particles_resize(points, count));
    put(p, points, "position", 0, 12 * count, values);
    put(p, points, "velocity", 0, 12 * count, values + 3 * count);
    put(p, points, "id", 0, 8 * count, ids);
    free(values);
    free(ids);
    MUST(p->r, splash_stage.observe(p->state, frame));
}

static void *take(pond *p, const particles *table, const char *name)
{
    for (int i = 0; i < table->column_count; i++) {
        const column *c = &table->columns[i];
        if (strcmp(c->name, name) == 0)
            return rig_download(p->r, c->data,
                                table->count * element_size(c->type) * (size_t)c->width + 1);
    }
    return NULL;
}

void *pond_read(pond *p, const char *name, size_t *rows)
{
    int i = 0;
    while (i < CARRIED_LIMIT - 1 && !particles_column(&p->splash.carried[i], name))
        i++;
    *rows = p->splash.carried[i].count;
    return take(p, &p->splash.carried[i], name);
}

void pond_advance(pond *p)
{
    p->frame++;
    while (p->observed < p->frame + splash_stage.window(p->context.settings))
        observe(p, ++p->observed);
    MUST(p->r, splash_stage.advance(p->state, p->frame));
    lay_out(p, p->frame);

    const particles *points = &p->splash.points;
    float *x = take(p, points, "position"), *v = take(p, points, "velocity"),
          *volume = take(p, points, "volume");
    uint64_t *id = take(p, points, "id");
    uint8_t *state = take(p, points, "state");
    p->count = points->count;
    p->grains = realloc(p->grains, (p->count + 1) * sizeof *p->grains);
    cr_assert(p->grains && x && v && volume && state);
    for (size_t i = 0; i < p->count; i++)
        p->grains[i] =
            (grain){xyz(x[3 * i], x[3 * i + 1], x[3 * i + 2]),
                    xyz(v[3 * i], v[3 * i + 1], v[3 * i + 2]), id ? id[i] : 0, volume[i], state[i]};
    free(x);
    free(v);
    free(volume);
    free(id);
    free(state);
}

void pond_throw(pond *p, vec3 position, vec3 velocity)
{
    particles *fine = &p->splash.carried[0];
    size_t row = fine->count;
    float x[3], v[3], none[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        x[axis] = (float)position.at[axis];
        v[axis] = (float)velocity.at[axis];
    }
    uint64_t id = ((uint64_t)1 << FINE_ID_BIT) + (*layer_counter(&p->splash, "births"))++;
    MUST(p->r, particles_resize(fine, row + 1));
    put(p, fine, "resume/fine_position", 12 * row, 12, x);
    put(p, fine, "resume/fine_velocity", 12 * row, 12, v);
    put(p, fine, "resume/fine_slip", 12 * row, 12, none);
    put(p, fine, "resume/fine_id", 8 * row, 8, &id);
    put(p, fine, "resume/fine_parent", 4 * row, 4, &(int32_t){0});
    put(p, fine, "resume/fine_share", 4 * row, 4, &(int32_t){WHOLE_SHARE / 4});
    put(p, fine, "resume/fine_state", row, 1, &(uint8_t){STATE_BALLISTIC});
}
