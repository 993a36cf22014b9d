#include "surface/bath.h"
#include "surface/cases.h"

#include <string.h>

#define V(x, y, z) ((vec3){{x, y, z}})
#define BOX(a, b, c, d, e, f) ((bounds){V(a, b, c), V(d, e, f)})

static const char *const kernels[] = {"kernel: anisotropic", "kernel: isotropic",
                                      "{support: 2, cell: 0.375}"};

Test(surface, no_case_draws_a_diagonal_in_a_face)
{
    cube_case cases[CASE_COUNT];
    cube_cases_fill(cases);
    for (int inside = 0; inside < CASE_COUNT; inside++) {
        const cube_case *c = &cases[inside];
        cr_assert(c->count <= 5 && (c->count == 0) == (inside == 0 || inside == 255));
        for (int i = 0; i < 3 * c->count; i++) {
            int a = c->triangles[i], b = c->triangles[i / 3 * 3 + (i + 1) % 3], p[2], q[2];
            cube_edge_ends(a, p);
            cube_edge_ends(b, q);
            cr_assert((inside >> p[0] ^ inside >> p[1]) & 1);
            cr_assert(c->next[a] == b || ((p[0] ^ p[1]) | (p[0] ^ q[0]) | (p[0] ^ q[1])) == 7,
                      "case %d", inside);
        }
    }
}

Test(surface, a_moving_ball_keeps_its_volume_normals_and_velocities)
{
    bath *b = bath_open(0);
    for (size_t k = 0; k < COUNT_OF(kernels); k++) {
        double last = 0, worst = 0;
        for (int frame = 0; frame < 4; frame++) {
            vec3 centre = vec3_scale(V(0.037, -0.061, 0.013), frame);
            bath_empty(b);
            bath_pour(
                b, (bounds){vec3_sub(centre, V(1.5, 1.5, 1.5)), vec3_add(centre, V(1.5, 1.5, 1.5))},
                1.2, 0.1, 0.15);
            bath_mesh(b, kernels[k]);
            EXPECT_NEAR(b->volume / b->poured, 1, 0.03);
            EXPECT_NEAR(frame ? b->volume / last : 1, 1, 0.005);
            cr_expect(b->outer_shells == 1 && b->inner_shells == 0);
            last = b->volume;
            for (size_t i = 0; i < b->vertex_count; i++) {
                vec3 at = widened(b->position[i]), out = vec3_sub(at, centre);
                cr_assert(vec3_dot(widened(b->normal[i]), out) >
                          0.6 * vec3_length(out)); // the lattice has steps
                worst =
                    fmax(worst, vec3_length(vec3_sub(widened(b->velocity[i]), V(at.y, 1, -at.x))));
            }
        }
        cr_expect(worst < 0.2, "%s: a velocity is off by %g m/s", kernels[k], worst);
    }
    bath_close(b);
}

Test(surface, a_pool_is_flat_and_meets_its_walls_and_a_rock)
{
    bath *b = bath_open(0);
    sphere_settings rock = {V(1.5, 0.5, 1.5), 0.6};
    b->scene.has_domain = true;
    b->scene.domain.max = V(3.3, 2, 3);
    b->scene.solids.count = 1;
    b->solid.shape = (shape_settings){.is_sphere = true, .sphere = rock};
    bath_pour(b, BOX(0, 0, 0, 3.3, 0.7, 3), 9, 0.1, 0.05); // as the solver fills it
    for (size_t k = 0; k < COUNT_OF(kernels); k++) {
        bath_mesh(b, kernels[k]);
        double sum = 0, squares = 0, count = 0, widest_gap = 0;
        for (size_t i = 0; i < b->vertex_count; i++) {
            vec3 at = widened(b->position[i]);
            double gap = fmin(fmin(fmin(at.x, 3.3 - at.x), fmin(at.z, 3 - at.z)),
                              fmin(at.y, vec3_length(vec3_sub(at, rock.center)) - rock.radius));
            cr_assert(gap > -0.005 || fabs(at.y) < 0.005); // the rock is sunk in the floor
            widest_gap = at.y < 0.62 ? fmax(widest_gap, gap) : widest_gap;
            if (at.y < 0.65 || gap < 0.005)
                continue;
            sum += at.y;
            squares += at.y * at.y;
            count++;
        }
        EXPECT_NEAR(widest_gap, 0, 1e-4);
        EXPECT_NEAR(sqrt(squares / count - pow(sum / count, 2)) / 0.1, 0, 0.05);
        EXPECT_NEAR(b->volume / b->poured, 1, 0.03);
        cr_expect(b->outer_shells == 1 && b->inner_shells == 0);
    }
    bath_close(b);
}

