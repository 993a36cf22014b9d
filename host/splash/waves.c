#include "splash/waves.h"

#include <string.h>

static const double UNSEEN = 1e-3; // a sum of squared heights, in spacings, under which waves end

status waves_create(layer *frame, particles *table, primitives *tools, const buffer *solids,
                    waves *w)
{
    workspace *owner = table->owner;
    w->energy_bits = layer_counter(frame, "wave_energy");
    TRY(wave_points_create(table, tools, solids, &w->points));
    TRY(wave_solver_create(owner, &w->solver));
    TRY(neighbors_create(owner, tools, &w->others));
    TRY(buffer_create(owner, "impacts", 0, &w->places));
    TRY(buffer_create(owner, "rippled flags", 0, &w->flags));
    TRY(buffer_create(owner, "rippled rows", 0, &w->rows));
    TRY(buffer_create(owner, "craters", 0, &w->craters));
    TRY(buffer_create(owner, "wave shifts", 0, &w->shift));
    return buffer_create(owner, "wave velocities", 0, &w->stir);
}

float waves_energy(const waves *w)
{
    uint32_t bits = (uint32_t)*w->energy_bits;
    float energy;
    memcpy(&energy, &bits, sizeof energy);
    return energy;
}

static void keep_energy(waves *w, float energy)
{
    uint32_t bits;
    memcpy(&bits, &energy, sizeof bits);
    *w->energy_bits = bits;
}

static status seed(waves *w, const fine_set *fine, const glimpse *now)
{
    device *dev = fine->tools->dev;
    const splash_recipe *how = &now->how;
    TRY(buffer_reserve(w->places, w->impact_count * sizeof(float[3])));
    TRY(buffer_reserve(w->craters, w->impact_count * sizeof(float[2])));
    TRY(LAUNCH(dev, "wave_list_impacts", fine->table->count, BY_VALUE(how->frame),
               BY_VALUE(how->waves), fine->flags, fine->position, fine->slip, fine->share,
               w->places, w->craters));
    TRY(neighbors_build(&w->others, w->places, w->impact_count,
                        WIDEST_CRATER * how->waves.radius * how->frame.spacing));
    return LAUNCH(dev, "wave_seed", w->points.table->count, how->frame.spacing,
                  BY_VALUE(how->waves), NEIGHBORS(&w->others), w->others.order, w->craters,
                  w->points.near.position, w->points.rate);
}

status waves_advance(waves *w, const fine_set *fine, const glimpse *now)
{
    particles *table = w->points.table;
    float energy = 0;
    TRY(fine_flag_rows(fine, fine->state, STATE_IMPACT, &w->impact_count));
    bool is_hit = w->impact_count > 0 && now->how.waves.strength > 0;
    if (is_hit || table->count > 0)
        TRY(wave_points_update(&w->points, now));
    double speed = now->how.steps.speed;
    if (is_hit && table->count > 0) {
        TRY(wave_solver_bound(&w->solver, &w->points, speed, waves_energy(w), &energy));
        TRY(seed(w, fine, now));
    }
    if (table->count > 0) {
        TRY(wave_solver_advance(&w->solver, &w->points, now->how.steps));
        TRY(wave_solver_bound(&w->solver, &w->points, speed, is_hit ? INFINITY : waves_energy(w),
                              &energy));
    }
    bool is_calm = energy <= UNSEEN * now->how.waves.frequency * now->how.waves.frequency;
    keep_energy(w, is_calm ? 0 : energy);
    return is_calm ? particles_resize(table, 0) : OK;
}

status waves_move_liquid(waves *w, const glimpse *now, particles *liquid, size_t count)
{
    const wave_points *p = &w->points;
    device *dev = p->tools->dev;
    size_t points = p->table->count;
    if (points == 0)
        return OK;
    TRY(buffer_reserve(w->shift, (points + PARTICLE_PADDING) * sizeof(float[3])));
    TRY(buffer_reserve(w->stir, (points + PARTICLE_PADDING) * sizeof(float[3])));
    TRY(LAUNCH(dev, "wave_find_motions", p->near.tiles, points, BY_VALUE(now->how.frame),
               BY_VALUE(now->how.waves), LINKS(p), p->near.position, p->normal, p->height, p->rate,
               w->shift, w->stir));
    buffer *position = particles_column(liquid, "position");
    size_t listed = 0;
    TRY(buffer_reserve(w->flags, (count + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(dev, "wave_flag_liquid", count, now->shallow, now->facts,
               particles_column(liquid, "state"), w->flags));
    TRY(scan_and_total(p->tools, w->flags, count, &listed));
    TRY(buffer_reserve(w->rows, listed * sizeof(int32_t)));
    TRY(buffer_reserve(w->places, listed * sizeof(float[3])));
    TRY(LAUNCH(dev, "wave_list_liquid", count, w->flags, position, w->rows, w->places));
    TRY(neighbors_sort_targets(&w->others, &p->near, w->places, listed));
    return LAUNCH(dev, "wave_move_liquid", w->others.tiles, BY_VALUE(now->how.frame),
                  BY_VALUE(now->bounds), p->solids, NEIGHBORS(&p->near), p->normal, w->shift,
                  w->stir, listed, w->others.position, w->others.order, w->rows, position,
                  particles_column(liquid, "velocity"));
}
