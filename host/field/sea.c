#include "field/sea.h"

status sea_field_create(workspace *owner, const layer *ocean, sea_field *sea)
{
    *sea = (sea_field){0};
    return ocean ? buffer_create(owner, "sea's columns", 0, &sea->columns) : OK;
}

status sea_field_lay(device *dev, const shot *scene, const layer *ocean, sea_field *sea,
                     buffer *rises)
{
    if (!ocean)
        return OK;
    sea_view source = sea_of(ocean);
    sea->grid = source.grid;
    sea->count = (size_t)source.grid.size[0] * (size_t)source.grid.size[1];
    TRY(buffer_reserve(sea->columns, sea->count * SEA_FIELD_COLUMN));
    if (rises)
        TRY(buffer_reserve(rises, sea->count * sizeof(float)));
    // A bore is a jump between two columns, where continuity would throw the surface at any speed.
    double fastest_rise = sqrt(2 * vec3_length(scene->gravity) * source.grid.cell);
    return LAUNCH(dev, "field_lay_sea", sea->count, SEA(&source), fastest_rise, sea->columns,
                  rises);
}
