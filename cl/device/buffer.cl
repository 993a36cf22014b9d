#include "base/lanes.h"

kernel void fill_words(int items, ulong count, global uint *words, uint value)
{
    if ((int)get_global_id(0) >= items)
        return;
    size_t first = get_global_id(0) * LANES;
    if (first + LANES <= count)
        store_lanes((int_lanes)as_int(value), (global int *)words + first);
    else
        for (size_t i = first; i < count; i++)
            words[i] = value;
}
