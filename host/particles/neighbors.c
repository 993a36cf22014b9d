#include "particles/neighbors.h"

#include "particles/particles.h"

#include <stdlib.h>

enum { FEWEST_KEY_BITS = 10, LIST_LIMIT = 1000000000 };

#define SMALLEST_RADIUS 1e-12
#define LARGEST_RADIUS 1e12

status neighbors_create(workspace *owner, primitives *tools, neighbors *search)
{
    *search = (neighbors){.tools = tools};
    TRY(buffer_create(owner, "neighbour order", 0, &search->order));
    TRY(buffer_create(owner, "sorted positions", 0, &search->position));
    TRY(buffer_create(owner, "cell starts", 0, &search->cell_start));
    TRY(buffer_create(owner, "list starts", 0, &search->list_start));
    return buffer_create(owner, "neighbour lists", 0, &search->list);
}

static int compare_ints(const void *a, const void *b)
{
    int left = *(const int *)a, right = *(const int *)b;
    return (left > right) - (left < right);
}

static neighbor_grid make_grid(size_t count, int bits, double radius)
{
    int size = 1 << bits;
    neighbor_grid grid = {
        .count = (int)count,
        .size = size,
        // The inverse powers of the plastic number, whose multiples spread rows most evenly.
        .step_y = (int)(size * 0.7548776662466927),
        .step_z = (int)(size * 0.5698402909980532),
        .radius = (float)radius,
        .radius_squared = (float)radius * (float)radius,
        .cells_per_metre = (float)((1 - 0x1p-20) / radius), // allows for a rounded distance test
    };
    int steps[] = {grid.step_y, grid.step_z, grid.step_y - grid.step_z,
                   grid.step_y + grid.step_z - size};
    for (size_t i = 0; i < COUNT_OF(steps); i++)
        grid.row_gaps[i] = steps[i] < size / 2 ? steps[i] : size - steps[i];
    qsort(grid.row_gaps, COUNT_OF(steps), sizeof *steps, compare_ints);
    return grid;
}

static status fill_table(neighbors *search, const buffer *keys)
{
    device *dev = search->tools->dev;
    size_t span = item_span(dev);
    size_t items = (size_t)search->grid.size / span + 1;
    TRY(buffer_reserve(search->cell_start, items * span * sizeof(uint32_t)));
    return LAUNCH(dev, "neighbors_fill_table", items, keys, search->grid.count, span,
                  search->cell_start);
}

static status sort_points(neighbors *search, const buffer *position, bool with_table)
{
    device *dev = search->tools->dev;
    size_t count = (size_t)search->grid.count, lanes = (size_t)device_describe(dev)->lanes;
    search->tiles = (count + lanes - 1) / lanes;
    TRY(buffer_reserve(search->order, (count + PARTICLE_PADDING) * sizeof(uint32_t)));
    TRY(buffer_reserve(search->position, (count + PARTICLE_PADDING) * sizeof(float[3])));

    buffer *keys = search->position; // not needed once the table is made
    size_t span = item_span(dev);
    TRY(LAUNCH(dev, "neighbors_find_keys", (count + span - 1) / span, BY_VALUE(search->grid), span,
               position, keys));
    TRY(sort_by_key(search->tools, keys, search->order, count,
                    __builtin_ctz((unsigned)search->grid.size)));
    if (with_table)
        TRY(fill_table(search, keys));
    TRY(neighbors_gather(search, search->position, position, sizeof(float[3])));
    return LAUNCH(dev, "neighbors_park_lanes", search->tiles * lanes - count, search->position,
                  count);
}

status neighbors_build(neighbors *search, const buffer *position, size_t count, double radius)
{
    device *dev = search->tools->dev;
    if (!(radius >= SMALLEST_RADIUS && radius <= LARGEST_RADIUS))
        return fail(device_error(dev), BAD_INPUT,
                    "cannot search for neighbours within %g m, only %g to %g; check liquid.spacing",
                    radius, SMALLEST_RADIUS, LARGEST_RADIUS);
    int bits = FEWEST_KEY_BITS;
    while ((size_t)1 << bits < count + count / 2)
        bits++;
    search->grid = make_grid(count, bits, radius);
    return sort_points(search, position, true);
}

status neighbors_sort_targets(neighbors *targets, const neighbors *sources, const buffer *position,
                              size_t count)
{
    targets->grid = sources->grid;
    targets->grid.count = (int)count;
    return sort_points(targets, position, false);
}

status neighbors_gather(const neighbors *search, buffer *sorted, const buffer *unsorted,
                        size_t row_bytes)
{
    size_t count = (size_t)search->grid.count;
    TRY(buffer_reserve(sorted, (count + PARTICLE_PADDING) * row_bytes));
    return gather_rows(search->tools->dev, sorted, unsorted, search->order, count, row_bytes);
}

status neighbors_store_lists(neighbors *search)
{
    device *dev = search->tools->dev;
    size_t tiles = search->tiles;
    uint32_t total = 0, overflowed = 0;
    TRY(buffer_reserve(search->list_start, (tiles + 1) * sizeof total));
    TRY(buffer_reserve(search->list, sizeof overflowed));
    TRY(LAUNCH(dev, "neighbors_list", tiles, NEIGHBORS(search), false, NEIGHBOR_LISTS(search)));
    TRY(scan_exclusive(search->tools, search->list_start, tiles));
    TRY(buffer_fill(search->list, 1, 0));
    TRY(LAUNCH(dev, "neighbors_check_lists", tiles, search->list_start, search->list));
    TRY(buffer_read(search->list, 0, sizeof overflowed, &overflowed));
    TRY(buffer_read(search->list_start, tiles * sizeof total, sizeof total, &total));
    if (overflowed || total > LIST_LIMIT)
        return fail(device_error(dev), NO_MEMORY,
                    "the neighbour lists of %d particles would have over %d entries; raise "
                    "liquid.spacing",
                    search->grid.count, LIST_LIMIT);
    search->listed = total;
    TRY(buffer_reserve(search->list, total * sizeof total));
    return LAUNCH(dev, "neighbors_list", tiles, NEIGHBORS(search), true, NEIGHBOR_LISTS(search));
}
