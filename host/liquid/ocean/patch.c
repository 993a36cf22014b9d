#include "liquid/ocean/parts.h"

enum { MOST_SAMPLES = 4, SAMPLES_ACROSS = 6 }; // a column, and a shape

size_t ocean_patch(const ocean *o, bounds box, int rim, sea_patch *patch)
{
    const shot *shot = o->context->shot;
    double cell = o->grid.cell, narrowest = INFINITY;
    *patch = (sea_patch){.bottom = (float)box.min.at[shot->up], .top = (float)box.max.at[shot->up]};
    for (int k = 0; k < 2; k++) {
        int axis = level_axis(shot, k);
        double low = fmax(floor((box.min.at[axis] - o->grid.origin[k]) / cell) - rim, 0);
        double high =
            fmin(ceil((box.max.at[axis] - o->grid.origin[k]) / cell) + rim, o->grid.size[k]);
        if (!(low < high))
            return 0;
        patch->first[k] = (int)low;
        patch->size[k] = (int)(high - low);
        narrowest = fmin(narrowest, box.max.at[axis] - box.min.at[axis]);
    }
    patch->samples = (int)fmin(ceil(SAMPLES_ACROSS * cell / narrowest), MOST_SAMPLES);
    return (size_t)patch->size[0] * (size_t)patch->size[1];
}
