// Finds particles by id, in a table of rows that is at most two thirds full, so that every probe
// ends. Where a row lands depends on timing, but what a search finds does not.
#include "base/maths.h"

#define NO_ROW -1

// Ids that count up do not collide in their first slots. Others part at once, by strides from a
// Fibonacci hash.
INLINE uint next_slot(uint slot, ulong id, uint mask)
{
    return (slot + ((uint)(id * 0x9e3779b97f4a7c15UL >> 32) | 1)) & mask;
}

// Of rows that share an id, the first stands for all.
kernel void ids_list(int items, global const ulong *id, uint mask, global int *table)
{
    int i = get_global_id(0), holder;
    if (i >= items)
        return;
    uint slot = (uint)id[i] & mask;
    while ((holder = atomic_cmpxchg(table + slot, NO_ROW, i)) != NO_ROW && id[holder] != id[i])
        slot = next_slot(slot, id[i], mask);
    if (holder > i)
        atomic_min(table + slot, i);
}

kernel void ids_find(int items, global const ulong *wanted, global const ulong *id, uint mask,
                     global const int *table, global int *rows)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    uint slot = (uint)wanted[i] & mask;
    while (table[slot] != NO_ROW && id[table[slot]] != wanted[i])
        slot = next_slot(slot, wanted[i], mask);
    rows[i] = table[slot];
}
