// Bubbles that new liquid brings with it. They are the liquid layer's `samples`.
#include "liquid/flip/flip.h"

// The mean cube of the radii that flip_add_bubbles gives, over that of the largest.
#define MEAN_CUBE 0.2272

static double largest_radius(const flip *f)
{
    const bubble_settings *given = &f->settings->bubbles;
    return given->has_radius ? given->radius : USUAL_BUBBLE * f->context->shot->spacing;
}

status flip_create_bubbles(flip *f)
{
    flip_bubbles *b = &f->bubbles;
    if (!f->settings->has_bubbles)
        return OK;
    b->table = &f->context->writes[0]->samples;
    particles_init(b->table, f->context->owner);
    TRY(particles_add_column(b->table, BUBBLE_POSITION, "m", ELEMENT_F32, 3, &b->position));
    TRY(particles_add_column(b->table, BUBBLE_VELOCITY, "m/s", ELEMENT_F32, 3, &b->velocity));
    TRY(particles_add_column(b->table, "bubbles/id", "1", ELEMENT_U64, 1, &b->id));
    TRY(particles_add_column(b->table, BUBBLE_RADIUS, "m", ELEMENT_F32, 1, &b->radius));
    return buffer_create(f->context->owner, "bubbles' flags", 0, &b->flags);
}

double flip_bubble_odds(double share, double radius, double spacing)
{
    double size = radius / spacing;
    return share / (4 * M_PI / 3 * MEAN_CUBE * size * size * size);
}

status flip_add_bubbles(flip *f)
{
    flip_bubbles *b = &f->bubbles;
    size_t first = f->located_count, fresh = f->liquid->count - first, added = 0;
    if (!b->table || !fresh)
        return OK;
    const buffer *id = particles_column(f->liquid, "id");
    uint32_t seed = (uint32_t)f->context->shot->seed;
    size_t first_row = b->table->count;
    TRY(buffer_reserve(b->flags, (fresh + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(
        f->dev, "flip_choose_bubbles", fresh, first, seed,
        flip_bubble_odds(f->settings->bubbles.share, largest_radius(f), f->context->shot->spacing),
        id, b->flags));
    TRY(scan_and_total(&f->tools, b->flags, fresh, &added));
    TRY(particles_resize(b->table, first_row + added));
    return LAUNCH(f->dev, "flip_add_bubbles", added ? fresh : 0, first, seed, largest_radius(f),
                  b->flags, first_row, f->position, f->velocity, id, b->position, b->velocity,
                  b->id, b->radius);
}

// They have no mass with which to strike a solid, so `flags` is then their volume of zero.
status flip_move_bubbles(flip *f, double dt)
{
    flip_bubbles *b = &f->bubbles;
    const liquid_settings *liquid = f->context->settings;
    vec3 gravity = f->context->shot->gravity;
    if (!b->table || !b->table->count)
        return OK;
    TRY(buffer_reserve(b->flags, (b->table->count + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(f->dev, "flip_burst_bubbles", b->table->count, BY_VALUE(f->tank), f->fullness,
               b->position, b->flags));
    TRY(particles_compact(b->table, &f->tools, b->flags));
    TRY(buffer_fill(b->flags, b->table->count, 0));
    TRY(flip_move_rows(
        f, dt, b->table->count,
        (flip_rows){.position = b->position, .velocity = b->velocity, .volume = b->flags}));
    return LAUNCH(f->dev, "flip_raise_bubbles", vec3_length(gravity) > 0 ? b->table->count : 0,
                  BY_VALUE(f->tank), vec3_scale(gravity, -dt), vec3_length(gravity),
                  liquid->viscosity / liquid->density, f->solids->set.shapes, f->solids->set.count,
                  b->radius, b->position);
}
