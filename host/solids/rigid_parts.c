#include "solids/rigid_parts.h"

#include <stdlib.h>
#include <string.h>

status grow_array(void *array_address, size_t count, size_t *room, size_t item_bytes, error *err)
{
    if (count < *room)
        return OK;
    void *items = NULL;
    memcpy(&items, array_address, sizeof items);
    items = realloc(items, (2 * count + 16) * item_bytes);
    if (!items)
        return fail_host_memory(err);
    memcpy(array_address, &items, sizeof items);
    *room = 2 * count + 16;
    return OK;
}

status contact_add(contact_list *list, contact added, error *err)
{
    TRY(grow_array(&list->items, list->count, &list->room, sizeof added, err));
    list->items[list->count++] = added;
    return OK;
}
