// Keeps the column of volumes in order between substeps.
#include "base/wide_sum.h"
#include "liquid/flip/coordinates.h"
#include "liquid/flip/sizes.h"

// Rows from `first_poured` on get the usual volume. Those with none get the key after the last
// cell, as leavers have; the others are summed. A work-item takes `span` rows.
kernel HEAVY void flip_weigh_particles(int items, int count, int span, int first_poured,
                                       flip_tank t, float usual, global float *volume,
                                       global float *velocity, global uint *keys,
                                       global uint *tally)
{
    int first = get_global_id(0) * span;
    if ((int)get_global_id(0) >= items)
        return;
    int end = min(first + span, count), sum = 0;
    uint gone = t.grid.strip_count * STRIP, empty = 0;
    for (int i = max(first, first_poured); i < end; i++)
        volume[i] = usual;
    for (int i = first; i < end; i++) {
        empty += volume[i] == 0.0f;
        sum += keys[i] == gone ? 0 : (int)fma(volume[i] * t.per_volume, SIZE_STEPS, 0.5f);
    }
    for (int i = first; i < end && empty; i++)
        if (volume[i] == 0.0f) {
            keys[i] = gone;
            store3(velocity, i, 0.0f);
        }
    if (empty)
        atomic_add(tally + COUNT_EMPTY, empty);
    add_whole(tally + COUNT_SIZES, sum);
}
