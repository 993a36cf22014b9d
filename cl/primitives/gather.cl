// Moving whole rows of a column.
#include "base/maths.h"

INLINE void gather_words(global uint *target, global const uint *source, global const uint *order,
                         int begin, int end, size_t words)
{
    for (int i = begin; i < end; i++) {
        size_t from = order[i];
        for (size_t k = 0; k < words; k++)
            target[i * words + k] = source[from * words + k];
    }
}

// A work-item moves `span` rows. The common sizes are spelt out so that each gets its own loop.
HEAVY kernel void gather_rows(int items, global uint *target, global const uint *source,
                              global const uint *order, int count, int span, int row_bytes)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int begin = item * span, end = count - begin < span ? count : begin + span;
    if (row_bytes == 12)
        gather_words(target, source, order, begin, end, 3);
    else if (row_bytes == 8)
        gather_words(target, source, order, begin, end, 2);
    else if (row_bytes == 4)
        gather_words(target, source, order, begin, end, 1);
    else if (row_bytes % 4 == 0)
        gather_words(target, source, order, begin, end, row_bytes / 4);
    else
        for (size_t k = 0; k < (size_t)row_bytes; k++)
            for (size_t i = begin; i < (size_t)end; i++)
                ((global uchar *)target)[i * row_bytes + k] =
                    ((global const uchar *)source)[(size_t)order[i] * row_bytes + k];
}

// `places` is the scan of flags that are 0 or 1.
kernel void gather_list_flagged(int items, global const uint *places, global uint *order)
{
    int i = get_global_id(0);
    if (i < items && places[i + 1] != places[i])
        order[places[i]] = i;
}
