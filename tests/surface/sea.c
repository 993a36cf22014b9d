// One mesh of the height field, the grid's liquid and the particles. bath_mesh checks that each is
// closed and manifold.
#include "solids/matrix.h"
#include "support/puppets.h"
#include "surface/lagoon.h"

#include <string.h>

#define V(x, y, z) ((vec3){{x, y, z}})
#define CELLS(a, b) ((const int[2]){a, b})

static const double LENGTH = 6, WIDTH = 4.4, LEVEL = 1.23;

static double still(double a, double b)
{
    return LEVEL + 0 * (a + b);
}

static double flat(double a, double b)
{
    return 0 * (a + b);
}

// Two wavelengths fit in the basin.
static double swell(double a, double b)
{
    return LEVEL + 0.12 * sin(4 * M_PI * a / LENGTH + 0.5 * b);
}

// The worst of the vertices that face up. Within two supports of a wall or the bed, the liquid
// layer's own kernels and field are less exact, sea or no sea, so only the level counts there.
typedef struct misfit {
    double level, contact; // spacings: in the open, and near the ground in the box
    double normal, flow;   // radians and m/s
} misfit;

// Past the outer half of the band, which is the sea's alone.
static bool is_in_box(const sea_grid *sea, vec3 p)
{
    return sea->band > 0 &&
           fmin(fmin(p.x - sea->box_min[0], sea->box_max[0] - p.x),
                fmin(p.z - sea->box_min[1], sea->box_max[1] - p.z)) > 0.5 * sea->band;
}

static misfit misfit_of(const lagoon *l)
{
    const bath *b = l->b;
    misfit worst = {0};
    size_t count = 0;
    for (size_t i = 0; i < b->vertex_count; i++) {
        vec3 p = lagoon_axes(l, widened(b->position[i])), n = lagoon_axes(l, widened(b->normal[i])),
             v = lagoon_axes(l, widened(b->velocity[i]));
        cr_assert(fabs(vec3_length(n) - 1) < 1e-3 && isfinite(vec3_length(p) + vec3_length(v)));
        double here = l->level(p.x, p.z);
        double room = fmin(fmin(p.x, LENGTH - p.x), fmin(p.z, WIDTH - p.z));
        if (room < 0.15 || p.y < l->bed(p.x, p.z) + 0.1 || p.y > here + 0.4)
            continue;
        vec3 wanted = vec3_direction(
            V(here - l->level(p.x + 1e-4, p.z), 1e-4, here - l->level(p.x, p.z + 1e-4)));
        double off = fabs(p.y - here) / b->scene.spacing;
        if (fmin(room, p.y - l->bed(p.x, p.z)) < 0.6 && is_in_box(&l->ocean.sea, p)) {
            worst.contact = fmax(worst.contact, off);
            continue;
        }
        worst.level = fmax(worst.level, off);
        worst.normal = fmax(worst.normal, vec3_length(vec3_sub(n, wanted)));
        worst.flow = fmax(worst.flow, hypot(v.x - 0.5, v.z + 0.25));
        count++;
    }
    cr_assert(count > 200);
    return worst;
}

static void expect_sea(const lagoon *l, double volume, double level, double normal)
{
    misfit worst = misfit_of(l);
    EXPECT_NEAR(worst.level, 0, level);
    EXPECT_NEAR(worst.contact, 0, 0.15);
    EXPECT_NEAR(worst.normal, 0, normal);
    EXPECT_NEAR(worst.flow, 0, 0.01);
    EXPECT_NEAR(l->b->volume / volume, 1, 0.01);
    cr_expect(l->b->outer_shells == 1 && l->b->inner_shells == 0, "%d outer shells and %d inner",
              l->b->outer_shells, l->b->inner_shells);
}

