#include "render/studio.h"

#include "scene/settings.h"

#include <string.h>

static void add_columns(studio *s)
{
    rig *r = s->rig;
    particles *white = &s->white_layer.points;
    particles_init(white, r->owner);
    MUST(r, particles_add_column(white, "position", "m", ELEMENT_F32, 3, NULL));
    MUST(r, particles_add_column(white, "velocity", "m/s", ELEMENT_F32, 3, NULL));
    MUST(r, particles_add_column(white, "id", "1", ELEMENT_U64, 1, NULL));
    MUST(r, particles_add_column(white, "kind", "1", ELEMENT_U8, 1, NULL));
    MUST(r, particles_add_column(white, "age", "s", ELEMENT_F32, 1, NULL));
    MUST(r, particles_add_column(white, "lifetime", "s", ELEMENT_F32, 1, NULL));
    MUST(r, particles_add_column(white, "radius", "m", ELEMENT_F32, 1, NULL));
}

studio *studio_open(int lanes, double spacing, const char *yaml)
{
    studio *s = calloc(1, sizeof *s);
    cr_assert(s);
    rig *r = s->rig = rig_open(lanes);
    s->liquid = calloc(STUDIO_ROWS, sizeof *s->liquid);
    s->volume = calloc(STUDIO_ROWS, sizeof *s->volume);
    s->specks = calloc(STUDIO_ROWS, sizeof *s->specks);
    s->corners = calloc(STUDIO_ROWS, sizeof *s->corners);
    cr_assert(s->liquid && s->volume && s->specks && s->corners);
    s->shot = (shot){.fps = 24,
                     .up = 1,
                     .has_domain = true,
                     .domain = {.max = {{2, 1, 1}}},
                     .solids = {.items = s->solids},
                     .spacing = spacing,
                     .extent = {.max = {{2, 1, 1}}}};
    MUST(r,
         settings_parse(render_keys, yaml, &s->settings, sizeof s->settings, &s->memory, &r->err));
    add_columns(s);
    return s;
}

void studio_close(studio *s)
{
    rig_close(s->rig);
    arena_free(&s->memory);
    free(s->liquid);
    free(s->volume);
    free(s->specks);
    free(s->corners);
    free(s);
}

void studio_add_drop(studio *s, vec3 position)
{
    cr_assert(s->liquid_count < STUDIO_ROWS);
    for (int a = 0; a < 3; a++)
        s->liquid[s->liquid_count][a] = (float)position.at[a];
    s->volume[s->liquid_count++] = (float)pow(s->shot.spacing, 3);
}

void studio_pour(studio *s, bounds box, double step, double jitter)
{
    uint32_t state = 1;
    int count[3];
    for (int a = 0; a < 3; a++)
        count[a] = (int)lround((box.max.at[a] - box.min.at[a]) / step);
    for (int i = 0; i < count[0] * count[1] * count[2]; i++) {
        int place[3] = {i % count[0], i / count[0] % count[1], i / count[0] / count[1]};
        vec3 p = box.min;
        for (int a = 0; a < 3; a++)
            p.at[a] += step * (place[a] + 0.5 + jitter * (test_random(&state) - 0.5));
        studio_add_drop(s, p);
        s->volume[s->liquid_count - 1] = (float)pow(step, 3);
    }
}

void studio_add_specks(studio *s, vec3 centre, double spread, int kind, int count)
{
    uint32_t state = 7;
    for (int i = 0; i < count; i++) {
        speck added = {centre, kind, (kind == KIND_MIST ? 0.075 : 0.15) * s->shot.spacing,
                       .id = s->speck_count};
        for (int a = 0; a < 3; a++)
            added.position.at[a] += spread * (2 * test_random(&state) - 1);
        s->specks[s->speck_count++] = added;
    }
}

void studio_add_box(studio *s, bounds box)
{
    s->solids[s->shot.solids.count++] = (solid_settings){.shape = {.is_box = true, .box = box}};
}

