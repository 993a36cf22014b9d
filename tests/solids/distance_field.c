// Fields against the formulas of their shapes. The spacing is 2, so lengths are in cells.
#include "solids/distance_field.h"

#include "solids/made_meshes.h"
#include "support/rig.h"

#include <stdlib.h>
#include <string.h>

#define V(x, y, z) ((vec3){{x, y, z}})
#define ORIGIN V(0, 0, 0)
#define ASKEW turn_by_degrees(V(20, 35, 50))

enum { FIRST = 5, GOOD_TO = 8 };

#define LEARNT_ERROR 0.15 // allowed beyond the tolerance, away from the surface

typedef struct trial {
    triangle_mesh mesh;
    quaternion turn; // that the mesh gets before its field is built
    double thinnest;
    bool is_shell, has_velocity;
    const bounds *part; // or NULL for all of it

    shape_grid grid;
    size_t nodes;
    float *memory, *field;
} trial;

static vec3 flow_at(vec3 p)
{
    return V(1 + 0.1 * p.z, -0.2 * p.x, 3);
}

static void build_field(rig *r, trial *t)
{
    triangle_mesh *mesh = &t->mesh;
    float(*velocity)[3] = calloc(mesh->vertex_count, sizeof *velocity);
    bounds box = {0};
    turn_mesh(mesh, t->turn);
    for (size_t i = 0; i < 3 * mesh->vertex_count; i++) {
        const float *p = mesh->position[i / 3];
        box.min.at[i % 3] = fmin(box.min.at[i % 3], p[i % 3]);
        box.max.at[i % 3] = fmax(box.max.at[i % 3], p[i % 3]);
        velocity[i / 3][i % 3] = (float)flow_at(V(p[0], p[1], p[2])).at[i % 3];
    }
    MUST(r, distance_field_plan(t->part ? *t->part : box, 2, &t->grid, &r->err));
    t->nodes = (size_t)t->grid.size[0] * (size_t)t->grid.size[1] * (size_t)t->grid.size[2];
    size_t vertex_bytes = mesh->vertex_count * sizeof *velocity,
           bytes = (FIRST + t->nodes * (t->has_velocity ? 4 : 1)) * sizeof(float);
    mesh_part part = {
        .position = rig_upload(r, mesh->position, vertex_bytes),
        .velocity = t->has_velocity ? rig_upload(r, velocity, vertex_bytes) : NULL,
        .triangles = rig_upload(r, mesh->triangles, mesh->triangle_count * sizeof *mesh->triangles),
        .triangle_count = mesh->triangle_count};
    field_builder *builder;
    buffer *target;
    MUST(r, field_builder_create(r->owner, &builder));
    MUST(r, buffer_create(r->owner, "field", bytes, &target));
    MUST(r,
         distance_field_build(builder, &part, &t->grid, t->thinnest, t->is_shell, target, FIRST));
    t->memory = rig_download(r, target, bytes);
    t->field = t->memory + FIRST;
    field_builder_destroy(builder);
    free(velocity);
    free_mesh(mesh);
}

// Before the mesh was turned.
static vec3 node_at(const trial *t, size_t i)
{
    vec3 p;
    for (int axis = 0; axis < 3; i /= (size_t)t->grid.size[axis++])
        p.at[axis] = t->grid.corner[axis] + (double)(i % (size_t)t->grid.size[axis]);
    return turned(turn_back(t->turn), p);
}

// The formula gives NAN where it has no opinion.
static void expect_field(rig *r, trial t, double (*formula)(vec3), double tolerance,
                         const char *name)
{
    build_field(r, &t);
    double worst = 0;
    size_t where = 0, compared = 0;
    for (size_t i = 0; i < t.nodes; i++) {
        double want = formula(node_at(&t, i)), got = t.field[i];
        if (isnan(want))
            continue;
        double size = want < 0 ? -got : got;
        double miss =
            fabs(want) <= GOOD_TO ? fabs(got - want) : fmax(size - fabs(want), GOOD_TO - size);
        if (fabs(want) > 1.5)
            miss -= LEARNT_ERROR;
        compared++;
        if (!(miss <= worst) || isnan(got)) {
            worst = isnan(got) ? INFINITY : miss;
            where = i;
        }
    }
    vec3 p = node_at(&t, where);
    cr_expect(compared > 1000 && worst <= tolerance, "%s: %g and not %g at %g, %g, %g", name,
              t.field[where], formula(p), p.x, p.y, p.z);
    free(t.memory);
}

