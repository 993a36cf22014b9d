// The CPU forms: a few work-items, each of which walks its own `span` of the `count` values.
#include "primitives/sizes.h"
#include "primitives/summary.h"

INLINE int span_end(int part, int span, int count)
{
    return count - part * span < span ? count : part * span + span;
}

GROUP(1)
kernel void serial_sum(int items, global const uint *values, int count, int span, global uint *sums)
{
    (void)items;
    int part = get_global_id(0);
    uint sum = 0;
    for (int i = part * span, end = span_end(part, span, count); i < end; i++)
        sum += values[i];
    sums[part] = sum;
}

// `sums` holds the sum of each span but the last.
GROUP(1)
kernel void serial_scan(int items, global uint *values, int count, int span,
                        global const uint *sums)
{
    int part = get_global_id(0);
    uint sum = 0;
    for (int before = 0; before < part; before++)
        sum += sums[before];
    for (int i = part * span, end = span_end(part, span, count); i < end; i++) {
        uint value = values[i];
        values[i] = sum;
        sum += value;
    }
    if (part == items - 1)
        values[count] = sum;
}

INLINE void count_digits(global const uint *keys, int begin, int end, int shift, int digits,
                         uint *counts)
{
    for (int digit = 0; digit < digits; digit++)
        counts[digit] = 0;
    for (int i = begin; i < end; i++)
        counts[(keys[i] >> shift) & (digits - 1)]++;
}

// Without `order`, the keys are still in their first places.
INLINE void place_keys(global const uint *keys, global const uint *order, int begin, int end,
                       int shift, int digits, uint *next, global uint *new_keys,
                       global uint *new_order)
{
    for (int i = begin; i < end; i++) {
        uint key = keys[i], place = next[(key >> shift) & (digits - 1)]++;
        new_keys[place] = key;
        new_order[place] = order ? order[i] : (uint)i;
    }
}

GROUP(1)
kernel void serial_count_digits(int items, global const uint *keys, int count, int span, int shift,
                                int digits, global uint *histogram)
{
    int part = get_global_id(0);
    uint counts[1 << SERIAL_DIGIT_BITS];
    count_digits(keys, part * span, span_end(part, span, count), shift, digits, counts);
    for (int digit = 0; digit < digits; digit++)
        histogram[digit * items + part] = counts[digit];
}

GROUP(1)
kernel void serial_place_keys(int items, global const uint *keys, global const uint *order,
                              int count, int span, int shift, int digits, global const uint *starts,
                              global uint *new_keys, global uint *new_order)
{
    int part = get_global_id(0);
    uint next[1 << SERIAL_DIGIT_BITS];
    for (int digit = 0; digit < digits; digit++)
        next[digit] = starts[digit * items + part];
    place_keys(keys, order, part * span, span_end(part, span, count), shift, digits, next, new_keys,
               new_order);
}

// After a pass on the top digit, sorts each of its buckets by the digit below, within the cache.
// Buckets are dealt out in turn, because the full ones tend to be neighbours.
GROUP(1)
kernel void serial_sort_buckets(int items, global const uint *keys, global const uint *order,
                                global const uint *starts, int buckets, int shift, int digits,
                                global uint *new_keys, global uint *new_order)
{
    uint next[1 << SERIAL_DIGIT_BITS];
    for (int bucket = get_global_id(0); bucket < buckets; bucket += items) {
        uint begin = starts[bucket * items], end = starts[(bucket + 1) * items];
        if (begin == end)
            continue;
        count_digits(keys, begin, end, shift, digits, next);
        for (int digit = 0, sum = begin; digit < digits; digit++) {
            uint size = next[digit];
            next[digit] = sum;
            sum += size;
        }
        place_keys(keys, order, begin, end, shift, digits, next, new_keys, new_order);
    }
}

GROUP(1)
kernel void serial_summarize(int items, global const int *vectors, int count, int span,
                             global summary *parts)
{
    (void)items;
    int part = get_global_id(0);
    summary total = summary_empty();
    for (int i = part * span, end = span_end(part, span, count); i < end; i++)
        total = summary_merge(total, summary_of_row(vectors, i));
    parts[part] = total;
}

GROUP(1)
kernel void serial_merge_summaries(int items, global const summary *parts, int count,
                                   global summary *result)
{
    (void)items;
    summary total = summary_empty();
    for (int i = 0; i < count; i++)
        total = summary_merge(total, parts[i]);
    *result = summary_finish(total);
}