void studio_add_triangle(studio *s, vec3 a, vec3 b, vec3 c)
{
    vec3 *corners = s->corners + 3 * s->triangle_count++;
    corners[0] = a;
    corners[1] = b;
    corners[2] = c;
}

void studio_add_cuboid(studio *s, bounds box)
{
    for (int face = 0; face < 6; face++) {
        int axis = face / 2, u = (axis + 2 - face % 2) % 3, v = 3 - axis - u;
        vec3 p[4];
        for (int k = 0; k < 4; k++) {
            p[k].at[axis] = (face % 2 ? box.max : box.min).at[axis];
            p[k].at[u] = (k & 1 ? box.max : box.min).at[u];
            p[k].at[v] = (k & 2 ? box.max : box.min).at[v];
        }
        studio_add_triangle(s, p[0], p[1], p[3]);
        studio_add_triangle(s, p[0], p[3], p[2]);
    }
}

static void fill(const studio *s, const particles *table, const char *name, const void *data,
                 size_t row_bytes)
{
    MUST(s->rig, buffer_write(particles_column(table, name), 0, table->count * row_bytes, data));
}

static void upload_specks(studio *s)
{
    particles *white = &s->white_layer.points;
    size_t count = s->speck_count;
    MUST(s->rig, particles_resize(white, count));
    float *values = arena_take(&s->memory, 3 * sizeof(float) * (count + 1));
    cr_assert(values);
    for (size_t i = 0; i < 3 * count; i++)
        values[i] = (float)s->specks[i / 3].velocity.at[i % 3];
    fill(s, white, "velocity", values, 12);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)(s->specks[i].spent * s->specks[i].radius);
    fill(s, white, "age", values, 4);
    for (size_t i = 0; i < 3 * count; i++)
        values[i] = (float)s->specks[i / 3].position.at[i % 3];
    fill(s, white, "position", values, 12);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)s->specks[i].radius;
    fill(s, white, "radius", values, 4);
    fill(s, white, "lifetime", values, 4); // any time at all
    for (size_t i = 0; i < count; i++)
        ((uint8_t *)values)[i] = (uint8_t)s->specks[i].kind;
    fill(s, white, "kind", values, 1);
    for (size_t i = 0; i < count; i++)
        memcpy(values + 2 * i, &s->specks[i].id, 8);
    fill(s, white, "id", values, 8);
}

static void upload_mesh(studio *s)
{
    rig *r = s->rig;
    layer *mesh = &s->mesh_layer;
    size_t count = 3 * s->triangle_count;
    layer_init(mesh, "surface", r->owner);
    MUST(r, particles_add_column(&mesh->points, "position", "m", ELEMENT_F32, 3, NULL));
    MUST(r, particles_add_column(&mesh->points, "normal", "1", ELEMENT_F32, 3, NULL));
    MUST(r, particles_add_column(&mesh->triangles, "triangles", "1", ELEMENT_I32, 3, NULL));
    MUST(r, particles_resize(&mesh->points, count));
    MUST(r, particles_resize(&mesh->triangles, s->triangle_count));
    float *position = arena_take(&s->memory, 12 * count + 1),
          *normal = arena_take(&s->memory, 12 * count + 1);
    int32_t *numbers = arena_take(&s->memory, 4 * count + 1);
    cr_assert(position && normal && numbers);
    for (size_t i = 0; i < count; i++) {
        const vec3 *p = s->corners + i / 3 * 3;
        vec3 across = vec3_cross(vec3_sub(p[1], p[0]), vec3_sub(p[2], p[0]));
        numbers[i] = (int32_t)i;
        for (size_t a = 0; a < 3; a++) {
            position[3 * i + a] = (float)s->corners[i].at[a];
            normal[3 * i + a] = (float)(across.at[a] / (vec3_length(across) + 1e-30));
        }
    }
    fill(s, &mesh->points, "position", position, 12);
    fill(s, &mesh->points, "normal", normal, 12);
    fill(s, &mesh->triangles, "triangles", numbers, 12);
}

