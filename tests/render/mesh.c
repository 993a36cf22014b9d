#include "render/volley.h"

#include <string.h>

#define FROM_THE_FRONT "size: [320, 180]\ncamera: {position: [1, 0.5, 4], target: [1, 0.5, 0.5]}"

static vec3 random_point(uint32_t *state, double size)
{
    double x = test_random(state), y = test_random(state), z = test_random(state);
    return vec3_scale(V(x, y, z), size);
}

// Moeller and Trumbore's test of every triangle. `margin` widens or narrows each.
static double nearest_by_force(const studio *s, const volley *shots, int ray, double margin)
{
    vec3 from = along_ray(shots, ray, 0), along = vec3_sub(along_ray(shots, ray, 1), from);
    double nearest = INFINITY;
    for (size_t i = 0; i < s->triangle_count; i++) {
        vec3 p[3];
        for (size_t k = 0; k < 3; k++)
            p[k] = scenery_point(&s->set.view, s->corners[3 * i + k]);
        vec3 b = vec3_sub(p[1], p[0]), c = vec3_sub(p[2], p[0]), offset = vec3_sub(from, p[0]);
        vec3 across = vec3_cross(along, c), up = vec3_cross(offset, b);
        double scale = 1 / vec3_dot(b, across), u = scale * vec3_dot(offset, across),
               v = scale * vec3_dot(along, up), t = scale * vec3_dot(c, up);
        if (u >= -margin && v >= -margin && u + v <= 1 + margin && t > 0)
            nearest = fmin(nearest, t);
    }
    return nearest;
}

// Some triangles repeat, have no area, or lie far outside the shot.
static studio *triangle_soup(int lanes, int count)
{
    studio *s = studio_open(lanes, 0.04, "{}");
    s->shot.has_domain = false;
    uint32_t state = 11;
    double size = 1.5 / sqrt(count);
    for (int i = 0; i < count; i++) {
        uint32_t repeated = 5, *source = i % 9 == 8 ? &repeated : &state;
        vec3 a =
            vec3_add(random_point(source, i % 50 == 49 ? 300 : fmax(1 - size, 0)), V(0, 0.1, 0));
        vec3 b = vec3_add(a, random_point(source, size)),
             c = vec3_add(a, random_point(source, size));
        studio_add_triangle(s, a, b, i % 31 == 30 ? b : c);
    }
    return s;
}

Test(render_mesh, the_tree_finds_what_testing_every_triangle_does)
{
    const int counts[] = {1, 2, 16, 17, 251, 4099};
    for (size_t k = 0; k < COUNT_OF(counts); k++) {
        volley *shots[2];
        for (int lanes = 0; lanes < 2; lanes++) {
            studio *s = triangle_soup(lanes, counts[k]);
            liquid_body body = built(s);
            shots[lanes] = fire(s, &body, BOX(3, 2, -1, -1, 3, 3), BOX(0.1, 0.2, 0.1, 1, 1, 1));
            int hits = 0;
            for (int i = 0; lanes == 0 && i < RAYS; i++) {
                double found = shots[0]->distance[i] < 0 ? INFINITY : shots[0]->distance[i];
                cr_assert(found >= nearest_by_force(s, shots[0], i, 0.002) - 0.01 &&
                              found <= nearest_by_force(s, shots[0], i, 0) + 0.01,
                          "ray %d of %d triangles: %g", i, counts[k], found);
                hits += found < INFINITY;
            }
            cr_expect(lanes || hits > 10, "%d hits on %d triangles", hits, counts[k]);
            studio_close(s);
        }
        cr_expect_arr_eq(shots[0], shots[1], sizeof(volley), "lanes differ on %d triangles",
                         counts[k]);
        free(shots[0]);
        free(shots[1]);
    }
}

static double blueness(const studio *s, photo p, vec3 place)
{
    vec3 color = photo_near(s, p, place, 3);
    return color.z - color.x;
}

// The mesh and the particles lie apart, so the picture tells which was drawn.
Test(render_mesh, is_drawn_in_place_of_the_particles_unless_they_are_asked_for)
{
    studio *s = studio_open(0, 0.04, FROM_THE_FRONT "\ncolor: [0.1, 0.5, 0.9]");
    vec3 left = V(0.4, 0.1, 0.8), right = V(1.6, 0.1, 0.8);
    photo dry = studio_shoot(s);
    studio_pour(s, BOX(0.2, 0, 0.2, 0.6, 0.4, 0.8), 0.04, 0);
    studio_add_cuboid(s, BOX(1.4, -0.001, 0.2, 1.8, 0.4, 0.8));
    photo meshed = studio_shoot(s);
    s->settings.liquid = LIQUID_FROM_PARTICLES;
    photo loose = studio_shoot(s);
    EXPECT_NEAR(blueness(s, meshed, left), blueness(s, dry, left), 0);
    EXPECT_NEAR(blueness(s, loose, right), blueness(s, dry, right), 0);
    cr_expect(blueness(s, meshed, right) > blueness(s, dry, right) + 20);
    cr_expect(blueness(s, loose, left) > blueness(s, dry, left) + 20);
    studio_close(s);
}

// The two ways to draw share no geometry, so each checks the other's refraction and absorption.
Test(render_mesh, a_pool_looks_alike_from_both_and_from_within)
{
    const char *const cameras[] = {
        "size: [160, 90]\ncamera: {position: [1, 2, 1.5], target: [1, 0.4, 0.5], fov: 12}",
        "size: [160, 90]\ncamera: {position: [1, 0.3, 0.6], target: [1, 0, 0.4]}"};
    for (size_t i = 0; i < COUNT_OF(cameras); i++) {
        studio *s = studio_open(0, 0.02, cameras[i]);
        s->settings.tank = false;
        photo dry = studio_shoot(s);
        studio_pour(s, BOX(0, 0, 0, 2, 0.4, 1), 0.02, 0);
        photo loose = studio_shoot(s);
        studio_add_cuboid(s, BOX(-0.001, -0.001, -0.001, 2.001, 0.4, 1.001));
        photo meshed = studio_shoot(s);
        cr_expect(photo_differences(dry, meshed, 8) > 160 * 90 * 9 / 10);
        cr_expect(photo_differences(loose, meshed, 8) < 160 * 90 / 20,
                  "camera %zu: %d pixels differ", i, photo_differences(loose, meshed, 8));
        studio_close(s);
    }
}