static double to_box(vec3 p, vec3 reach)
{
    vec3 gap = vec3_sub(V(fabs(p.x), fabs(p.y), fabs(p.z)), reach);
    return vec3_length(V(fmax(gap.x, 0), fmax(gap.y, 0), fmax(gap.z, 0))) +
           fmin(fmax(gap.x, fmax(gap.y, gap.z)), 0);
}

// Its faces pass through nodes.
#define BRICK V(12.5, 6.5, 9.5)
static double to_brick(vec3 p)
{
    return to_box(p, BRICK);
}

// The facets lie up to 0.06 within the sphere.
static double to_ball(vec3 p)
{
    return vec3_length(p) - 13.97;
}

Test(distance_field, closed_meshes_keep_their_surface_whichever_way_they_face)
{
    rig *r = rig_open(0);
    for (size_t k = 0; k < 6; k++) {
        trial brick = {.turn = k % 2 ? ASKEW : NO_TURN, .thinnest = k < 3 ? 4 : 2.6}, ball = brick;
        add_box(&brick.mesh, ORIGIN, BRICK);
        add_ball(&ball.mesh, ORIGIN, 14, 24);
        if (k >= 2) {
            turn_over_every(&brick.mesh, k < 4 ? 1 : 3, 0);
            turn_over_every(&ball.mesh, k < 4 ? 1 : 3, 0);
        }
        expect_field(r, brick, to_brick, 0.15, "brick");
        expect_field(r, ball, to_ball, 0.15, "ball");
    }
    rig_close(r);
}

// Away from the rim.
static double to_plate(vec3 p)
{
    return fmax(fabs(p.x), fabs(p.z)) < 11 ? fabs(p.y) - 2 : NAN;
}

static double to_rod(vec3 p)
{
    return fabs(p.x) < 11 ? hypot(p.y, p.z) - 2 : NAN;
}

Test(distance_field, thin_parts_are_thickened_about_their_middle)
{
    rig *r = rig_open(0);
    const double thicknesses[] = {0, 0.01, 0.4, 0.9, 1.6, 2.5, 3.7};
    for (size_t k = 0; k < 2 * COUNT_OF(thicknesses); k++) {
        trial plate = {.turn = k % 2 ? ASKEW : NO_TURN, .thinnest = 4};
        add_box(&plate.mesh, ORIGIN, V(16, thicknesses[k / 2] / 2, 16));
        expect_field(r, plate, to_plate, 0.15, "plate");
    }
    trial rod = {.turn = ASKEW, .thinnest = 4};
    add_box(&rod.mesh, ORIGIN, V(16, 0.1, 0.1));
    expect_field(r, rod, to_rod, 0.15, "rod");
    rig_close(r);
}

#define CUP V(8, 20, 8)
static double to_cup(vec3 p)
{
    double wall = fabs(to_box(V(p.x, 0, p.z), V(CUP.x, 1e9, CUP.z)));
    return fmin(hypot(wall, fmax(fabs(p.y) - CUP.y, 0)),
                to_box(V(p.x, p.y + CUP.y, p.z), V(CUP.x, 0, CUP.z))) -
           2;
}

Test(distance_field, an_open_cup_stays_hollow)
{
    rig *r = rig_open(0);
    for (int k = 0; k < 4; k++) {
        trial cup = {.turn = k % 2 ? ASKEW : NO_TURN, .thinnest = 4};
        add_box(&cup.mesh, ORIGIN, CUP);
        cup.mesh.triangle_count -= 2;
        if (k >= 2)
            turn_over_every(&cup.mesh, 3, 0);
        expect_field(r, cup, to_cup, 0.2, "cup");
    }
    rig_close(r);
}

static double to_ball_but_its_top(vec3 p)
{
    return p.y < 0.5 * vec3_length(p) ? to_ball(p) : NAN;
}

Test(distance_field, a_hull_with_a_small_hole_stays_solid)
{
    rig *r = rig_open(0);
    for (int k = 0; k < 2; k++) {
        trial hull = {.turn = k ? ASKEW : NO_TURN, .thinnest = 4};
        add_ball(&hull.mesh, ORIGIN, 14, 22); // the hole is 7 cells wide
        expect_field(r, hull, to_ball_but_its_top, 0.15, "hull");
    }
    rig_close(r);
}

