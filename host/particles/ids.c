#include "particles/ids.h"

#include "device/launch.h"

status ids_match(device *dev, id_column wanted, id_column among, buffer *table, buffer *rows)
{
    size_t slots = 2;
    while (2 * slots < 3 * among.count + 2)
        slots *= 2;
    TRY(buffer_reserve(table, slots * sizeof(int32_t)));
    TRY(buffer_fill(table, slots, UINT32_MAX));
    TRY(LAUNCH(dev, "ids_list", among.count, among.id, slots - 1, table));
    return LAUNCH(dev, "ids_find", wanted.count, wanted.id, among.id, slots - 1, table, rows);
}
