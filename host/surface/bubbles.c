#include "surface/bubbles.h"

#include "solids/matrix.h"
#include "stage/units.h"

#include <string.h>

// An octahedron with each edge cut into PARTS.
enum { PARTS = 4, BALL_VERTICES = 4 * PARTS * PARTS + 2, BALL_FACES = 8 * PARTS * PARTS };

typedef struct ball {
    int steps[BALL_VERTICES][3], count;
    float vertices[BALL_VERTICES][3];
    int32_t faces[BALL_FACES][3];
} ball;

static int32_t vertex_at(ball *b, int octant, int i, int j)
{
    const int steps[3] = {octant & 1 ? -i : i, octant & 2 ? -j : j,
                          (octant & 4 ? -1 : 1) * (PARTS - i - j)};
    for (int k = 0; k < b->count; k++)
        if (memcmp(b->steps[k], steps, sizeof steps) == 0)
            return k;
    memcpy(b->steps[b->count], steps, sizeof steps);
    put_triple(b->vertices[b->count], vec3_direction((vec3){{steps[0], steps[1], steps[2]}}));
    return b->count++;
}

// Counter-clockwise from outside.
static void make_ball(ball *b)
{
    int32_t(*face)[3] = b->faces;
    for (int octant = 0; octant < 8; octant++)
        for (int k = 0; k < 2 * PARTS * PARTS; k++) {
            int down = k % 2, i = k / 2 % PARTS, j = k / 2 / PARTS;
            int is_mirrored = (octant ^ octant >> 1 ^ octant >> 2 ^ down) & 1;
            if (i + j + down >= PARTS)
                continue;
            (*face)[0] = vertex_at(b, octant, i + down, j + down);
            (*face)[1 + is_mirrored] = vertex_at(b, octant, i + 1, j);
            (*face)[2 - is_mirrored] = vertex_at(b, octant, i, j + 1);
            face++;
        }
}

status hollows_create(workspace *owner, hollows *h)
{
    ball b = {0};
    make_ball(&b);
    TRY(buffer_create(owner, "a bubble's vertices", sizeof b.vertices, &h->ball));
    TRY(buffer_create(owner, "a bubble's triangles", sizeof b.faces, &h->faces));
    TRY(buffer_create(owner, "bubbles' radii", 0, &h->shown));
    TRY(buffer_create(owner, "bubbles shown", 0, &h->flags));
    TRY(buffer_write_later(h->ball, 0, sizeof b.vertices, b.vertices));
    return buffer_write_later(h->faces, 0, sizeof b.faces, b.faces);
}

status hollows_add(hollows *h, const surface_site *site, const particles *bubbles, layer *mesh)
{
    device *dev = site->tools->dev;
    const buffer *places = particles_column(bubbles, BUBBLE_POSITION);
    bool is_whole = places && particles_column(bubbles, BUBBLE_VELOCITY) &&
                    particles_column(bubbles, BUBBLE_RADIUS);
    size_t count = is_whole ? bubbles->count : 0, shown = 0, vertices = mesh->points.count,
           triangles = mesh->triangles.count;
    if (!count)
        return OK;
    TRY(buffer_reserve(h->shown, count * sizeof(float)));
    TRY(buffer_reserve(h->flags, (count + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(dev, "surface_fit_bubbles", count, BY_VALUE(site->rules), site->solids,
               FIELD(&site->field), places, particles_column(bubbles, BUBBLE_RADIUS), h->shown,
               h->flags));
    TRY(scan_and_total(site->tools, h->flags, count, &shown));
    TRY(particles_resize(&mesh->points, vertices + shown * BALL_VERTICES));
    TRY(particles_resize(&mesh->triangles, triangles + shown * BALL_FACES));
    return LAUNCH(
        dev, "surface_add_bubbles", shown ? count * BALL_FACES : 0, h->ball, BALL_VERTICES,
        h->faces, BALL_FACES, h->flags, places, particles_column(bubbles, BUBBLE_VELOCITY),
        h->shown, vertices, triangles, particles_column(&mesh->points, "position"),
        particles_column(&mesh->points, "velocity"), particles_column(&mesh->points, "normal"),
        particles_column(&mesh->triangles, "triangles"));
}
