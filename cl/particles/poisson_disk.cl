// Poisson-disk sampling in parallel: in each round, an open point is accepted if it outranks every
// open point near it, and is rejected if an accepted one is near (Luby 1986).
#include "base/random.h"
#include "particles/neighbors.h"

enum { REJECTED, ACCEPTED, OPEN };

kernel void poisson_disk_open(int items, global const uint *order, global const uint *keep,
                              global uchar *verdicts)
{
    int i = get_global_id(0);
    if (i < items)
        verdicts[i] = keep[order[i]] ? OPEN : REJECTED;
}

typedef struct contest {
    uint old_count, key;
    float old_squared; // two old points clash only within the root of this
} contest;

// In the first round no point is accepted yet, so a rival of higher rank settles the matter.
INLINE uchar judge(int i, NEIGHBOR_PARAMETERS, global const uint *order,
                   global const uchar *verdicts, contest c, bool is_first)
{
    float3 point = load3(sorted_position, i);
    uint row = order[i], rank = random_key(c.key, row); // no two rows have the same
    uchar verdict = ACCEPTED;
    if (row < c.old_count && c.old_squared == 0.0f)
        return ACCEPTED;
    FOR_EACH_NEAR(j, point) {
        if (j == i || verdicts[j] == REJECTED)
            continue;
        float3 offset = load3(sorted_position, j) - point;
        bool meets_old = order[j] < c.old_count;
        if (row < c.old_count && !(meets_old && dot_of(offset, offset) < c.old_squared))
            continue;
        if (verdicts[j] == ACCEPTED || (meets_old && row >= c.old_count))
            return REJECTED;
        verdict = random_key(c.key, order[j]) > rank ? OPEN : verdict;
        if (is_first && verdict == OPEN && c.old_count == 0)
            return OPEN;
    }
    return verdict;
}

kernel void poisson_disk_round(int items, NEIGHBOR_PARAMETERS, global const uint *order,
                               uint old_count, float old_squared, uint key, int is_first,
                               global const uchar *verdicts, global uchar *next, global uint *keep)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    next[i] = verdicts[i];
    if (verdicts[i] == OPEN)
        next[i] = judge(i, near, sorted_position, cell_start, order, verdicts,
                        (contest){old_count, key, old_squared}, is_first);
    if (keep)
        keep[order[i]] = next[i] == ACCEPTED;
}
