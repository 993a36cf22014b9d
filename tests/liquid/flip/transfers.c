// The transfers between particles and grid, against plain loops over every face.
#include "liquid/flip/flip.h"
#include "support/rig.h"

#include <stdlib.h>

#define CELL 0.1
#define DT 0.02

enum { SIZED = 2 }; // added to a transfer, for particles of mixed sizes

static const int cells[3] = {19, 5, 4};
static const double corner[3] = {-0.3, 2, 1};

typedef struct bench {
    rig *r;
    shot shot;
    layer liquid;
    stage_context context;
    liquid_settings settings;
    bodies solids; // none
    flip f;
    size_t count;
    float (*columns[5])[3]; // position, velocity, and three of APIC's, in sorted order
    float *volume;
} bench;

static const buffer *column_buffer(const bench *b, int which)
{
    return b->liquid.points.columns[which].data;
}

static bench *scatter_particles(int lanes, int transfer, size_t count)
{
    bench *b = calloc(1, sizeof *b);
    cr_assert(b);
    rig *r = b->r = rig_open(lanes);
    b->count = count;
    b->shot = (shot){.up = 1, .spacing = CELL / 2, .gravity = {{0, -10, 0}}};
    for (int axis = 0; axis < 3; axis++) {
        b->shot.domain.min.at[axis] = corner[axis];
        b->shot.domain.max.at[axis] = corner[axis] + CELL * cells[axis];
    }
    b->settings = (liquid_settings){.density = 1000,
                                    .flip = {.transfer = transfer % SIZED,
                                             .pic_blend = 0.3,
                                             .cfl = 3,
                                             .adaptive = transfer >= SIZED}};
    b->context = (stage_context){.dev = r->dev,
                                 .owner = r->owner,
                                 .err = &r->err,
                                 .shot = &b->shot,
                                 .settings = &b->settings,
                                 .writes = {&b->liquid}};
    particles *points = &b->liquid.points;
    particles_init(points, r->owner);
    MUST(r, particles_add_column(points, "position", "m", ELEMENT_F32, 3, NULL));
    MUST(r, particles_add_column(points, "velocity", "m/s", ELEMENT_F32, 3, NULL));
    MUST(r, flip_create(&b->context, &b->solids, &b->f));
    MUST(r, particles_resize(points, count));
    uint32_t random = 3;
    float(*values)[3] = calloc(count + 1, sizeof *values);
    cr_assert(values);
    int vectors = points->column_count - (b->f.volume != NULL);
    for (size_t i = 0; b->f.volume && i < count; i++) {
        float volume = (float)((0.2 + 7.8 * test_random(&random)) * CELL * CELL * CELL / 8);
        MUST(r, buffer_write_later(b->f.volume, 4 * i, 4, &volume));
    }
    for (int which = 0; which < vectors; which++) {
        for (size_t i = 0; i < 3 * count; i++) {
            // Squaring crowds one corner and leaves gaps in the other.
            double u = test_random(&random);
            values[i / 3][i % 3] =
                (float)(which ? 2 * u - 1 : corner[i % 3] + u * u * CELL * cells[i % 3]);
        }
        MUST(r, buffer_write(points->columns[which].data, 0, 12 * count, values));
    }
    free(values);
    MUST(r, flip_resume(&b->f));
    b->volume = b->f.volume ? rig_download(r, b->f.volume, 4 * count) : NULL;
    for (int which = 0; which < vectors; which++)
        b->columns[which] = rig_download(r, column_buffer(b, which), 12 * count);
    return b;
}

static void close_bench(bench *b)
{
    for (int which = 0; which < 5; which++)
        free(b->columns[which]);
    free(b->volume);
    flip_destroy(&b->f);
    rig_close(b->r);
    free(b);
}

// The hat's mean over a box around `at`. What would fall beyond a side stays in the cell there.
static double boxed_hat(double at, double width, int index, int last)
{
    enum { STEPS = 400 };
    double sum = 0;
    for (int k = 0; k < STEPS && fabs(index + 0.5 - at) < 2; k++)
        sum += fmax(1 - fabs(index + 0.5 -
                             fmin(fmax(at + width * ((k + 0.5) / STEPS - 0.5), 1.5), last + 0.5)),
                    0);
    return sum / STEPS;
}

// A particle's weight for the face across `axis` (3 for the centre) of a cell, and the way to it.
static double weight_of(const bench *b, size_t i, int cell, int axis, double way[3])
{
    grid_layout g = b->f.tank.grid;
    const int index[3] = {cell % g.row, cell % g.plane / g.row, cell / g.plane};
    double weight = b->volume ? b->volume[i] * 8 / (CELL * CELL * CELL) : 1;
    double width = sqrt(fmax(weight - LARGE, 0) * 0.75 / (8 - LARGE));
    for (int k = 0; k < 3; k++) {
        double at = 1 + (b->columns[0][i][k] - corner[k]) / CELL;
        way[k] = k == axis ? index[k] - at : index[k] + 0.5 - fmin(fmax(at, 1.5), cells[k] + 0.5);
        weight *= k == axis || width == 0 ? fmax(1 - fabs(way[k]), 0)
                                          : boxed_hat(at, width, index[k], cells[k]);
    }
    return weight;
}

