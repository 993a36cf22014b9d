#include "primitives/primitives.h"

#include "device/launch.h"
#include "primitives/sizes.h"

#include <string.h>

enum {
    SHORTEST_SPAN = 16384,       // values; less is not worth another thread's time
    SERIAL_SCAN_LIMIT = 1 << 17, // values that one thread scans faster than two launches do
    CPU_ITEM_SPAN = 1024,
    LOW_DIGIT_BITS = 11 // the most for a pass whose writes scatter widely
};

static size_t divide_up(size_t count, size_t size)
{
    return (count + size - 1) / size;
}

static size_t clamp_size(size_t value, size_t low, size_t high)
{
    if (value < low)
        return low;
    return value > high ? high : value;
}

status primitives_create(workspace *owner, primitives *tools)
{
    *tools = (primitives){.dev = workspace_device(owner)};
    const device_info *info = device_describe(tools->dev);
    // llvmpipe cuts a work-item's loops short after 65,535 turns, and the CPU forms take more.
    tools->grouped = info->lanes == 1 || info->is_gpu || strstr(info->name, "llvmpipe");
    TRY(buffer_create(owner, "partial sums", 0, &tools->sums));
    TRY(buffer_create(owner, "digit histogram", 0, &tools->histogram));
    TRY(buffer_create(owner, "spare keys", 0, &tools->spare_keys));
    return buffer_create(owner, "spare order", 0, &tools->spare_order);
}

// How the CPU forms share values among threads.
typedef struct split {
    size_t parts, span;
} split;

static split split_among_threads(const primitives *tools, size_t count)
{
    size_t most = 4 * (size_t)device_describe(tools->dev)->compute_units;
    size_t parts = clamp_size(count / SHORTEST_SPAN, 1, most);
    return (split){parts, divide_up(count, parts)};
}

static status scan_serially(primitives *tools, buffer *values, size_t count)
{
    split work = count > SERIAL_SCAN_LIMIT ? split_among_threads(tools, count) : (split){1, count};
    TRY(buffer_reserve(tools->sums, work.parts * sizeof(uint32_t)));
    TRY(LAUNCH(tools->dev, "serial_sum", work.parts - 1, values, count, work.span, tools->sums));
    return LAUNCH(tools->dev, "serial_scan", work.parts, values, count, work.span, tools->sums);
}

static status scan_in_groups(primitives *tools, buffer *values, size_t count)
{
    device *dev = tools->dev;
    size_t blocks = divide_up(count + 1, SCAN_BLOCK);
    TRY(buffer_reserve(tools->sums, (blocks + 1) * sizeof(uint32_t)));
    if (blocks <= 4)
        return LAUNCH(dev, "grouped_scan", GROUP_SIZE, values, count, blocks, NULL, false);
    TRY(LAUNCH(dev, "grouped_sum", blocks * GROUP_SIZE, values, count, tools->sums));
    TRY(LAUNCH(dev, "grouped_scan", GROUP_SIZE, tools->sums, blocks,
               divide_up(blocks + 1, SCAN_BLOCK), NULL, false));
    return LAUNCH(dev, "grouped_scan", blocks * GROUP_SIZE, values, count, 1, tools->sums, true);
}

status scan_exclusive(primitives *tools, buffer *values, size_t count)
{
    return tools->grouped ? scan_in_groups(tools, values, count)
                          : scan_serially(tools, values, count);
}

// A sort under way. Each pass reads the first of each pair of buffers, and writes the second.
typedef struct sorting {
    primitives *tools;
    buffer *keys[2], *order[2];
    size_t count;
    int passes;
} sorting;

static void end_pass(sorting *s)
{
    *s = (sorting){
        s->tools, {s->keys[1], s->keys[0]}, {s->order[1], s->order[0]}, s->count, s->passes + 1};
}