Test(surface_sea, the_open_sea_takes_about_two_triangles_a_column)
{
    lagoon *l = lagoon_open(0, 1, 40.2, 25.8);
    lagoon_flood(l, still, flat);
    bath_mesh(l->b, "{}");
    EXPECT_NEAR(l->b->volume / (40.2 * 25.8 * LEVEL), 1, 0.001);
    EXPECT_NEAR((double)l->b->triangle_count / (201 * 129), 2.25, 0.25);
    lagoon_flood(l, flat, flat);
    bath_mesh(l->b, "{}");
    cr_expect_eq(l->b->triangle_count, 0);
    lagoon_close(l);
}

Test(surface_sea, still_water_is_flat_across_the_seam_wherever_the_box_is)
{
    lagoon *l = lagoon_open(0, 1, LENGTH, WIDTH);
    const int boxes[][2][2] = {{{5, 3}, {19, 18}}, {{0, 0}, {13, 12}}, {{17, 0}, {30, 22}}};
    lagoon_flood(l, still, flat);
    for (size_t k = 0; k < COUNT_OF(boxes); k++) {
        lagoon_fill_box(l, boxes[k][0], boxes[k][1], true);
        bath_mesh(l->b, k == 2 ? "{kernel: isotropic, cell: 0.7}" : "{}");
        expect_sea(l, LENGTH * WIDTH * LEVEL, 0.05, 0.03);
    }
    lagoon_close(l);
}

static double low_tide(double a, double b)
{
    return still(a, b) - 0.04;
}

// As when they start on a lattice that does not fit the depth.
Test(surface_sea, particles_that_stand_low_make_no_step)
{
    lagoon *l = lagoon_open(0, 1, LENGTH, WIDTH);
    lagoon_flood(l, still, flat);
    l->level = low_tide;
    lagoon_fill_box(l, CELLS(5, 2), CELLS(24, 20), true);
    l->level = still;
    bath_mesh(l->b, "{}");
    expect_sea(l, LENGTH * WIDTH * LEVEL, 0.1, 0.05);
    lagoon_close(l);
}

Test(surface_sea, a_wave_crosses_the_seam_with_either_axis_up_and_without_particles)
{
    for (int up = 1; up <= 2; up++) {
        lagoon *l = lagoon_open(0, up, LENGTH, WIDTH);
        lagoon_flood(l, swell, flat);
        lagoon_fill_box(l, CELLS(6, 3), CELLS(22, 18), up == 1);
        bath_mesh(l->b, "{}");
        expect_sea(l, LENGTH * WIDTH * LEVEL, 0.1, 0.05);
        lagoon_close(l);
    }
}

Test(surface_sea, the_grids_liquid_alone_is_flat_in_a_tank)
{
    lagoon *l = lagoon_open(0, 1, LENGTH, WIDTH);
    lagoon_flood(l, still, flat);
    lagoon_fill_box(l, CELLS(0, 0), CELLS(30, 22), false);
    l->b->ocean_layer = NULL;
    bath_mesh(l->b, "{}");
    expect_sea(l, l->b->poured, 0.05, 0.03);
    lagoon_close(l);
}

// It rises from a = 1 to 2 m at the basin's end.
static double beach(double a, double b)
{
    return fmax(0.4 * (a - 1), flat(a, b));
}

static lagoon *beach_open(int lanes)
{
    lagoon *l = lagoon_open(lanes, 1, LENGTH, WIDTH);
    l->b->scene.solids.count = 1;
    l->b->solid.shape =
        (shape_settings){.is_slope = true, .slope = {V(1, 0, 0), V(LENGTH, 2, WIDTH), 1}};
    lagoon_flood(l, still, beach);
    return l;
}

