#define WORDS_PER_ITEM 8
#define EXPONENT_BITS 0x7f800000u

// Lowers first_bad[slot] to the index of the first float that is infinite or NaN, which is when all
// of its exponent's bits are set. The least index does not depend on the order of the work-items.
// It also turns -0 and denormals into 0, because devices differ in whether they keep either.
kernel void pipeline_find_not_finite(int items, global uint *floats, uint count,
                                     global uint *first_bad, int slot)
{
    uint item = get_global_id(0);
    if (item >= (uint)items)
        return;
    uint first = item * WORDS_PER_ITEM;
    if (first + WORDS_PER_ITEM <= count) {
        uint8 bits = vload8(item, floats), exponents = bits & EXPONENT_BITS;
        if (!any((exponents == EXPONENT_BITS) | ((exponents == 0) & (bits != 0))))
            return;
    }
    for (uint i = first; i < first + WORDS_PER_ITEM && i < count; i++) {
        uint exponent = floats[i] & EXPONENT_BITS;
        if (exponent == EXPONENT_BITS)
            atomic_min(&first_bad[slot], i);
        if (exponent == 0)
            floats[i] = 0;
    }
}