static status grouped_pass(sorting *s, int shift)
{
    primitives *tools = s->tools;
    size_t items = divide_up(s->count, SORT_BLOCK) * GROUP_SIZE;
    TRY(buffer_reserve(tools->histogram, (items + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(tools->dev, "grouped_count_digits", items, s->keys[0], s->count, shift,
               tools->histogram));
    TRY(scan_exclusive(tools, tools->histogram, items));
    TRY(LAUNCH(tools->dev, "grouped_place_keys", items, s->keys[0], s->order[0], s->passes > 0,
               s->count, shift, tools->histogram, s->keys[1], s->order[1]));
    end_pass(s);
    return OK;
}

static status serial_pass(sorting *s, split work, int shift, int bits)
{
    primitives *tools = s->tools;
    size_t entries = work.parts << bits;
    int digits = 1 << bits;
    TRY(buffer_reserve(tools->histogram, (entries + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(tools->dev, "serial_count_digits", work.parts, s->keys[0], s->count, work.span,
               shift, digits, tools->histogram));
    TRY(scan_exclusive(tools, tools->histogram, entries));
    TRY(LAUNCH(tools->dev, "serial_place_keys", work.parts, s->keys[0],
               s->passes > 0 ? s->order[0] : NULL, s->count, work.span, shift, digits,
               tools->histogram, s->keys[1], s->order[1]));
    end_pass(s);
    return OK;
}

// The top two digits go highest first, so that nearly sorted keys stream through memory. They span
// only a few values for each key; any bits below them are sorted beforehand, lowest first.
static status sort_serially(sorting *s, int bits)
{
    split work = split_among_threads(s->tools, s->count);
    if (bits <= LOW_DIGIT_BITS)
        return serial_pass(s, work, 0, bits);
    int top = LOW_DIGIT_BITS;
    while (top < bits && top < 2 * SERIAL_DIGIT_BITS && (size_t)1 << top < 16 * s->count)
        top++;
    int low = bits - top, middle = top / 2, high = top - middle;
    for (int shift = 0; shift < low; shift += LOW_DIGIT_BITS)
        TRY(serial_pass(s, work, shift,
                        low - shift < LOW_DIGIT_BITS ? low - shift : LOW_DIGIT_BITS));
    TRY(serial_pass(s, work, low + middle, high));
    TRY(LAUNCH(s->tools->dev, "serial_sort_buckets", work.parts, s->keys[0], s->order[0],
               s->tools->histogram, 1 << high, low, 1 << middle, s->keys[1], s->order[1]));
    end_pass(s);
    return OK;
}

status sort_by_key(primitives *tools, buffer *keys, buffer *order, size_t count, int bits)
{
    if (bits < 0 || bits > 32)
        return fail(device_error(tools->dev), FAILED, "a sort key has 0 to 32 bits, not %d", bits);
    if (count == 0)
        return OK;
    TRY(buffer_reserve(tools->spare_keys, count * sizeof(uint32_t)));
    TRY(buffer_reserve(tools->spare_order, count * sizeof(uint32_t)));
    sorting s = {tools, {keys, tools->spare_keys}, {order, tools->spare_order}, count, 0};
    if (tools->grouped)
        for (int shift = 0; shift == 0 || shift < bits; shift += GROUP_DIGIT_BITS)
            TRY(grouped_pass(&s, shift));
    else
        TRY(sort_serially(&s, bits));
    if (s.passes % 2 == 0)
        return OK;
    // The caller's buffers must not shrink: they may have padding past `count`.
    TRY(buffer_copy(keys, 0, tools->spare_keys, 0, count * sizeof(uint32_t)));
    return buffer_copy(order, 0, tools->spare_order, 0, count * sizeof(uint32_t));
}

size_t item_span(const device *dev)
{
    return device_describe(dev)->lanes == 1 ? 1 : CPU_ITEM_SPAN;
}

status gather_rows(device *dev, buffer *target, const buffer *source, const buffer *order,
                   size_t count, size_t row_bytes)
{
    size_t span = item_span(dev);
    return LAUNCH(dev, "gather_rows", divide_up(count, span), target, source, order, count, span,
                  row_bytes);
}

status summarize_vectors(primitives *tools, const buffer *vectors, size_t count, buffer *summary)
{
    device *dev = tools->dev;
    split work = split_among_threads(tools, count);
    size_t parts = tools->grouped ? clamp_size(count / SCAN_BLOCK, 1, GROUP_SIZE) : work.parts;
    TRY(buffer_reserve(tools->sums, parts * sizeof(vector_summary)));
    if (tools->grouped) {
        TRY(LAUNCH(dev, "grouped_summarize", parts * GROUP_SIZE, vectors, count, tools->sums));
        return LAUNCH(dev, "grouped_merge_summaries", GROUP_SIZE, tools->sums, parts, summary);
    }
    TRY(LAUNCH(dev, "serial_summarize", parts, vectors, count, work.span, tools->sums));
    return LAUNCH(dev, "serial_merge_summaries", 1, tools->sums, parts, summary);
}

status scan_and_total(primitives *tools, buffer *values, size_t count, size_t *total)
{
    uint32_t sum = 0;
    TRY(scan_exclusive(tools, values, count));
    TRY(buffer_read(values, count * sizeof sum, sizeof sum, &sum));
    *total = sum;
    return OK;
}
