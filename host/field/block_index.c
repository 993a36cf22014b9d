#include "field/block_index.h"

#include "device/launch.h"

enum { WORD = sizeof(uint32_t) };

int bits_for(size_t count)
{
    int bits = 1;
    while ((size_t)1 << bits <= count)
        bits++;
    return bits;
}

status block_index_build(block_index *index, primitives *tools, const buffer *listed, size_t count,
                         buffer *numbers, buffer *marks)
{
    int bits = index->hash_bits = bits_for(count + count / 8);
    TRY(buffer_reserve(index->table, (size_t)WORD << bits));
    TRY(buffer_fill(index->table, (size_t)1 << bits, 0));
    TRY(buffer_reserve(numbers, count * WORD));
    TRY(buffer_reserve(marks, (count + 1) * WORD));
    TRY(LAUNCH(tools->dev, "field_claim", count, listed, bits, index->table, numbers));
    TRY(LAUNCH(tools->dev, "field_find_firsts", count, listed, index->table, numbers, marks));
    TRY(scan_and_total(tools, marks, count, &index->count));
    TRY(buffer_reserve(index->keys, (index->count + 1) * sizeof(uint64_t)));
    return LAUNCH(tools->dev, "field_number", count, listed, marks, index->table, numbers,
                  index->keys);
}
