#include "whitewater/plain.h"

enum { NODES = PLAIN_SIDE * PLAIN_SIDE * PLAIN_SIDE };

static vec3 nth(int index, int side, int first)
{
    int x = index % side, y = index / side % side, z = index / side / side;
    return xyz(first + x, first + y, first + z);
}

static double hat(vec3 offset)
{
    return unit_range(1 - fabs(offset.x)) * unit_range(1 - fabs(offset.y)) *
           unit_range(1 - fabs(offset.z));
}

vec3 plain_cells(const plain_grid *g, vec3 point)
{
    const float *origin = g->how.field.grid.origin;
    return vec3_scale(vec3_sub(point, xyz(origin[0], origin[1], origin[2])),
                      1.0 / g->how.field.grid.cell);
}

plain_node plain_node_at(const plain_grid *g, vec3 cells)
{
    for (int axis = 0; axis < 3; axis++)
        if (cells.at[axis] < 0 || cells.at[axis] >= PLAIN_SIDE)
            return (plain_node){0};
    return g->nodes[lround(cells.z)][lround(cells.y)][lround(cells.x)];
}

static double in_front(double distance)
{
    double tail = 0.5 * pow(unit_range(1 - fabs(distance)), 2);
    return distance > 0 ? 1 - tail : tail;
}

static double open_share(const plain_grid *g, const tank *t, vec3 node)
{
    const lattice *grid = &g->how.field.grid;
    double open = 1;
    for (int axis = 0; axis < 3; axis++)
        open *= in_front(node.at[axis] - grid->low[axis] - grid->wall_margin) *
                in_front(grid->high[axis] - node.at[axis] - grid->wall_margin);
    for (size_t s = 0; s < t->scene.solids.count; s++) {
        sphere_settings ball = t->solids[s].shape.sphere;
        double distance = vec3_length(vec3_sub(node, plain_cells(g, ball.center)));
        open *= in_front(distance - ball.radius / grid->cell - grid->wall_margin);
    }
    return open;
}

static double binomial(vec3 step)
{
    return hat(vec3_scale(step, 0.5)) / 8;
}

static double fraction_at(const plain_grid *g, const tank *t, vec3 node)
{
    double trust = 0, trusted = 0, own_trust = 0, own = 0;
    for (int k = 0; k < 27; k++) {
        vec3 step = nth(k, 3, -1), other = vec3_add(node, step);
        double open = open_share(g, t, other), faith = pow(unit_range(2 * open), 2);
        double fraction = open > 0 ? unit_range(plain_node_at(g, other).weight / open) : 0;
        trust += binomial(step) * faith;
        trusted += binomial(step) * faith * fraction;
        if (k == 13) {
            own_trust = faith;
            own = fraction;
        }
    }
    double around = trust > 1e-4 ? trusted / trust : 0;
    return unit_range(fmax(own_trust * own + (1 - own_trust) * around, 5 * (around - 0.6)));
}

plain_grid *plain_grid_of(const tank *t)
{
    plain_grid *g = calloc(1, sizeof *g);
    cr_assert(g);
    g->how = recipe_for(&t->scene, t->context.settings, t->frame, &(survey){.flat_axis = -1});
    for (size_t i = 0; i < t->liquid_count; i++) {
        vec3 at = plain_cells(g, widened(t->position[i]));
        for (int k = 0; k < 8; k++) {
            vec3 node = vec3_add(xyz(floor(at.x), floor(at.y), floor(at.z)), nth(k, 2, 0));
            plain_node *n = &g->nodes[lround(node.z)][lround(node.y)][lround(node.x)];
            double weight = g->how.field.particle_weight * hat(vec3_sub(at, node));
            n->weight += weight;
            n->momentum = vec3_add(n->momentum, vec3_scale(widened(t->velocity[i]), weight));
        }
    }
    for (int i = 0; i < NODES; i++) {
        vec3 node = nth(i, PLAIN_SIDE, 0);
        plain_node *n = &g->nodes[lround(node.z)][lround(node.y)][lround(node.x)];
        n->fraction = fraction_at(g, t, node);
        n->open = open_share(g, t, node);
        for (int axis = 0; axis < 3; axis++) {
            vec3 step = xyz(axis == 0, axis == 1, axis == 2);
            n->opening.at[axis] =
                open_share(g, t, vec3_add(node, step)) - open_share(g, t, vec3_sub(node, step));
        }
    }
    return g;
}

static vec3 velocity_at(const plain_grid *g, vec3 node)
{
    plain_node own = plain_node_at(g, node), sum = {0};
    for (int k = 0; k < 27; k++) {
        plain_node other = plain_node_at(g, vec3_add(node, nth(k, 3, -1)));
        sum.weight += binomial(nth(k, 3, -1)) * other.weight;
        sum.momentum = vec3_add(sum.momentum, vec3_scale(other.momentum, binomial(nth(k, 3, -1))));
    }
    if (own.weight >= 1e-3 * own.fraction)
        sum = own;
    vec3 velocity = vec3_scale(sum.momentum, sum.weight > 0 ? 1 / sum.weight : 0);
    double outward = vec3_dot(velocity, own.opening), squared = vec3_dot(own.opening, own.opening);
    if (outward >= 0 || squared <= 1e-8)
        return velocity;
    return vec3_sub(velocity, vec3_scale(own.opening, 1.5 * (1 - own.open) * outward / squared));
}

plain_node plain_sample(const plain_grid *g, vec3 cells)
{
    plain_node sum = {0};
    for (int k = 0; k < 8; k++) {
        vec3 node = vec3_add(xyz(floor(cells.x), floor(cells.y), floor(cells.z)), nth(k, 2, 0));
        double share = hat(vec3_sub(cells, node)) * plain_node_at(g, node).fraction;
        sum.fraction += share;
        sum.momentum = vec3_add(sum.momentum, vec3_scale(velocity_at(g, node), share));
    }
    return sum;
}
