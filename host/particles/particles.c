#include "particles/particles.h"

#include "device/launch.h"

#include <string.h>

static size_t row_bytes(const column *attribute)
{
    return element_size(attribute->type) * (size_t)attribute->width;
}

static size_t padded_bytes(const column *attribute, size_t count)
{
    return row_bytes(attribute) * (count + PARTICLE_PADDING);
}

static error *table_error(const particles *table)
{
    return device_error(workspace_device(table->owner));
}

void particles_init(particles *table, workspace *owner)
{
    *table = (particles){.owner = owner};
}

status particles_add_column(particles *table, const char *name, const char *unit, element type,
                            int width, buffer **data)
{
    if (table->column_count == COLUMN_LIMIT)
        return fail(table_error(table), FAILED,
                    "there is no room for the attribute '%s': particles have at most %d", name,
                    COLUMN_LIMIT);
    if (particles_column(table, name))
        return fail(table_error(table), FAILED, "the particles already have an attribute '%s'",
                    name);
    column added = {.name = name, .unit = unit, .type = type, .width = width};
    TRY(buffer_create(table->owner, name, padded_bytes(&added, table->count), &added.data));
    table->columns[table->column_count++] = added;
    if (data)
        *data = added.data;
    return OK;
}

buffer *particles_column(const particles *table, const char *name)
{
    for (int i = 0; i < table->column_count; i++)
        if (strcmp(table->columns[i].name, name) == 0)
            return table->columns[i].data;
    return NULL;
}

status particles_resize(particles *table, size_t count)
{
    if (count > PARTICLE_LIMIT)
        return fail(table_error(table), NO_MEMORY,
                    "a layer would have %zu particles, and the limit is %d; raise liquid.spacing, "
                    "or lower whitewater.amount",
                    count, PARTICLE_LIMIT);
    for (int i = 0; i < table->column_count; i++)
        TRY(buffer_grow(table->columns[i].data, padded_bytes(&table->columns[i], count)));
    table->count = count;
    return OK;
}

// The spare is as wide as the widest column, and only columns of that width trade storage with it.
// The others are copied back, or in time every column would be that large.
status particles_reorder(particles *table, const buffer *order, size_t count)
{
    if (count > table->count)
        TRY(particles_resize(table, count));
    size_t widest = 0;
    for (int i = 0; i < table->column_count; i++)
        if (row_bytes(&table->columns[i]) > widest)
            widest = row_bytes(&table->columns[i]);
    if (!table->spare)
        TRY(buffer_create(table->owner, "spare column", 0, &table->spare));
    for (int i = 0; i < table->column_count && count > 0; i++) {
        const column *attribute = &table->columns[i];
        size_t bytes = row_bytes(attribute);
        TRY(buffer_reserve(table->spare, widest * (table->count + PARTICLE_PADDING)));
        TRY(gather_rows(workspace_device(table->owner), table->spare, attribute->data, order, count,
                        bytes));
        if (bytes == widest)
            buffer_swap(attribute->data, table->spare);
        else
            TRY(buffer_copy(attribute->data, 0, table->spare, 0, count * bytes));
    }
    table->count = count;
    return OK;
}

status particles_compact(particles *table, primitives *tools, buffer *keep)
{
    size_t kept = 0;
    TRY(scan_and_total(tools, keep, table->count, &kept));
    if (kept == table->count)
        return OK;
    TRY(buffer_reserve(tools->spare_order, kept * sizeof(uint32_t)));
    TRY(LAUNCH(tools->dev, "gather_list_flagged", table->count, keep, tools->spare_order));
    return particles_reorder(table, tools->spare_order, kept);
}
