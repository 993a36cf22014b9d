#include "solids/orientation.h"

#include "solids/made_meshes.h"
#include "support/rig.h"

#include <string.h>

#define V(x, y, z) ((vec3){{x, y, z}})

static int sign_of(const triangle_mesh *mesh)
{
    int sign = 9;
    error err;
    cr_assert(mesh_orientation(mesh, &sign, &err) == OK);
    return sign;
}

// No two quads share a vertex's number, and the ball's poles have triangles with no area.
Test(orientation, tells_outward_from_inside_out_open_and_mixed)
{
    triangle_mesh ball = {0}, sheet = {0};
    add_ball(&ball, V(100, 0, 0), 1, 24);
    cr_expect_eq(sign_of(&ball), 1);
    mesh_turn_over(&ball);
    cr_expect_eq(sign_of(&ball), -1);
    ball.triangle_count -= 2;
    cr_expect_eq(sign_of(&ball), 0);
    ball.triangle_count += 2;
    turn_over_every(&ball, 9999, 500);
    cr_expect_eq(sign_of(&ball), 0);
    add_box(&sheet, V(0, 0, 0), V(1, 0, 1));
    cr_expect_eq(sign_of(&sheet), 0);
    free_mesh(&ball);
    free_mesh(&sheet);
}

// A box with a cavity, and another beside it.
static triangle_mesh drum_and_box(void)
{
    triangle_mesh mesh = {0};
    add_box(&mesh, V(0, 0, 0), V(3, 3, 3));
    add_box(&mesh, V(0, 0, 0), V(2, 2, 2));
    turn_over_every(&mesh, 1, 12);
    add_box(&mesh, V(9, 0, 0), V(1, 1, 1));
    return mesh;
}

Test(orientation, turning_outward_mends_parts_and_keeps_cavities)
{
    const size_t spoilt[][2] = {{1, 36}, {1, 0}, {5, 0}, {1, 24}, {2, 24}}; // step, and from
    triangle_mesh sound = drum_and_box();
    for (size_t i = 0; i < COUNT_OF(spoilt); i++) {
        triangle_mesh mesh = drum_and_box();
        error err;
        turn_over_every(&mesh, spoilt[i][0], spoilt[i][1]);
        cr_assert(mesh_turn_outward(&mesh, &err) == OK);
        cr_expect(memcmp(mesh.triangles, sound.triangles, 36 * sizeof *mesh.triangles) == 0,
                  "case %zu", i);
        free_mesh(&mesh);
    }
    free_mesh(&sound);
}
