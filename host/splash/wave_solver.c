#include "splash/wave_solver.h"

#define WORK(s, p) (p)->table->count, (s)->stride, (s)->work

status wave_solver_create(workspace *owner, wave_solver *s)
{
    TRY(buffer_create(owner, "wave work", 0, &s->work));
    TRY(buffer_create(owner, "wave sums", 0, &s->sums));
    return buffer_create(owner, "wave totals", sizeof(float[2][4]), &s->totals);
}

static size_t runs_of(const wave_points *p)
{
    return (p->table->count + SUM_RUN - 1) / SUM_RUN;
}

static status make_room(wave_solver *s, const wave_points *p)
{
    s->stride = p->table->count + PARTICLE_PADDING;
    TRY(buffer_reserve(s->work, WORK_COLUMNS * s->stride * sizeof(float)));
    return buffer_reserve(s->sums, runs_of(p) * sizeof(float[4]));
}

static status add_up(wave_solver *s, const wave_points *p, int columns, bool is_first)
{
    TRY(LAUNCH(p->tools->dev, "wave_sum_runs", runs_of(p), WORK(s, p), columns, s->sums));
    return LAUNCH(p->tools->dev, "wave_sum_all", 1, runs_of(p), s->sums, is_first, s->totals);
}

static status take_step(wave_solver *s, const wave_points *p, wave_steps steps)
{
    device *dev = p->tools->dev;
    size_t tiles = p->near.tiles;
    double stride = steps.speed * steps.step;
    double inertia = 1 + 0.5 * steps.damping * steps.step, spring = 0.25 * stride * stride;
    TRY(LAUNCH(dev, "wave_begin_step", tiles, WORK(s, p), LINKS(p), steps.step, inertia, spring,
               p->height, p->rate));
    for (int i = 1; i <= steps.iterations; i++) {
        TRY(LAUNCH(dev, "wave_apply_matrix", tiles, WORK(s, p), LINKS(p), inertia, spring));
        TRY(add_up(s, p, 2, i == 1));
        TRY(LAUNCH(dev, "wave_update", tiles, WORK(s, p), s->totals, steps.step,
                   i == steps.iterations ? p->height : NULL, p->rate));
    }
    return OK;
}

status wave_solver_bound(wave_solver *s, const wave_points *p, double speed, double most,
                         float *energy)
{
    device *dev = p->tools->dev;
    size_t tiles = p->near.tiles, count = p->table->count;
    float sums[2];
    TRY(make_room(s, p));
    TRY(LAUNCH(dev, "wave_measure_volume", tiles, WORK(s, p), p->height, p->rate));
    TRY(add_up(s, p, 4, true));
    TRY(LAUNCH(dev, "wave_adjust", tiles, count, 1.0, s->totals, p->height, p->rate));
    TRY(LAUNCH(dev, "wave_measure_energy", tiles, WORK(s, p), LINKS(p), p->height, p->rate));
    TRY(add_up(s, p, 2, true));
    TRY(buffer_read(s->totals, 0, sizeof sums, sums));
    double found = 0.5 * (sums[0] + speed * speed * sums[1]);
    *energy = (float)fmin(found, most);
    return found > most ? LAUNCH(dev, "wave_adjust", tiles, count, sqrt(most / found), NULL,
                                 p->height, p->rate)
                        : OK;
}

status wave_solver_advance(wave_solver *s, const wave_points *p, wave_steps steps)
{
    TRY(make_room(s, p));
    for (int i = 0; i < steps.count; i++)
        TRY(take_step(s, p, steps));
    return OK;
}