Test(surface, a_sheet_one_particle_thick_has_no_holes)
{
    bath *b = bath_open(0);
    uint32_t random = 1;
    for (int i = 0; i < 900; i++) {
        int row = i / 30;
        double u = 0.1 * (i % 30 + 0.3 * test_random(&random)),
               v = 0.1 * (row + 0.3 * test_random(&random));
        bath_add(b, V(0.8 * u, 0.6 * u, v), 0.1);
    }
    for (size_t k = 0; k < COUNT_OF(kernels); k++) {
        bath_mesh(b, kernels[k]);
        cr_expect_eq(2 * b->vertex_count - b->triangle_count, 4, "%s: not one ball's topology",
                     kernels[k]);

        EXPECT_NEAR(b->volume / b->poured, 1, 0.4);
    }
    bath_close(b);
}

Test(surface, drops_of_any_size_show_however_far_they_stray)
{
    bath *b = bath_open(0);
    for (int i = 0; i < 20; i++)
        bath_add(b, V(i == 0 ? 1000 : 0.713 * i, 0.031 * i, 0), i % 2 ? 0.1 : 0.05);
    bath_mesh(b, "cell: 0.3");
    cr_expect_eq(b->outer_shells, 20);
    EXPECT_NEAR(b->volume / b->poured, 1, 0.3);
    for (size_t i = 0; i < b->vertex_count; i++)
        EXPECT_NEAR(b->velocity[i][2], -b->position[i][0], 0.1);
    bath_empty(b);
    bath_mesh(b, "{}");
    cr_expect_eq(b->vertex_count, 0);
    bath_close(b);
}

Test(surface, fine_and_coarse_particles_make_one_level)
{
    bath *b = bath_open(0);
    bath_pour(b, BOX(0, 0, 0, 1.5, 1, 2), 9, 0.1, 0.1);
    bath_pour(b, BOX(1.5, 0, 0, 3, 1, 2), 9, 0.05, 0.1);
    bath_mesh(b, "{}");
    for (size_t i = 0; i < b->vertex_count; i++)
        if (b->position[i][1] > 0.5 && fabs(b->position[i][0] - 1.5) < 1 &&
            fabs(b->position[i][2] - 1.0) < 0.5)
            cr_assert(fabs(b->position[i][1] - 1.0) < 0.02, "%g", b->position[i][1]);
    cr_expect(b->outer_shells == 1 && b->inner_shells == 0);
    bath_close(b);
}

// Every density from mist to solid liquid, against walls and a solid, meets every case of the
// table.
Test(surface, any_cloud_gives_a_closed_mesh_and_chance_gaps_no_shells)
{
    const char *const settings[] = {"{}", "{cell: 1.7, smoothing: 0}", "{cell: 0.23, support: 1.5}",
                                    "{kernel: isotropic, support: 4, cell: 0.8}"};
    bath *b = bath_open(0);
    b->scene.has_domain = true;
    b->scene.domain = (domain_settings){.min = V(0, 0, 0), .max = V(4, 1.63, 1.58), .open = 2};
    b->scene.solids.count = 1;
    b->solid.shape = (shape_settings){.is_box = true, .box = BOX(0.5, 0, 0.5, 3, 0.7, 0.9)};
    uint32_t random = 9;
    for (int i = 0; i < 9000; i++) {
        double x = 4 * pow(test_random(&random), 1.6), y = 1.63 * test_random(&random),
               z = 1.58 * test_random(&random);
        bath_add(b, V(x, y, z), 0.1);
    }
    for (size_t k = 0; k < COUNT_OF(settings); k++)
        bath_mesh(b, settings[k]);
    b->scene.has_domain = false;
    b->scene.solids.count = 0;
    bath_empty(b);
    bath_pour(b, BOX(0, 0, 0, 3, 3, 3), 9, 0.1, 0.7);
    bath_mesh(b, "{}");
    cr_expect_eq(b->inner_shells, 0);
    bath_close(b);
}

// How far the mesh runs into the region, which a solid covers on a wall or the floor.
static double deepest_within(const bath *b, bounds region)
{
    double deepest = 0;
    for (size_t i = 0; i < b->vertex_count; i++) {
        double depth = INFINITY;
        for (int a = 0; a < 3; a++)
            depth = fmin(depth, fmin(b->position[i][a] - region.min.at[a],
                                     region.max.at[a] - b->position[i][a]));
        deepest = fmax(deepest, depth);
    }
    return deepest;
}

