#include "base/c_locale.h"
#include "base/text.h"
#include "pipeline/inventory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The public struct, and the text that it points to.
typedef struct finding {
    spindrift_difference shown;
    char dataset_name[DATASET_NAME_LIMIT];
    text words;
} finding;

typedef struct comparison {
    spindrift_archive *archives[2];
    host_frame frames[2];
    finding *found;
} comparison;

// Marks the present frame as the first that differs, and starts the message.
static text *differ(comparison *c, const char *dataset_name)
{
    finding *found = c->found;
    found->shown.differs = true;
    text_add(&found->words, "%s frame %d differs: ", found->shown.layer, found->shown.frame);
    if (dataset_name) {
        snprintf(found->dataset_name, sizeof found->dataset_name, "%s", dataset_name);
        found->shown.dataset = found->dataset_name;
    }
    return &found->words;
}

static double number_at(const dataset *d, size_t index)
{
    switch (d->type) {
    case ELEMENT_U8:
        return ((const uint8_t *)d->data)[index];
    case ELEMENT_I32:
        return ((const int32_t *)d->data)[index];
    case ELEMENT_U64:
        return (double)((const uint64_t *)d->data)[index];
    case ELEMENT_F32:
        return ((const float *)d->data)[index];
    default:
        return ((const double *)d->data)[index];
    }
}

static double distance_at(const dataset *a, const dataset *b, size_t index)
{
    if (a->type != ELEMENT_U64)
        return fabs(number_at(a, index) - number_at(b, index));
    uint64_t x = ((const uint64_t *)a->data)[index], y = ((const uint64_t *)b->data)[index];
    return (double)(x > y ? x - y : y - x);
}

static void add_value(text *to, const dataset *d, size_t index)
{
    if (d->type == ELEMENT_U64)
        text_add(to, "%llu", (unsigned long long)((const uint64_t *)d->data)[index]);
    else
        text_add(to, "%.*g", d->type == ELEMENT_F32 ? 9 : 17, number_at(d, index));
}

// Counts the rows that differ, and gives the index of the first number that does.
static size_t measure(const dataset *a, const dataset *b, spindrift_difference *shown)
{
    size_t size = element_size(a->type), width = (size_t)a->width, first = 0, last_row = SIZE_MAX;
    for (size_t i = 0; i < a->rows * width; i++) {
        if (memcmp((const char *)a->data + i * size, (const char *)b->data + i * size, size) == 0)
            continue;
        first = shown->rows_differing ? first : i;
        shown->rows_differing += i / width != last_row;
        last_row = i / width;
        shown->largest = fmax(shown->largest, distance_at(a, b, i));
    }
    shown->row = first / width;
    return first;
}

static void compare_values(comparison *c, const dataset *a, const dataset *b, bool is_picture)
{
    if (memcmp(a->data, b->data, dataset_bytes(a)) == 0)
        return;
    spindrift_difference *shown = &c->found->shown;
    size_t first = measure(a, b, shown), place = first % (size_t)a->width;
    text *words = differ(c, a->name);
    if (is_picture)
        text_add(words, "pixel %zu of row %zu has %c = ", place / 4, shown->row, "RGBA"[place % 4]);
    else if (a->width > 1)
        text_add(words, "/%s, row %zu, column %zu, is ", a->name, shown->row, place);
    else
        text_add(words, "/%s, row %zu, is ", a->name, shown->row);
    add_value(words, a, first);
    text_add(words, " against ");
    add_value(words, b, first);
    bool has_unit = a->unit[0] && strcmp(a->unit, "1") != 0;
    text_add(words, "; %zu of %zu rows differ, by at most %.6g%s%s", shown->rows_differing, a->rows,
             shown->largest, has_unit ? " " : "", has_unit ? a->unit : "");
}

static void compare_dataset(comparison *c, const char *name)
{
    const dataset *a = frame_find(&c->frames[0], name), *b = frame_find(&c->frames[1], name);
    if (c->found->shown.differs || (!a && !b))
        return;
    if (!a || !b)
        text_add(differ(c, name), "/%s is only in %s", name, c->archives[a ? 0 : 1]->folder);
    else if (a->rows != b->rows)
        text_add(differ(c, name), "/%s has %zu rows against %zu", name, a->rows, b->rows);
    else if (a->type != b->type || a->width != b->width || strcmp(a->unit, b->unit) != 0)
        text_add(differ(c, name), "a row of /%s is %d %s in '%s' against %d %s in '%s'", name,
                 a->width, element_name(a->type), a->unit, b->width, element_name(b->type),
                 b->unit);
    else
        compare_values(c, a, b, false);
}

static void compare_pictures(comparison *c)
{
    dataset pixels[2];
    for (int side = 0; side < 2; side++) {
        const frame_picture *image = &c->frames[side].picture;
        pixels[side] = (dataset){.name = "pixels",
                                 .type = ELEMENT_U8,
                                 .rows = (size_t)image->height,
                                 .width = 4 * image->width,
                                 .data = image->rgba};
    }
    if (pixels[0].rows == pixels[1].rows && pixels[0].width == pixels[1].width)
        compare_values(c, &pixels[0], &pixels[1], true);
    else
        text_add(differ(c, "pixels"), "it is %d x %zu pixels against %d x %zu", pixels[0].width / 4,
                 pixels[0].rows, pixels[1].width / 4, pixels[1].rows);
}

