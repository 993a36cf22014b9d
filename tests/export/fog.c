// The splat, against a plain loop over a dense grid.
#include "export/fog.h"
#include "support/rig.h"

#include <stdlib.h>

enum { SIDE = 32, HALF = SIDE / 2, MOST = 5003 };

#define VOXEL 0.25

static double spline(double distance)
{
    double d = fabs(distance);
    return d < 0.5 ? 0.75 - d * d : d < 1.5 ? 0.5 * (1.5 - d) * (1.5 - d) : 0;
}

static void splat_plainly(fog_particles from, unsigned kinds, double dense[SIDE][SIDE][SIDE])
{
    for (size_t i = 0; i < from.count; i++) {
        const float *p = from.position + 3 * i;
        double amount = M_PI * from.radius[i] * from.radius[i] / (VOXEL * VOXEL * VOXEL);
        for (int x = 0; x < SIDE && kinds >> from.kind[i] & 1; x++) {
            double along_x = amount * spline(p[0] / VOXEL + HALF - x);
            for (int y = 0; y < SIDE && along_x > 0; y++) {
                double along_y = along_x * spline(p[1] / VOXEL + HALF - y);
                for (int z = 0; z < SIDE && along_y > 0; z++)
                    dense[x][y][z] += along_y * spline(p[2] / VOXEL + HALF - z);
            }
        }
    }
}

static void check_grid(const vdb_fog *grid, fog_particles from, unsigned kinds)
{
    double(*want)[SIDE][SIDE] = calloc(SIDE, sizeof *want);
    splat_plainly(from, kinds, want);
    size_t wrong = 0;
    for (size_t i = 0; i < grid->leaf_count * VDB_LEAF_VOXELS; i++) {
        const int32_t *origin = grid->origins + 3 * (i / VDB_LEAF_VOXELS);
        double *voxel =
            &want[HALF + origin[0] + (int)(i >> 6 & 7)][HALF + origin[1] + (int)(i >> 3 & 7)]
                 [HALF + origin[2] + (int)(i & 7)];
        wrong += !(fabs(grid->values[i] - *voxel) <= 1e-8 + 1e-6 * *voxel);
        *voxel = 0;
    }
    for (int i = 0; i < SIDE * SIDE * SIDE; i++)
        wrong += want[i / SIDE / SIDE][i / SIDE % SIDE][i % SIDE] != 0;
    cr_expect_eq(wrong, 0, "%zu voxels of %zu particles", wrong, from.count);
    free(want);
}

Test(fog, matches_a_plain_loop)
{
    static float position[3 * MOST], radius[MOST];
    static uint8_t kind[MOST];
    uint32_t state = 47;
    for (int i = 0; i < MOST; i++) {
        // Half crowd around a corner of eight leaves, where sums carry into their second word.
        for (int axis = 0; axis < 3; axis++)
            position[3 * i + axis] = (test_random(&state) - 0.5F) * (i % 2 ? 0.5F : 7);
        radius[i] = 0.001F + 0.02F * test_random(&state);
        kind[i] = (uint8_t)(i / 2 % 4);
    }
    rig *r = rig_open(0);
    fog_splatter f;
    MUST(r, fog_create(r->owner, &r->err, &f));
    static const size_t counts[] = {0, 1, MOST, 257};
    for (size_t i = 0; i < 2 * COUNT_OF(counts); i++) {
        fog_particles from = {counts[i / 2], position, radius, kind};
        unsigned kinds = i % 2 ? 6 : 15;
        vdb_fog grid = {0};
        MUST(r, fog_load(&f, from, VOXEL));
        MUST(r, fog_splat(&f, kinds, &grid));
        check_grid(&grid, from, kinds);
        fog_free(&grid);
    }
    position[4] = -2e5F; // a stray costs a few leaves, and not its bounding box
    vdb_fog grid = {0};
    MUST(r, fog_load(&f, (fog_particles){2, position, radius, kind}, VOXEL));
    MUST(r, fog_splat(&f, 15, &grid));
    cr_expect(grid.leaf_count >= 2 && grid.leaf_count <= 16);
    fog_free(&grid);
    cr_expect_eq(fog_load(&f, (fog_particles){2, position, radius, kind}, 0.1), BAD_INPUT);
    rig_close(r);
}