Test(surface, no_film_runs_between_a_solid_and_the_wall_that_it_stands_on)
{
    const bounds boxes[] = {BOX(1, 0, 0.7, 1.7, 0.6, 1.3), BOX(1, 0, 0, 2.5, 0.6, 2)};
    const bounds covered[] = {BOX(1, -9, 0.7, 1.7, 0.6, 1.3), BOX(1, -9, -9, 9, 0.6, 9)};
    bath *b = bath_open(0);
    b->scene.has_domain = true;
    b->scene.domain.max = V(2.5, 2, 2);
    b->scene.solids.count = 1;
    for (size_t k = 0; k < COUNT_OF(boxes); k++) {
        bounds box = boxes[k];
        b->solid.shape = (shape_settings){.is_box = true, .box = box};
        bath_empty(b);
        bath_pour(b, BOX(0, 0, 0, 2.5, 1.2, 2), 9, 0.1, 0.05);
        bath_mesh(b, "{}");
        cr_expect(b->outer_shells == 1 && b->inner_shells == 0, "box %zu", k);
        EXPECT_NEAR(deepest_within(b, covered[k]), 0, 0.002);
        EXPECT_NEAR(b->volume / b->poured, 1, 0.01);
    }
    b->solid.shape =
        (shape_settings){.is_slope = true, .slope = {V(1, 0, 0), V(2.5, 0.75, 2), .rises = 1}};
    bath_empty(b);
    bath_pour(b, BOX(0, 0, 0, 2.5, 1.2, 2), 9, 0.1, 0.05);
    bath_mesh(b, "{}");
    double deepest = 0;
    for (size_t i = 0; i < b->vertex_count; i++)
        deepest = fmax(deepest, 0.5 * (b->position[i][0] - 1) - b->position[i][1]);
    EXPECT_NEAR(deepest, 0, 0.01);
    EXPECT_NEAR(b->volume / b->poured, 1, 0.01);
    bath_close(b);
}

Test(surface, liquid_beyond_the_grid_is_left_out_with_a_warning)
{
    const double distances[] = {2.1e5, -2.1e5, 2e6, -1e30};
    bath *b = bath_open(0);
    bath_pour(b, BOX(0, 0, 0, 1, 1, 1), 9, 0.1, 0);
    bath_add(b, V(1.9e5, 0, 0), 0.1);
    bath_mesh(b, "{}");
    cr_expect(b->outer_shells == 2 && b->warnings == 0);
    size_t near = b->count, vertices = b->vertex_count;
    for (size_t k = 0; k < COUNT_OF(distances); k++) {
        double far = distances[k];
        b->count = near;
        bath_add(b, V(0, far, 0), 0.1);
        bath_pour(b, BOX(0, 0, far, 1, 1, far + 1), 9, 0.1, 0);
        bath_mesh(b, "{}");
        cr_expect_eq(b->vertex_count, vertices, "at %g", far);
        cr_expect(b->warnings == 1 && strstr(b->warning, "grid"), "%s", b->warning);
    }
    bath_close(b);
}

Test(surface, liquid_behind_a_wall_is_left_out_with_a_warning)
{
    bath *b = bath_open(0);
    b->scene.has_domain = true;
    b->scene.domain = (domain_settings){.min = V(0, 0, 0), .max = V(1, 2, 1), .open = 2};
    bath_pour(b, BOX(0, 0, 0, 2, 1, 1), 9, 0.1, 0);
    bath_mesh(b, "{}");
    EXPECT_NEAR(b->volume, 2, 0.06);
    cr_expect_eq(b->warnings, 0);
    b->scene.domain.open = 0;
    bath_mesh(b, "{}");
    EXPECT_NEAR(b->volume, 1, 0.03);
    cr_expect(b->warnings == 1 && strstr(b->warning, "x = 1.95 m, outside the domain"), "%s",
              b->warning);
    bath_close(b);
}

Test(surface, a_sheet_thinner_than_a_cell_has_no_holes)
{
    bath *b = bath_open(0);
    uint32_t random = 1;
    for (int i = 0; i < 900; i++) {
        int row = i / 30;
        double u = 0.12 * (i % 30 + 0.3 * test_random(&random)),
               v = 0.12 * (row + 0.3 * test_random(&random));
        bath_add(b, V(0.8 * u, 0.6 * u, v), 0.06); // 0.15 spacings thick
    }
    bath_mesh(b, "{}");
    cr_expect_eq(2 * b->vertex_count - b->triangle_count, 4, "not one ball's topology");
    bath_close(b);
}
