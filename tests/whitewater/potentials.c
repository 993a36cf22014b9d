#include "whitewater/plain.h"

// Wide ranges, so that few values are clamped and the sums themselves are compared.
#define RANGES                                                                          \
    "save_potentials: true, trapped_air: [0, 3], wave_crest: [0, 2], impact: [-2, 2], " \
    "kinetic_energy: [0, 200]"

// In natural units.
typedef struct site {
    vec3 position, velocity, normal;
    double weight, steepness;
} site;

typedef struct sums {
    double stirring, closing, lever, bending, area, crowd;
} sums;

static site site_at(const plain_grid *g, vec3 cells, vec3 velocity, double weight)
{
    vec3 slope;
    for (int axis = 0; axis < 3; axis++) {
        vec3 step = xyz(axis == 0, axis == 1, axis == 2);
        slope.at[axis] = 0.5 * (plain_sample(g, vec3_add(cells, step)).fraction -
                                plain_sample(g, vec3_sub(cells, step)).fraction);
    }
    double steepness = vec3_length(slope);
    return (site){vec3_scale(cells, 2), vec3_scale(velocity, g->how.emission.per_speed),
                  vec3_scale(slope, steepness > 0.1 ? -1 / steepness : 0), weight, steepness};
}

// Kohl 2017, eq. 5 to 11, over all pairs.
static sums sum_pairs(const site *self, const site *sites, size_t count, double reach)
{
    sums s = {0};
    for (const site *other = sites; other < sites + count; other++) {
        vec3 offset = vec3_sub(other->position, self->position);
        double distance = vec3_length(offset);
        double weight = other->weight * unit_range(1 - distance / reach);
        s.crowd += weight;
        if (weight == 0 || other == self)
            continue;
        vec3 relative = vec3_sub(self->velocity, other->velocity);
        double approach = vec3_dot(relative, offset) / distance;
        s.stirring += weight * (vec3_length(relative) + approach);
        s.closing += weight * fmax(approach, 0);
        s.lever += weight * distance;
        if (other->steepness <= 0.1)
            continue;
        s.area += weight * distance * distance;
        if (vec3_dot(offset, self->normal) < 0)
            s.bending += weight * (1 - vec3_dot(self->normal, other->normal));
    }
    return s;
}

static const char *const names[] = {"potentials/trapped_air", "potentials/wave_crest",
                                    "potentials/kinetic_energy", "potentials/impact",
                                    "potentials/births"};

static void potentials_of(const emission_rules *rules, const site *self, sums s, double full_lever,
                          double volume, double *p)
{
    double lever = fmax(s.lever, full_lever / 4), speed = vec3_length(self->velocity);
    bool advances = vec3_dot(self->velocity, self->normal) >= 0.6 * speed;
    p[0] = unit_range(s.stirring / lever / 3);
    p[1] = advances ? unit_range(sqrt(4 * s.bending / fmax(s.area, full_lever / 2)) / 2) : 0;
    p[2] = unit_range(0.5 * speed * speed / 200);
    double falling = 0.3 / speed + 0.05 * speed * pow(fmax(-self->velocity.y / speed, 0), 3);
    p[3] = unit_range((s.closing / lever - falling + 2) / 4);
    p[4] = volume * unit_range((self->steepness - 0.1) / 0.15) * p[3] * p[2] *
           (p[0] * rules->trapped_air_births + p[1] * rules->wave_crest_births);
}

static site *sites_of(tank *t, const plain_grid *g, bool on_grid)
{
    size_t count = t->whitewater.samples.count;
    float *position = tank_saved(t, "potentials/position");
    site *sites = calloc(count, sizeof *sites);
    cr_assert(sites);
    for (size_t i = 0; i < count; i++) {
        vec3 at = plain_cells(g, widened(position + 3 * i));
        if (on_grid) {
            at = xyz(round(at.x), round(at.y), round(at.z));
            plain_node node = plain_node_at(g, at);
            sites[i] =
                site_at(g, at, vec3_scale(node.momentum, 1 / node.weight), fmin(node.weight, 1));
        } else {
            cr_assert_arr_eq(position + 3 * i, t->position[i], sizeof t->position[i]);
            plain_node here = plain_sample(g, at);
            vec3 smooth = vec3_scale(here.momentum, 0.6 / here.fraction);
            sites[i] =
                site_at(g, at, vec3_add(smooth, vec3_scale(widened(t->velocity[i]), 0.4)), 1);
        }
    }
    free(position);
    return sites;
}

static void compare(bool on_grid)
{
    tank *t = tank_open(0, 0.025, xyz(0.8, 0.6, 0.175));
    tank_fill(t, (bounds){xyz(0, 0, 0), t->scene.domain.max}, 0.4, colliding_flow);
    tank_start(t, on_grid ? "{" RANGES "}" : "{" RANGES ", method: particles}");
    tank_run(t, 1);
    plain_grid *g = plain_grid_of(t);
    size_t count = t->whitewater.samples.count;
    cr_assert(on_grid ? count > t->liquid_count / 8 : count == t->liquid_count);
    site *sites = sites_of(t, g, on_grid);

    double reach = on_grid ? 2 * sqrt(3) : 3, ball = M_PI / 3 * pow(reach, 3);
    double full_lever =
        on_grid ? 12 * (1 - 2 / reach) + 12 * sqrt(8) * (1 - sqrt(8) / reach) : 0.6 * reach * ball;
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        float *got = tank_saved(t, names[k]);
        size_t differing = 0, nonzero = 0;
        for (size_t i = 0; i < count; i++) {
            sums s = sum_pairs(&sites[i], sites, count, reach);
            double want[COUNT_OF(names)];
            potentials_of(&g->how.emission, &sites[i], s, full_lever,
                          on_grid ? 8 * sites[i].weight : 0.7 * ball / fmax(s.crowd, ball), want);
            differing += !(fabs(got[i] - want[k]) <= 1e-4 + 2e-3 * want[k]);
            nonzero += want[k] > 1e-3;
        }
        // Rounding may put a site on the other side of eq. 9's or eq. 10's step.
        cr_expect(nonzero > 20 && differing <= nonzero / 100, "%s: %zu of %zu differ", names[k],
                  differing, nonzero);
        free(got);
    }
    free(sites);
    free(g);
    tank_close(t);
}

Test(whitewater_potentials, on_the_grid_match_all_pairs)
{
    compare(true);
}

Test(whitewater_potentials, on_particles_match_all_pairs)
{
    compare(false);
}

Test(whitewater_potentials, births_add_up_to_what_is_saved)
{
    tank *t = tank_open(0, 0.025, xyz(1, 0.6, 0.3));
    tank_fill(t, (bounds){xyz(0, 0, 0), t->scene.domain.max}, 0.4, colliding_flow);
    t->scene.fps = 2000; // under one birth from each node
    tank_start(t, "{save_potentials: true, amount: 1, mist: 0}");
    tank_run(t, 100);
    float *births = tank_saved(t, "potentials/births");
    double expected = 0;
    for (size_t i = 0; i < t->whitewater.samples.count; i++) {
        cr_assert(births[i] < 1);
        expected += 100 * births[i];
    }
    EXPECT_NEAR((double)tank_births(t), expected, 4 * sqrt(expected));
    free(births);
    tank_close(t);
}
