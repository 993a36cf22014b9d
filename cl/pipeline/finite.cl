#define WORDS_PER_ITEM 8
#define EXPONENT_BITS 0x7f800000u

// Lowers first_bad[slot] to the index of the first float that is infinite or NaN, which is when all
// of its exponent's bits are set. The least index does not depend on the order of the work-items.
kernel void pipeline_find_not_finite(int items, global const uint *floats, uint count,
                                     global uint *first_bad, int slot)
{
    uint item = get_global_id(0);
    if (item >= (uint)items)
        return;
    uint first = item * WORDS_PER_ITEM;
    if (first + WORDS_PER_ITEM <= count &&
        !any((vload8(item, floats) & EXPONENT_BITS) == EXPONENT_BITS))
        return;
    for (uint i = first; i < first + WORDS_PER_ITEM && i < count; i++)
        if ((floats[i] & EXPONENT_BITS) == EXPONENT_BITS)
            atomic_min(&first_bad[slot], i);
}
