// The mesh against solids that move, and against thin ones.
#include "support/puppets.h"
#include "surface/bath.h"

#define V(x, y, z) ((vec3){{x, y, z}})

static bath *pool_open(void)
{
    bath *b = bath_open(0);
    b->scene.has_domain = true;
    b->scene.domain.max = V(2.4, 2, 2.4);
    return b;
}

// Fills the pool to y = 1, wherever `room` is over half a spacing.
static void fill_around(bath *b, double (*room)(vec3))
{
    for (int i = 0; i < 24 * 24 * 10; i++) {
        int at[3] = {i % 24, i / 24 / 24, i / 24 % 24};
        vec3 point = V(0.05 + 0.1 * at[0], 0.05 + 0.1 * at[1], 0.05 + 0.1 * at[2]);
        if (room(point) > 0.049)
            bath_add(b, point, 0.1);
    }
}

static double from_ball(vec3 point)
{
    return vec3_length(vec3_sub(point, V(1.2, 0.9, 1.2))) - 0.6;
}

Test(surface_solids, the_mesh_meets_a_ball_where_it_has_gone)
{
    bath *b = pool_open();
    puppets *ball =
        puppets_open(b->r, &b->scene,
                     "[{sphere: {center: [1.2, 3, 1.2], radius: 0.6}, keyframes: [{frame: "
                     "0, translate: [0, 0, 0]}, {frame: 1, translate: [0, -2.1, 0]}]}]");
    puppets_advance(ball);
    b->solids_layer = &ball->frame;
    fill_around(b, from_ball);
    bath_mesh(b, "{}");
    int touching = 0;
    for (size_t i = 0; i < b->vertex_count; i++) {
        vec3 p = widened(b->position[i]);
        bool is_beside = from_ball(p) < 0.25 && p.y < 0.8 && p.y > 0.1;
        touching += is_beside;
        if (from_ball(p) < 0 || is_beside)
            cr_assert(fabs(from_ball(p)) < 0.003, "a vertex is %g m off", from_ball(p));
    }
    cr_expect(touching > 500, "%d", touching);
    puppets_close(ball);
    bath_close(b);
}

// An open box, from 0.7 to 1.7 across and from 0.4 upwards. Negative inside it.
static double from_hull(vec3 p)
{
    return fmax(fmax(fabs(p.x - 1.2), fabs(p.z - 1.2)) - 0.5, 0.4 - p.y);
}

static double from_fat_hull(vec3 p)
{
    return from_hull(p) - 0.1;
}

Test(surface_solids, a_boat_without_thickness_stays_dry_and_is_met_without_a_gap)
{
    const vec3 rim[] = {V(0.7, 0.4, 0.7), V(1.7, 0.4, 0.7), V(1.7, 0.4, 1.7), V(0.7, 0.4, 1.7)};
    vec3 corners[20], rise = V(0, 1, 0);
    for (size_t k = 0; k < 4; k++) {
        vec3 *side = corners + 4 * k, next = rim[(k + 1) % 4];
        side[0] = corners[16 + k] = rim[k];
        side[1] = next;
        side[2] = vec3_add(next, rise);
        side[3] = vec3_add(rim[k], rise);
    }
    bath *b = pool_open();
    b->scene.thinnest = 0.2; // as for FLIP
    puppets *boat =
        puppets_open(b->r, &b->scene, "[{mesh: '%s'}]", write_quads("boat.obj", corners, 5));
    fill_around(b, from_fat_hull);
    bath_mesh(b, "{}");
    double deepest = 1, widest = 0;
    for (size_t i = 0; i < b->vertex_count; i++) {
        vec3 p = widened(b->position[i]);
        deepest = fmin(deepest, from_hull(p));
        if (from_hull(p) < 0.25 && p.y > 0.55 && p.y < 0.8 && fabs(p.z - 1.2) < 0.35)
            widest = fmax(widest, from_hull(p));
    }
    cr_expect(deepest > 0 && widest > 0 && widest < 0.03, "from %g to %g m off", deepest, widest);
    puppets_close(boat);
    bath_close(b);
}

static double before_the_plate(vec3 p)
{
    return 1.2 - p.x;
}

static double from_the_plate(vec3 p)
{
    return fabs(1.2 - p.x);
}

Test(surface_solids, a_thin_plate_has_a_dry_side_and_parts_two_wet_ones)
{
    bath *b = pool_open();
    puppets *plate =
        puppets_open(b->r, &b->scene, "[{box: {min: [1.199, 0, 0], max: [1.201, 2, 2.4]}}]");
    fill_around(b, before_the_plate);
    bath_mesh(b, "{}");
    double furthest = 0;
    for (size_t i = 0; i < b->vertex_count; i++)
        furthest = fmax(furthest, b->position[i][0]);
    EXPECT_NEAR(furthest, 1.199, 0.0009);
    EXPECT_NEAR(b->volume / b->poured, 1, 0.02);
    bath_empty(b);
    fill_around(b, from_the_plate);
    bath_mesh(b, "{}");
    cr_expect(b->outer_shells == 2 && b->inner_shells == 0, "%d, %d", b->outer_shells,
              b->inner_shells);
    puppets_close(plate);
    bath_close(b);
}
