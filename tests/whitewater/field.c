#include "field/field.h"

#include "whitewater/plain.h"

enum { PROBES = 2000 };

static vec3 random_point(uint32_t *random, double side)
{
    double x = test_random(random), y = test_random(random), z = test_random(random);
    return vec3_scale(xyz(x, y, z), side);
}

static void build(tank *t, primitives *tools, liquid_field *field, const recipe *how)
{
    buffer *solids = NULL;
    MUST(t->r, shapes_upload(t->r->owner, t->scene.solids, sizeof(solid_settings), 1, &solids));
    MUST(t->r, primitives_create(t->r->owner, tools));
    MUST(t->r, liquid_field_create(t->r->owner, tools, field));
    tank_run(t, 0);
    MUST(t->r, liquid_field_build(field, &t->liquid.points, &how->field, solids));
}

// Rows in no order, so that nearly every run has one. Gives the weight that the blocks hold.
static double check_nodes(tank *t, size_t count)
{
    uint32_t random = 11;
    t->liquid_count = 0;
    for (size_t i = 0; i < count; i++) {
        vec3 point = random_point(&random, 0.4);
        tank_add_particle(t, point, random_point(&random, 2));
    }
    plain_grid *plain = plain_grid_of(t);
    primitives tools;
    liquid_field field;
    build(t, &tools, &field, &plain->how);
    size_t blocks = field.blocks ? field.blocks + 1 : 0;
    uint64_t *keys = rig_download(t->r, field.keys, blocks * sizeof *keys);
    float(*nodes)[CHANNEL_COUNT][BLOCK_NODES] =
        rig_download(t->r, field.nodes, blocks * sizeof *nodes);
    double total = 0;
    for (size_t b = 1; b < blocks; b++)
        for (int n = 0; n < BLOCK_NODES; n++) {
            vec3 node;
            for (int axis = 0; axis < 3; axis++)
                node.at[axis] =
                    4 * ((int)(keys[b] >> 21 * axis & 0x1fffff) - 0x100000) + (n >> 2 * axis & 3);
            plain_node want = plain_node_at(plain, node);
            EXPECT_NEAR(nodes[b][CHANNEL_WEIGHT][n], want.weight, 1e-5);
            for (int axis = 0; axis < 3; axis++)
                EXPECT_NEAR(nodes[b][CHANNEL_X + axis][n], want.momentum.at[axis], 2e-5);
            total += nodes[b][CHANNEL_WEIGHT][n];
        }
    free(keys);
    free(nodes);
    free(plain);
    return total;
}

Test(whitewater_field, nodes_match_a_plain_loop)
{
    const size_t counts[] = {0, 1, RUN_LIMIT - 1, RUN_LIMIT, RUN_LIMIT + 1, 4099};
    for (int lanes = 0; lanes < 2; lanes++) {
        tank *t = tank_open(lanes, 0.025, xyz(0.4, 0.4, 0.4));
        tank_start(t, "{}");
        for (size_t i = 0; i < COUNT_OF(counts); i++) {
            // Only lone drops lose weight to blocks that are not there.
            double weight = (double)counts[i] / 8;
            EXPECT_NEAR(check_nodes(t, counts[i]), weight, counts[i] > 1000 ? 1e-2 : 0.9 * weight);
        }
        tank_close(t);
    }
}

static bool tilted_pool(const tank *t, vec3 point, vec3 *velocity)
{
    sphere_settings ball = t->solids[0].shape.sphere;
    *velocity = xyz(point.y, sin(9 * point.x), 2);
    return point.y < 0.2 + 0.4 * point.x && vec3_length(vec3_sub(point, ball.center)) > ball.radius;
}

Test(whitewater_field, samples_match_a_plain_loop)
{
    tank *t = tank_open(0, 0.025, xyz(0.7, 0.7, 0.7));
    tank_add_solid(t, (shape_settings){.is_sphere = true, .sphere = {xyz(0.3, 0.25, 0.3), 0.15}});
    tank_start(t, "{}");
    tank_fill(t, (bounds){xyz(0, 0, 0), xyz(0.7, 0.7, 0.7)}, 0.5, tilted_pool);
    plain_grid *plain = plain_grid_of(t);
    primitives tools;
    liquid_field field;
    build(t, &tools, &field, &plain->how);

    float points[PROBES][3];
    uint32_t random = 2;
    for (int i = 0; i < 3 * PROBES; i++)
        points[i / 3][i % 3] = 0.7f * test_random(&random);
    buffer *out[3];
    for (int i = 0; i < 3; i++)
        out[i] = rig_upload(t->r, points, sizeof points);
    MUST(t->r,
         LAUNCH(t->r->dev, "test_whitewater_probe", PROBES / device_describe(t->r->dev)->lanes,
                BY_VALUE(field.grid), field.table, field.keys, field.corners,
                rig_upload(t->r, points, sizeof points), out[0], out[1], out[2]));
    float *fraction = rig_download(t->r, out[0], sizeof points);
    float(*velocity)[3] = rig_download(t->r, out[1], sizeof points);
    float(*slope)[3] = rig_download(t->r, out[2], sizeof points);

    for (int i = 0; i < PROBES; i++) {
        vec3 at = plain_cells(plain, widened(points[i])), flow_there;
        plain_node want = plain_sample(plain, at);
        EXPECT_NEAR(fraction[i], want.fraction, want.fraction > 0.2 ? 2e-3 : 0.13);
        for (int axis = 0; axis < 3 && want.fraction > 0.2; axis++) {
            vec3 beside = at;
            beside.at[axis] += 1e-7;
            EXPECT_NEAR(velocity[i][axis], want.momentum.at[axis] / want.fraction, 5e-3);
            EXPECT_NEAR(slope[i][axis],
                        1e7 * (plain_sample(plain, beside).fraction - want.fraction), 0.02);
        }
        // Walls and the ball are no surface.
        if (tilted_pool(t, widened(points[i]), &flow_there) && points[i][1] < 0.12)
            cr_expect(fraction[i] > 0.95);
    }
    free(fraction);
    free(velocity);
    free(slope);
    free(plain);
    tank_close(t);
}
