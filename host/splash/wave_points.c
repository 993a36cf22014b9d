#include "splash/wave_points.h"

enum { WORD = sizeof(uint32_t), FIRST_FILLS = 2, FIRST_SURVEYS = 6 };
enum { THINNING_PERIOD = 3 }; // frames: crowding does little harm, and is costly to look for

static const double CROWDED = 0.65; // of POINT_SPACING: old points this near are thinned

#define SURFACE(p, now)                                               \
    BY_VALUE((now)->how.frame), BY_VALUE((now)->bounds), (p)->solids, \
        SEA_FIELD(&(now)->field, &(now)->sea)

status wave_points_create(particles *table, primitives *tools, const buffer *solids, wave_points *p)
{
    workspace *owner = table->owner;
    *p = (wave_points){.tools = tools, .solids = solids, .table = table};
    TRY(particles_add_column(table, "resume/wave_position", "m", ELEMENT_F32, 3, &p->position));
    TRY(particles_add_column(table, "resume/wave_velocity", "m/s", ELEMENT_F32, 3, &p->velocity));
    TRY(particles_add_column(table, "resume/wave_height", "spacing", ELEMENT_F32, 1, &p->height));
    TRY(particles_add_column(table, "resume/wave_rate", "sqrt(g spacing)", ELEMENT_F32, 1,
                             &p->rate));
    TRY(neighbors_create(owner, tools, &p->near));
    TRY(poisson_disk_create(owner, tools, &p->disk));
    buffer **scratch[] = {&p->normal,     &p->links,      &p->keep,    &p->offers,
                          &p->raw_normal, &p->new_height, &p->new_rate};
    for (size_t i = 0; i < COUNT_OF(scratch); i++)
        TRY(buffer_create(owner, "surface points", 0, scratch[i]));
    return OK;
}

// `keep` has room for the offers, and says which of the present points are still on the surface.
static status fill_gaps(wave_points *p, const glimpse *now, size_t offers, unsigned key)
{
    size_t old = p->table->count;
    double radius = POINT_SPACING * now->how.frame.spacing;
    bool thins = now->frame % THINNING_PERIOD == 0;
    TRY(particles_resize(p->table, old + offers));
    TRY(LAUNCH(p->tools->dev, "wave_points_offer", now->shallow, SURFACE(p, now), key, p->offers,
               old, now->position, p->position, p->velocity, p->height, p->rate, p->keep));
    TRY(poisson_disk_choose(&p->disk, p->position, old + offers,
                            (disk_rules){old, radius, thins ? CROWDED * radius : 0, key}, p->keep));
    return particles_compact(p->table, p->tools, p->keep);
}

static status resample(wave_points *p, const glimpse *now)
{
    device *dev = p->tools->dev;
    size_t offers = 0, old = p->table->count;
    unsigned fills = old ? 1 : FIRST_FILLS;
    TRY(buffer_reserve(p->offers, (now->shallow + 1) * WORD));
    TRY(LAUNCH(dev, "wave_points_flag_surface", now->shallow, old ? 0.05 : 1.0, now->how.frame.key,
               now->facts, p->offers));
    TRY(scan_and_total(p->tools, p->offers, now->shallow, &offers));
    TRY(buffer_reserve(p->keep, (old + fills * offers + 1) * WORD));
    TRY(LAUNCH(dev, "wave_points_carry", old, SURFACE(p, now), p->position, p->velocity, p->keep));
    for (unsigned fill = 0; fill < fills; fill++) {
        if (fill > 0)
            TRY(buffer_fill(p->keep, p->table->count, 1));
        TRY(fill_gaps(p, now, offers, now->how.frame.key + 1 + fill));
    }
    return OK;
}

static status survey_points(wave_points *p, const glimpse *now)
{
    device *dev = p->tools->dev;
    size_t count = p->table->count, rows = count + PARTICLE_PADDING;
    TRY(neighbors_build(&p->near, p->position, count, LINK_REACH * now->how.frame.spacing));
    TRY(particles_reorder(p->table, p->near.order, count));
    TRY(buffer_reserve(p->raw_normal, rows * sizeof(float[3])));
    TRY(buffer_reserve(p->normal, rows * sizeof(float[3])));
    TRY(buffer_reserve(p->new_height, rows * WORD));
    TRY(buffer_reserve(p->new_rate, rows * WORD));
    TRY(neighbors_store_lists(&p->near));
    barriers inner = now->bounds; // points on a wall itself are dropped
    for (int axis = 0; axis < 3; axis++) {
        inner.low[axis] += 0.3F * now->how.frame.spacing;
        inner.high[axis] -= 0.3F * now->how.frame.spacing;
    }
    TRY(LAUNCH(dev, "wave_links_sample_normals", p->near.tiles, count, BY_VALUE(now->how.frame),
               SEA_FIELD(&now->field, &now->sea), p->position, p->raw_normal));
    TRY(LAUNCH(dev, "wave_links_survey", p->near.tiles, NEIGHBORS(&p->near),
               NEIGHBOR_LISTS(&p->near), p->raw_normal, p->height, p->rate, p->normal,
               p->new_height, p->new_rate, BY_VALUE(inner), p->solids, p->position));
    buffer_swap(p->height, p->new_height);
    buffer_swap(p->rate, p->new_rate);
    return OK;
}

status wave_points_update(wave_points *p, const glimpse *now)
{
    device *dev = p->tools->dev;
    int surveys = p->table->count ? 1 : FIRST_SURVEYS;
    TRY(resample(p, now));
    if (p->table->count == 0)
        return OK;
    for (int i = 0; i < surveys; i++)
        TRY(survey_points(p, now));
    TRY(buffer_reserve(p->links,
                       p->near.listed * (size_t)device_describe(dev)->lanes * sizeof(float[2])));
    buffer *degree = p->new_height;
    TRY(LAUNCH(dev, "wave_links_measure", p->near.tiles, NEIGHBORS(&p->near), LINKS(p),
               now->how.frame.spacing, p->normal, degree));
    return LAUNCH(dev, "wave_links_weigh", p->near.tiles, BY_VALUE(now->how.waves), LINKS(p),
                  degree);
}