void studio_upload(studio *s)
{
    rig *r = s->rig;
    particles *liquid = &s->liquid_layer.points;
    particles_init(liquid, r->owner);
    MUST(r, particles_add_column(liquid, "position", "m", ELEMENT_F32, 3, NULL));
    if (s->has_volume)
        MUST(r, particles_add_column(liquid, "volume", "m3", ELEMENT_F32, 1, NULL));
    MUST(r, particles_resize(liquid, s->liquid_count));
    fill(s, liquid, "position", s->liquid, 12);
    if (s->has_volume)
        fill(s, liquid, "volume", s->volume, 4);
    upload_specks(s);
    upload_mesh(s);
    MUST(r, scenery_plan(&s->shot, &s->settings, false, &s->set, &r->err));
    MUST(r, scenery_aim(&s->set, &s->shot, &s->settings, s->frame, &r->err));
}

photo studio_shoot(studio *s)
{
    rig *r = s->rig;
    studio_upload(s);
    layer written = {.name = "render"};
    stage_context context = {.dev = r->dev,
                             .err = &r->err,
                             .shot = &s->shot,
                             .settings = &s->settings,
                             .reads = {&s->liquid_layer, s->speck_count ? &s->white_layer : NULL,
                                       s->triangle_count ? &s->mesh_layer : NULL, s->solids_layer,
                                       s->shot.has_ocean ? &s->ocean_layer : NULL},
                             .writes = {&written}};
    uint64_t before = device_get_totals(r->dev).bytes_held;
    MUST(r, workspace_create(r->dev, "render", &context.owner));
    void *state = NULL;
    MUST(r, render_stage.create(&context, &state));
    MUST(r, render_stage.advance(state, s->frame));
    s->bytes = device_get_totals(r->dev).bytes_held - before;
    photo p = {written.image.width, written.image.height, NULL};
    size_t bytes = 4 * (size_t)p.width * (size_t)p.height;
    p.pixels = arena_take(&s->memory, bytes);
    cr_assert(p.pixels);
    MUST(r, buffer_read(written.image.rgba, 0, bytes, p.pixels));
    render_stage.destroy(state);
    workspace_destroy(context.owner);
    return p;
}

void studio_project(const studio *s, vec3 point, double *x, double *y)
{
    const view *v = &s->set.view;
    vec3 p = scenery_point(v, point);
    double right = 0, upward = 0, ahead = 0;
    for (int a = 0; a < 3; a++) {
        right += (p.at[a] - v->eye[a]) * v->right[a];
        upward += (p.at[a] - v->eye[a]) * v->upward[a];
        ahead += (p.at[a] - v->eye[a]) * v->forward[a];
    }
    cr_assert(ahead > 0);
    *x = 0.5 * v->width + v->focal * right / ahead;
    *y = 0.5 * v->height - v->focal * upward / ahead;
}

vec3 photo_near(const studio *s, photo p, vec3 point, int reach)
{
    double x = 0, y = 0, side = 2 * reach + 1;
    studio_project(s, point, &x, &y);
    cr_assert(x >= reach && y >= reach && x < p.width - reach && y < p.height - reach);
    vec3 mean = {{0, 0, 0}};
    for (int j = (int)y - reach; j <= (int)y + reach; j++)
        for (int i = (int)x - reach; i <= (int)x + reach; i++)
            for (int c = 0; c < 3; c++)
                mean.at[c] += p.pixels[j * p.width + i][c] / (side * side);
    return mean;
}

int photo_differences(photo a, photo b, int tolerance)
{
    cr_assert(a.width == b.width && a.height == b.height);
    int count = 0;
    for (int i = 0; i < a.width * a.height; i++) {
        bool differs = false;
        for (int c = 0; c < 4; c++)
            differs |= abs(a.pixels[i][c] - b.pixels[i][c]) > tolerance;
        count += differs;
    }
    return count;
}