static int count_wrong_sums(const bench *b, int axis, const float *weights, const float *momenta)
{
    grid_layout g = b->f.tank.grid;
    int wrong = 0;
    for (int cell = 0; cell < g.plane * g.size[2]; cell++) {
        double weight = 0;
        double momentum = 0;
        for (size_t i = 0; i < b->count; i++) {
            double way[3];
            double w = weight_of(b, i, cell, axis, way);
            double v = axis < 3 ? b->columns[1][i][axis] / CELL : 0;
            for (int k = 0; k < 3 && axis < 3 && b->columns[2]; k++)
                v += b->columns[2 + axis][i][k] * way[k];
            weight += w;
            momentum += w * v * DT;
        }
        double tolerance = 2e-5 * (1 + weight);
        wrong += !(fabs(weights[g.first + cell] - weight) <= tolerance);
        wrong += momenta && !(fabs(momenta[g.first + cell] - momentum) <= tolerance);
    }
    return wrong;
}

static void check_to_grid(int lanes, int transfer, size_t count)
{
    bench *b = scatter_particles(lanes, transfer, count);
    size_t span = (size_t)b->f.tank.grid.span;
    MUST(b->r, flip_transfer_to_grid(&b->f, DT));
    float *weight = rig_download(b->r, b->f.weight, 12 * span);
    float *momentum = rig_download(b->r, b->f.momentum, 12 * span);
    float *mass = rig_download(b->r, b->f.mass, 4 * span);
    for (int axis = 0; axis < 3; axis++)
        cr_expect_eq(count_wrong_sums(b, axis, weight + axis * span, momentum + axis * span), 0,
                     "lanes %d, transfer %d, %zu particles, axis %d", lanes, transfer, count, axis);
    cr_expect_eq(count_wrong_sums(b, 3, mass, NULL), 0);
    free(weight);
    free(momentum);
    free(mass);
    close_bench(b);
}

Test(flip_transfers, particles_to_grid_agrees_with_a_plain_loop)
{
    const size_t counts[] = {0, 1, 15, 17, 257, 1999};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        check_to_grid(0, TRANSFER_FLIP, counts[i]);
    check_to_grid(0, TRANSFER_APIC, 1999);
    check_to_grid(1, TRANSFER_FLIP, 1999);
    check_to_grid(1, TRANSFER_APIC, 257);
    check_to_grid(0, SIZED + TRANSFER_FLIP, 257);
    check_to_grid(0, SIZED + TRANSFER_APIC, 131);
    check_to_grid(1, SIZED + TRANSFER_FLIP, 131);
}

static double interpolate(const bench *b, size_t i, int axis, const float *flow, int part)
{
    grid_layout g = b->f.tank.grid;
    double sum = 0;
    double way[3];
    for (int cell = 0; cell < g.plane * g.size[2]; cell++)
        sum += weight_of(b, i, cell, axis, way) * flow[2 * (axis * g.span + g.first + cell) + part];
    return sum;
}

static void check_to_particles(int lanes, size_t count)
{
    bench *b = scatter_particles(lanes, TRANSFER_FLIP, count);
    size_t numbers = 6 * (size_t)b->f.tank.grid.span;
    float *flow = malloc(numbers * sizeof *flow);
    uint32_t random = 9;
    cr_assert(flow);
    for (size_t i = 0; i < numbers; i++)
        flow[i] = test_random(&random) - 0.5F;
    MUST(b->r, buffer_write(b->f.flow, 0, numbers * sizeof *flow, flow));
    MUST(b->r, flip_move_particles(&b->f, DT));
    float(*position)[3] = rig_download(b->r, b->f.position, 12 * count);
    float(*velocity)[3] = rig_download(b->r, b->f.velocity, 12 * count);
    for (size_t n = 0; n < 3 * count; n++) {
        size_t i = n / 3;
        int axis = (int)(n % 3);
        double free_end = b->columns[0][i][axis] + CELL * interpolate(b, i, axis, flow, 1);
        double end = fmin(fmax(free_end, b->f.tank.low[axis]), b->f.tank.high[axis]);
        double v = flip_share_kept(&b->f, DT) * b->columns[1][i][axis] +
                   CELL / DT * interpolate(b, i, axis, flow, 0);
        EXPECT_NEAR(position[i][axis], end, 2e-6);
        EXPECT_NEAR(velocity[i][axis], (free_end - end) * v > 0 ? 0 : v, 1e-4);
    }
    free(position);
    free(velocity);
    free(flow);
    close_bench(b);
}

Test(flip_transfers, grid_to_particles_agrees_with_a_plain_loop)
{
    const size_t counts[] = {1, 15, 17, 509};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        check_to_particles(0, counts[i]);
    check_to_particles(1, 257);
}