Test(surface_sea, a_shore_is_straight_outside_the_box_and_runs_on_through_it)
{
    lagoon *l = beach_open(0);
    const bath *b = l->b;
    double shore = 1 + LEVEL / 0.4;
    for (int has_box = 0; has_box < 2; has_box++) {
        if (has_box)
            lagoon_fill_box(l, CELLS(12, 4), CELLS(27, 17), true);
        bath_mesh(l->b, "{}");
        expect_sea(l, WIDTH * LEVEL * (1 + shore) / 2, 0.05, 0.03);
        int on_line = 0;
        for (size_t i = 0; i < b->vertex_count; i++) {
            vec3 p = widened(b->position[i]);
            on_line += fabs(p.x - shore) < 0.001 && fabs(p.y - LEVEL) < 0.001;
            cr_assert(p.x < shore + (has_box ? 0.2 : 0.001), "water at x = %g", p.x);
        }
        cr_expect_geq(on_line, has_box ? 20 : 43);
    }
    lagoon_close(l);
}

// From 1.3 spacings deep to 0.7.
static double swash(double a, double b)
{
    return 0.13 - 0.01 * a + 0 * b;
}

Test(surface_sea, thin_water_in_the_box_is_the_height_fields_sheet_under_its_spray)
{
    lagoon *l = lagoon_open(0, 1, LENGTH, WIDTH);
    bath *b = l->b;
    lagoon_flood(l, swash, flat);
    lagoon_fill_box(l, CELLS(5, 3), CELLS(25, 19), true);
    bath_empty(b);
    for (int i = 0; i < 3; i++) // stripes, with dry ground between
        bath_pour(b, (bounds){V(2 + 0.8 * i, 0, 1.4), V(2.3 + 0.8 * i, 0.1, 3)}, 9, 0.1, 0);
    bath_add(b, V(3.3, 0.5, 2.2), 0.1);
    bath_mesh(b, "{}");
    cr_expect(b->outer_shells == 2 && b->inner_shells == 0, "%d, %d", b->outer_shells,
              b->inner_shells);
    EXPECT_NEAR(b->volume / (LENGTH * WIDTH * 0.1), 1, 0.03);
    for (size_t i = 0; i < b->vertex_count; i++) {
        vec3 p = widened(b->position[i]);
        if (is_in_box(&l->ocean.sea, p) && p.y > 0.01 && p.y < 0.3)
            cr_assert(fabs(p.y - swash(p.x, p.z)) <= 0.005 && b->normal[i][1] > 0.999,
                      "the top is at %g m at x = %g", p.y, p.x);
    }
    lagoon_close(l);
}

// A deck whose top the height field takes for dry ground.
static double deck(double a, double b)
{
    return fabs(a - 3) < 0.6 && fabs(b - 2.2) < 0.6 ? 2 : 0;
}

Test(surface_sea, water_in_the_box_passes_under_the_height_fields_dry_ground)
{
    lagoon *l = lagoon_open(0, 1, LENGTH, WIDTH);
    lagoon_flood(l, still, flat);
    lagoon_fill_box(l, CELLS(5, 2), CELLS(24, 20), true);
    size_t count = l->b->count;
    lagoon_flood(l, still, deck);
    l->b->count = count;
    l->bed = flat;
    bath_mesh(l->b, "{}");
    expect_sea(l, LENGTH * WIDTH * LEVEL, 0.15, 0.05);
    lagoon_close(l);
}

Test(surface_sea, spray_shows_outside_the_box_and_across_its_rim)
{
    lagoon *l = lagoon_open(0, 1, LENGTH, WIDTH);
    lagoon_flood(l, still, flat);
    lagoon_fill_box(l, CELLS(8, 3), CELLS(20, 15), true);
    for (int k = 0; k < 12; k++)
        bath_add(l->b, V(0.4 + 0.45 * k, LEVEL + 0.3, 0.8 + 0.01 * k), 0.1);
    bath_add(l->b, V(5, LEVEL - 0.1, 4), 0.1); // has fallen in
    bath_mesh(l->b, "{}");
    cr_expect(l->b->outer_shells == 13 && l->b->inner_shells == 0, "%d, %d", l->b->outer_shells,
              l->b->inner_shells);
    lagoon_close(l);
}