static void compare_attribute(comparison *c, const char *name, double a, double b)
{
    if (c->found->shown.differs || a == b)
        return;
    text *words = differ(c, NULL);
    text_add(words, "its %s is ", name);
    text_add_number(words, a);
    text_add(words, " against ");
    text_add_number(words, b);
}

static void compare_datasets(comparison *c)
{
    const frame_header *a = &c->frames[0].header, *b = &c->frames[1].header;
    if (a->up != b->up)
        text_add(differ(c, NULL), "its up is %c against %c", 'x' + a->up, 'x' + b->up);
    compare_attribute(c, "fps", a->fps, b->fps);
    compare_attribute(c, "time", a->time, b->time);
    compare_attribute(c, "spacing", a->spacing, b->spacing);
    compare_attribute(c, "cell", a->sea.cell, b->sea.cell);
    compare_attribute(c, "band", a->sea.band, b->sea.band);
    for (int k = 0; k < 2; k++)
        compare_attribute(c, "origin", a->sea.origin[k], b->sea.origin[k]);
    for (int k = 0; k < 4; k++)
        compare_attribute(c, "box", a->sea.box[k], b->sea.box[k]);
    compare_dataset(c, "position"); // first, as it says the most
    for (int side = 0; side < 2; side++)
        for (int i = 0; i < c->frames[side].dataset_count; i++) {
            const char *name = c->frames[side].datasets[i].name;
            if (side == 0 ? strcmp(name, "position") != 0 : !frame_find(&c->frames[0], name))
                compare_dataset(c, name);
        }
}

static status compare_frame(comparison *c, int layer_index, int number, error *err)
{
    for (int side = 0; side < 2; side++) {
        bool whole;
        TRY(inventory_read(c->archives[side], layer_index, number, &c->frames[side], &whole, err));
        if (!whole) {
            text_add(differ(c, NULL), "%s", err->message);
            return OK;
        }
    }
    if (layer_holds_pictures(layer_name_at(layer_index)))
        compare_pictures(c);
    else
        compare_datasets(c);
    return OK;
}

static status compare_layer(comparison *c, int layer_index, error *err)
{
    spindrift_difference *shown = &c->found->shown;
    const frame_list *a = &c->archives[0]->layers[layer_index];
    const frame_list *b = &c->archives[1]->layers[layer_index];
    shown->layer = layer_name_at(layer_index);
    for (size_t i = 0; (i < a->count || i < b->count) && !shown->differs; i++) {
        bool in_a = i < a->count && (i >= b->count || a->numbers[i] <= b->numbers[i]);
        bool in_b = i < b->count && (i >= a->count || b->numbers[i] <= a->numbers[i]);
        shown->frame = in_a ? a->numbers[i] : b->numbers[i];
        if (in_a && in_b)
            TRY(compare_frame(c, layer_index, shown->frame, err));
        else
            text_add(differ(c, NULL), "%s is only in %s", a->count && b->count ? "it" : "the layer",
                     c->archives[in_a ? 0 : 1]->folder);
        shown->equal_frames += !shown->differs;
    }
    return OK;
}

static status compare_archives(comparison *c, const char *const folders[2], error *err)
{
    spindrift_difference *shown = &c->found->shown;
    for (int side = 0; side < 2; side++)
        TRY(spindrift_archive_open(folders[side], &c->archives[side], err));
    for (int i = 0; i < LAYER_COUNT && !shown->differs; i++)
        TRY(compare_layer(c, i, err));
    if (!shown->differs) {
        *shown = (spindrift_difference){.equal_frames = shown->equal_frames};
        text_add(&c->found->words, "the same data in %zu frame%s", shown->equal_frames,
                 shown->equal_frames == 1 ? "" : "s");
    }
    shown->message = text_string(&c->found->words);
    return text_status(&c->found->words, err);
}

status spindrift_diff(const char *folder, const char *other_folder, spindrift_difference **found,
                      error *err)
{
    *found = NULL;
    comparison c = {.found = calloc(1, sizeof *c.found)};
    if (!c.found)
        return fail_host_memory(err);
    locale_t outer = c_locale_enter();
    status result = compare_archives(&c, (const char *const[]){folder, other_folder}, err);
    c_locale_leave(outer);
    for (int side = 0; side < 2; side++) {
        frame_free(&c.frames[side]);
        spindrift_archive_close(c.archives[side]);
    }
    if (result == OK)
        *found = &c.found->shown;
    else
        spindrift_difference_free(&c.found->shown);
    return result;
}

void spindrift_difference_free(spindrift_difference *difference)
{
    if (difference)
        text_free(&((finding *)difference)->words);
    free(difference);
}
