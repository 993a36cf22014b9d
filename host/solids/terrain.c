#include "solids/terrain.h"

#include "formats/height_image.h"
#include "solids/orientation.h"

#define BASE 0.25 // of the height from black to white: the ground under the first

#define KEYS_OF terrain_settings
const key terrain_keys[] = {
    KEY_PATH(image, .required = true,
             .help = "A greyscale PNG of 16 or 8 bits, as seen from above, with x to the right"),
    KEY_VECTOR(min, .unit = "m", .required = true, .min = -1e9, .max = 1e9,
               .help = "The lower corner; black is this high"),
    KEY_VECTOR(max, .unit = "m", .required = true, .min = -1e9, .max = 1e9,
               .help = "The upper corner; white is this high"),
    KEY_INTEGER(points, .fallback = "513", .min = 2, .max = 4097,
                .help = "The most along a side. A larger image is averaged down"),
    {0}};
#undef KEYS_OF

status terrain_check(const void *settings, error *err)
{
    const terrain_settings *t = settings;
    for (int axis = 0; axis < 3; axis++)
        if (!(t->min.at[axis] < t->max.at[axis]))
            return fail(
                err, BAD_INPUT,
                "min must be less than max on every axis, but along %c min is %g and max is %g; "
                "give the lower corner as min and the upper one as max",
                "xyz"[axis], t -> min.at[axis], t->max.at[axis]);
    return OK;
}

// From 0 to 1: a mean about a point of the relief, which narrows toward the rim so as not to tilt
// it.
static double sample(const height_image *image, const int size[2], const int point[2])
{
    const int pixels[2] = {image->width, image->height};
    double middle[2], reach[2], sum = 0, weights = 0;
    int first[2], last[2];
    for (int k = 0; k < 2; k++) {
        double stride = (pixels[k] - 1.0) / (size[k] - 1);
        middle[k] = point[k] * stride;
        reach[k] = point[k] == 0 || point[k] == size[k] - 1 ? 1 : stride;
        first[k] = (int)fmax(ceil(middle[k] - reach[k]), 0);
        last[k] = (int)fmin(floor(middle[k] + reach[k]), pixels[k] - 1);
    }
    for (int y = first[1]; y <= last[1]; y++)
        for (int x = first[0]; x <= last[0]; x++) {
            double weight =
                (1 - fabs(x - middle[0]) / reach[0]) * (1 - fabs(y - middle[1]) / reach[1]);
            sum += weight * image->values[(size_t)y * (size_t)image->width + (size_t)x];
            weights += weight;
        }
    return sum / weights / UINT16_MAX;
}

// Seen from above, z runs down the image where y is up, and y runs up it where z is.
static status read_relief(const terrain_settings *settings, int up, arena *scratch, model *m,
                          error *err)
{
    height_image image;
    TRY(height_image_read(settings->image, scratch, &image, err));
    int *size = m->relief.size;
    m->relief.up = up;
    size[0] = image.width < settings->points ? image.width : settings->points;
    size[1] = image.height < settings->points ? image.height : settings->points;
    m->heights = arena_take(m->memory, (size_t)size[0] * (size_t)size[1] * sizeof *m->heights);
    if (!m->heights)
        return fail_host_memory(err);
    double low = settings->min.at[up] - m->home.at[up],
           range = settings->max.at[up] - settings->min.at[up];
    for (int i = 0; i < size[0]; i++)
        for (int j = 0; j < size[1]; j++)
            m->heights[i * size[1] + j] =
                (float)(low +
                        range * sample(&image, size, (int[]){i, up == 1 ? j : size[1] - 1 - j}));
    return OK;
}

static void add_triangle(triangle_mesh *mesh, int a, int b, int c)
{
    int32_t *corners = mesh->triangles[mesh->triangle_count++];
    corners[0] = a;
    corners[1] = b;
    corners[2] = c;
}

static void add_vertex(model *m, double a, double b, double altitude)
{
    float *p = m->mesh.position[m->mesh.vertex_count++];
    p[0] = (float)a;
    p[3 - m->relief.up] = (float)b;
    p[m->relief.up] = (float)altitude;
}

// The point that is so far round the rim, from (0, 0) along the first axis.
static int rim_point(const int size[2], int way)
{
    int a = size[0] - 1, b = size[1] - 1;
    if (way < a + b)
        return way < a ? way * size[1] : a * size[1] + way - a;
    return way < 2 * a + b ? (2 * a + b - way) * size[1] + b : 2 * (a + b) - way;
}

// The top, a skirt, and a fan under it.
static status build_mesh(model *m, error *err)
{
    const int *size = m->relief.size, up = m->relief.up;
    int top = size[0] * size[1], rim = 2 * (size[0] + size[1] - 2);
    triangle_mesh *mesh = &m->mesh;
    mesh->position = arena_take(m->memory, (size_t)(top + rim + 1) * sizeof *mesh->position);
    mesh->triangles = arena_take(m->memory, (size_t)(2 * top + 3 * rim) * sizeof *mesh->triangles);
    if (!mesh->position || !mesh->triangles)
        return fail_host_memory(err);
    for (int at = 0; at < top; at++) {
        int i = at / size[1], j = at % size[1];
        add_vertex(m, m->size.x * (2.0 * i / (size[0] - 1) - 1),
                   m->size.at[3 - up] * (2.0 * j / (size[1] - 1) - 1), m->heights[at]);
        if (i == 0 || j == 0)
            continue;
        add_triangle(mesh, at - size[1] - 1, at - 1, at);
        add_triangle(mesh, at - size[1] - 1, at, at - size[1]);
    }
    for (int way = 0; way < rim; way++) {
        int next = (way + 1) % rim, from = rim_point(size, way), to = rim_point(size, next);
        add_vertex(m, mesh->position[from][0], mesh->position[from][3 - up], -m->size.at[up]);
        add_triangle(mesh, from, top + way, top + next);
        add_triangle(mesh, from, top + next, to);
        add_triangle(mesh, top + way, top + rim, top + next);
    }
    add_vertex(m, 0, 0, -m->size.at[up]);
    if (up == 1)
        mesh_turn_over(mesh);
    return OK;
}

status terrain_load(const terrain_settings *settings, int up, model *m, error *err)
{
    bounds box = {settings->min, settings->max};
    box.min.at[up] -= BASE * (box.max.at[up] - box.min.at[up]);
    m->home = vec3_scale(vec3_add(box.min, box.max), 0.5);
    m->size = vec3_sub(box.max, m->home);
    arena scratch = {0};
    status result = read_relief(settings, up, &scratch, m, err);
    arena_free(&scratch);
    TRY(result);
    return build_mesh(m, err);
}