static double noise(double a, double b, uint32_t seed)
{
    seed += (uint32_t)lround(1000 * a) * 7919u + (uint32_t)lround(1000 * b) * 104729u;
    seed ^= seed >> 7;
    test_random(&seed);
    seed ^= seed >> 11;
    return test_random(&seed);
}

static double choppy(double a, double b)
{
    return 0.5 + noise(a, b, 1);
}

static double rocks(double a, double b)
{
    return 1.6 * noise(a, b, 2);
}

// Wet and dry columns alternate at random, and the box's liquid has nothing to do with them.
Test(surface_sea, any_sea_is_closed_and_the_same_at_any_lane_width)
{
    lagoon *both[2];
    for (int lanes = 0; lanes < 2; lanes++) {
        lagoon *l = both[lanes] = beach_open(lanes);
        lagoon_fill_box(l, CELLS(0, 5), CELLS(12, 16), true);
        size_t count = l->b->count;
        lagoon_flood(l, choppy, rocks);
        l->b->count = count;
        bath_pour(l->b, (bounds){V(1.4, 0.8, 0.7), V(2.8, 2.2, 2.1)}, 0.7, 0.1, 0.3);
        bath_mesh(l->b, "{}");
    }
    const bath *p = both[0]->b, *q = both[1]->b;
    cr_assert(p->vertex_count == q->vertex_count && p->triangle_count == q->triangle_count);
    cr_expect(memcmp(p->position, q->position, 12 * p->vertex_count) == 0);
    cr_expect(memcmp(p->normal, q->normal, 12 * p->vertex_count) == 0);
    cr_expect(memcmp(p->velocity, q->velocity, 12 * p->vertex_count) == 0);
    cr_expect(memcmp(p->triangles, q->triangles, 12 * p->triangle_count) == 0);
    lagoon_close(both[0]);
    lagoon_close(both[1]);
}

Test(surface_sea, the_open_sea_stays_out_of_a_drifting_boat)
{
    const vec3 keel[] = {V(2.05, 0.9, 1.05), V(3.95, 0.9, 1.05), V(3.95, 0.9, 2.55),
                         V(2.05, 0.9, 2.55)};
    vec3 corners[20], rise = V(0, 0.7, 0);
    for (size_t k = 0; k < 4; k++) {
        vec3 *side = corners + 4 * k, next = keel[(k + 1) % 4];
        side[0] = corners[16 + k] = keel[k];
        side[1] = next;
        side[2] = vec3_add(next, rise);
        side[3] = vec3_add(keel[k], rise);
    }
    lagoon *l = lagoon_open(0, 1, LENGTH, WIDTH);
    bath *b = l->b;
    puppets *boat = puppets_open(b->r, &b->scene,
                                 "[{mesh: '%s', keyframes: [{frame: 0, translate: [0, 0, 0]}, "
                                 "{frame: 1, translate: [0.4, 0, 0]}]}]",
                                 write_quads("boat.obj", corners, 5));
    puppets_advance(boat);
    b->solids_layer = &boat->frame;
    lagoon_flood(l, still, flat);
    bath_mesh(b, "{}");
    int under = 0;
    for (size_t i = 0; i < b->vertex_count; i++) {
        vec3 p = widened(b->position[i]);
        double outside = fmax(fabs(p.x - 3.4) - 0.95, fabs(p.z - 1.8) - 0.75);
        if (b->normal[i][1] < 0.5)
            continue;
        bool is_aboard = outside < -0.05; // a shell's middle is known to within half a spacing
        under += is_aboard;
        cr_assert(is_aboard ? p.y < 0.9 && p.y > 0.8 : fabs(p.y - LEVEL) < 1e-4,
                  "the top is at %g m, %g m outside the boat", p.y, outside);
    }
    cr_expect(under > 40, "%d", under);
    puppets_close(boat);
    lagoon_close(l);
}