// Two boxes that make up the brick. Within it, only the sign and the rough depth matter.
Test(distance_field, faces_within_a_solid_leave_no_trace)
{
    rig *r = rig_open(0);
    for (int k = 0; k < 2; k++) {
        trial t = {.turn = ASKEW, .thinnest = 4};
        add_box(&t.mesh, V(-6.25 + k, 0, 0), V(6.25 + k, BRICK.y, BRICK.z));
        add_box(&t.mesh, V(6.25 - k, 0, 0), V(6.25 + k, BRICK.y, BRICK.z));
        expect_field(r, t, to_brick, 0.75, k ? "overlapping" : "touching");
    }
    rig_close(r);
}

static double to_drum(vec3 p)
{
    return fmax(to_box(p, V(16, 16, 16)), -to_box(p, V(10, 10, 10)));
}

static double to_skin(vec3 p)
{
    return fabs(to_brick(p)) - 1.3;
}

Test(distance_field, cavities_and_forced_shells_are_hollow)
{
    rig *r = rig_open(0);
    trial drum = {.turn = ASKEW, .thinnest = 4},
          skin = {.turn = ASKEW, .thinnest = 2.6, .is_shell = true};
    add_box(&drum.mesh, ORIGIN, V(16, 16, 16));
    add_box(&drum.mesh, ORIGIN, V(10, 10, 10));
    turn_over_every(&drum.mesh, 1, 12);
    expect_field(r, drum, to_drum, 0.15, "drum");
    add_box(&skin.mesh, ORIGIN, BRICK);
    expect_field(r, skin, to_skin, 0.2, "skin");
    rig_close(r);
}

static double to_ground(vec3 p)
{
    return vec3_length(p) < 9 ? p.y : NAN;
}

Test(distance_field, a_small_part_of_a_huge_mesh_knows_its_inside)
{
    rig *r = rig_open(0);
    trial t = {.turn = ASKEW, .thinnest = 4, .part = &(bounds){V(-8, -8, -8), V(8, 8, 8)}};
    add_box(&t.mesh, V(0, -20000, 0), V(20000, 20000, 20000));
    expect_field(r, t, to_ground, 0.15, "ground");
    rig_close(r);
}

Test(distance_field, velocities_are_those_of_the_nearest_point)
{
    rig *r = rig_open(0);
    trial t = {.turn = NO_TURN, .thinnest = 4, .is_shell = true, .has_velocity = true};
    add_quad(&t.mesh, V(-9, 0, -9), V(9, 0, -9), V(9, 0, 9), V(-9, 0, 9));
    build_field(r, &t);
    double worst[2] = {0};
    for (size_t i = 0; i < t.nodes; i++) {
        vec3 p = node_at(&t, i), foot = V(fmax(fmin(p.x, 9), -9), 0, fmax(fmin(p.z, 9), -9));
        const float *got = t.field + t.nodes + 3 * i;
        double away = vec3_length(vec3_sub(p, foot)),
               miss = vec3_length(vec3_sub(V(got[0], got[1], got[2]), flow_at(foot)));
        if (away < GOOD_TO && !(miss <= worst[away > 1.99]))
            worst[away > 1.99] = miss;
    }
    EXPECT_NEAR(worst[0], 0, 1e-3);
    EXPECT_NEAR(worst[1], 0, 0.2); // what the flow changes by in a cell
    free(t.memory);
    rig_close(r);
}

static trial jumble(int lanes)
{
    rig *r = rig_open(lanes);
    trial t = {.turn = ASKEW, .thinnest = 4, .has_velocity = true};
    uint32_t seed = 1;
    add_ball(&t.mesh, V(5, 0, 0), 9, 22);
    add_ball(&t.mesh, V(-9, 3, 0), 8, 14);
    for (int i = 0; i < 12; i++) {
        vec3 p[3];
        for (int k = 0; k < 9; k++)
            p[k / 3].at[k % 3] = 24 * test_random(&seed) - 12;
        add_quad(&t.mesh, p[0], p[1], p[2], p[i % 3]);
    }
    build_field(r, &t);
    rig_close(r);
    return t;
}

Test(distance_field, one_lane_gives_the_same_bits)
{
    trial wide = jumble(0), narrow = jumble(1);
    cr_expect(memcmp((void *)wide.field, (void *)narrow.field, 4 * wide.nodes * sizeof(float)) ==
              0);
    free(wide.memory);
    free(narrow.memory);
}

Test(distance_field, a_grid_that_is_too_large_is_refused)
{
    shape_grid grid;
    error err;
    cr_expect(distance_field_plan((bounds){ORIGIN, V(500, 300, 200)}, 0.01, &grid, &err) ==
              BAD_INPUT);
    cr_expect(strstr(err.message, "scale: 0.001"));
}
