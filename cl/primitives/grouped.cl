// The GPU forms: groups that work through local memory. Launches are whole groups, so no work-item
// returns before a barrier.
#include "primitives/sizes.h"
#include "primitives/summary.h"

#define RAKES 16 // work-items that scan a group's values, a sixteenth each
#define RAKE_SPAN (GROUP_SIZE / RAKES)
#define SCRATCH_SIZE (GROUP_SIZE + RAKES)

// The sum of `value` over the earlier work-items of the group; `total` gets the sum over all.
INLINE uint sum_before(uint value, local uint *scratch, uint *total)
{
    int me = get_local_id(0);
    scratch[me] = value;
    barrier(CLK_LOCAL_MEM_FENCE);
    if (me < RAKES) {
        uint sum = 0;
        for (int i = me * RAKE_SPAN; i < (me + 1) * RAKE_SPAN; i++) {
            uint next = scratch[i];
            scratch[i] = sum;
            sum += next;
        }
        scratch[GROUP_SIZE + me] = sum;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    uint before = scratch[me], all = 0;
    for (int rake = 0; rake < RAKES; rake++) {
        uint sum = scratch[GROUP_SIZE + rake];
        before += rake < me / RAKE_SPAN ? sum : 0;
        all += sum;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    *total = all;
    return before;
}

GROUP(GROUP_SIZE)
kernel void grouped_sum(int items, global const uint *values, int count, global uint *sums)
{
    (void)items;
    local uint scratch[SCRATCH_SIZE];
    int first = get_group_id(0) * SCAN_BLOCK + get_local_id(0);
    uint sum = 0, total;
    for (int i = first; i < first + SCAN_BLOCK && i < count; i += GROUP_SIZE)
        sum += values[i];
    sum_before(sum, scratch, &total);
    if (get_local_id(0) == 0)
        sums[get_group_id(0)] = total;
}

// Each group scans `blocks` blocks, from its entry of `starts` or else from 0. The blocks reach
// values[count].
GROUP(GROUP_SIZE)
kernel void grouped_scan(int items, global uint *values, int count, int blocks,
                         global const uint *starts, int has_starts)
{
    (void)items;
    local uint scratch[SCRATCH_SIZE];
    uint carried = has_starts ? starts[get_group_id(0)] : 0;
    for (int block = 0; block < blocks; block++) {
        int first = (get_group_id(0) * blocks + block) * SCAN_BLOCK + get_local_id(0) * SCAN_EACH;
        uint mine[SCAN_EACH], sum = 0, total;
        for (int k = 0; k < SCAN_EACH; k++) {
            mine[k] = sum;
            if (first + k < count)
                sum += values[first + k];
        }
        uint before = carried + sum_before(sum, scratch, &total);
        for (int k = 0; k < SCAN_EACH; k++)
            if (first + k <= count)
                values[first + k] = before + mine[k];
        carried += total;
    }
}

INLINE uint digit_of(uint key, int shift)
{
    return (key >> shift) & (GROUP_SIZE - 1);
}

GROUP(GROUP_SIZE)
kernel void grouped_count_digits(int items, global const uint *keys, int count, int shift,
                                 global uint *histogram)
{
    local uint counts[GROUP_SIZE];
    int me = get_local_id(0), first = get_group_id(0) * SORT_BLOCK + me;
    counts[me] = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int i = first; i < first + SORT_BLOCK && i < count; i += GROUP_SIZE)
        atomic_inc(counts + digit_of(keys[i], shift));
    barrier(CLK_LOCAL_MEM_FENCE);
    histogram[me * (items / GROUP_SIZE) + get_group_id(0)] = counts[me];
}

#define NIBBLES 16

// Sorts a block stably by four bits. Each work-item counts its own keys, so it needs no atomics.
INLINE void sort_block_by_nibble(local uint *keys, local ushort *origins, int shift,
                                 local ushort *counts, local uint *scratch)
{
    int me = get_local_id(0);
    uint key[SORT_EACH], origin[SORT_EACH], rank[SORT_EACH], sum = 0, total;
    for (int nibble = 0; nibble < NIBBLES; nibble++)
        counts[nibble * GROUP_SIZE + me] = 0;
    for (int k = 0; k < SORT_EACH; k++) {
        key[k] = keys[me * SORT_EACH + k];
        origin[k] = origins[me * SORT_EACH + k];
        rank[k] = counts[(key[k] >> shift) % NIBBLES * GROUP_SIZE + me]++;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int i = me * NIBBLES; i < (me + 1) * NIBBLES; i++)
        sum += counts[i];
    sum = sum_before(sum, scratch, &total);
    for (int i = me * NIBBLES; i < (me + 1) * NIBBLES; i++) {
        uint size = counts[i];
        counts[i] = (ushort)sum;
        sum += size;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int k = 0; k < SORT_EACH; k++) {
        uint place = counts[(key[k] >> shift) % NIBBLES * GROUP_SIZE + me] + rank[k];
        keys[place] = key[k];
        origins[place] = (ushort)origin[k];
    }
    barrier(CLK_LOCAL_MEM_FENCE);
}

// Sorts each block in local memory first, so that neighbouring work-items write neighbouring words
// (Satish, Harris and Garland 2009). Without `has_order`, the keys are still in their first places.
GROUP(GROUP_SIZE)
kernel void grouped_place_keys(int items, global const uint *keys, global const uint *order,
                               int has_order, int count, int shift, global const uint *starts,
                               global uint *new_keys, global uint *new_order)
{
    local uint block[SORT_BLOCK], scratch[SCRATCH_SIZE];
    local ushort origins[SORT_BLOCK], counts[NIBBLES * GROUP_SIZE];
    int me = get_local_id(0), first = get_group_id(0) * SORT_BLOCK;
    int size = count - first < SORT_BLOCK ? count - first : SORT_BLOCK;
    for (int i = me; i < SORT_BLOCK; i += GROUP_SIZE) {
        block[i] = i < size ? keys[first + i] : UINT_MAX;
        origins[i] = (ushort)i;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    sort_block_by_nibble(block, origins, shift, counts, scratch);
    sort_block_by_nibble(block, origins, shift + 4, counts, scratch);

    local uint *moves = scratch; // for each digit, from its places in the block to its final ones
    for (int i = me; i < size; i += GROUP_SIZE) {
        uint digit = digit_of(block[i], shift);
        if (i == 0 || digit != digit_of(block[i - 1], shift))
            moves[digit] = starts[digit * (items / GROUP_SIZE) + get_group_id(0)] - i;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int i = me; i < size; i += GROUP_SIZE) {
        uint place = moves[digit_of(block[i], shift)] + i, origin = first + origins[i];
        new_keys[place] = block[i];
        new_order[place] = has_order ? order[origin] : origin;
    }
}

// The group's total, for its first work-item.
INLINE summary merge_group(summary mine, local summary *shared)
{
    int me = get_local_id(0);
    shared[me] = mine;
    barrier(CLK_LOCAL_MEM_FENCE);
    if (me < RAKES) {
        for (int i = me + RAKES; i < GROUP_SIZE; i += RAKES)
            mine = summary_merge(mine, shared[i]);
        shared[me] = mine;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    if (me == 0)
        for (int i = 1; i < RAKES; i++)
            mine = summary_merge(mine, shared[i]);
    return mine;
}

GROUP(GROUP_SIZE)
kernel void grouped_summarize(int items, global const int *vectors, int count,
                              global summary *parts)
{
    local summary shared[GROUP_SIZE];
    summary total = summary_empty();
    for (int i = get_global_id(0); i < count; i += items)
        total = summary_merge(total, summary_of_row(vectors, i));
    total = merge_group(total, shared);
    if (get_local_id(0) == 0)
        parts[get_group_id(0)] = total;
}

// One group, and at most one part for each of its work-items.
GROUP(GROUP_SIZE)
kernel void grouped_merge_summaries(int items, global const summary *parts, int count,
                                    global summary *result)
{
    (void)items;
    local summary shared[GROUP_SIZE];
    int me = get_local_id(0);
    summary total = summary_empty();
    if (me < count)
        total = parts[me];
    total = merge_group(total, shared);
    if (me == 0)
        *result = summary_finish(total);
}
