#include "surface/shell.h"

status shell_create(workspace *owner, primitives *tools, shell *s)
{
    TRY(neighbors_create(owner, tools, &s->near));
    TRY(buffer_create(owner, "shell loads", 0, &s->loads));
    TRY(buffer_create(owner, "kernels", 0, &s->blobs));
    TRY(buffer_create(owner, "home blocks", 0, &s->homes));
    TRY(buffer_create(owner, "shell flags", 0, &s->flags));
    return buffer_create(owner, "shell points", 0, &s->points);
}

status shell_build(shell *s, const surface_site *site, const particles *liquid, size_t grid_rows)
{
    device *dev = site->tools->dev;
    const buffer *position = particles_column(liquid, "position");
    TRY(buffer_reserve(s->flags, (liquid->count + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(dev, "surface_flag_shell", lane_items(dev, liquid->count), liquid->count,
               FIELD(&site->field), position, s->flags));
    if (site->sea.columns)
        TRY(LAUNCH(dev, "surface_flag_sea_shell", liquid->count, BY_VALUE(site->rules),
                   WATER(&site->sea), position, s->flags));
    TRY(scan_and_total(site->tools, s->flags, liquid->count, &s->count));
    TRY(buffer_reserve(s->points, s->count * sizeof(float[3])));
    TRY(buffer_reserve(s->blobs, s->count * sizeof(blob)));
    TRY(buffer_reserve(s->homes, s->count * sizeof(uint64_t)));
    buffer *unsorted_loads = s->blobs;
    TRY(LAUNCH(dev, "surface_list_shell", liquid->count, BY_VALUE(site->rules), s->flags, position,
               particles_column(liquid, "velocity"), particles_column(liquid, "volume"), s->points,
               unsorted_loads));
    TRY(neighbors_build(&s->near, s->points, s->count,
                        (double)site->rules.support * site->rules.cell));
    TRY(neighbors_gather(&s->near, s->loads, unsorted_loads, sizeof(float[4])));
    return LAUNCH(dev, "surface_shape_blobs", s->near.tiles, BY_VALUE(site->rules), site->solids,
                  NEIGHBORS(&s->near), s->near.order, s->flags, liquid->count - grid_rows, s->loads,
                  s->blobs, s->homes);
}
