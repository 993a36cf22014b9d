#include "pipeline/transfer.h"

#include "stage/ocean.h"
#include "stage/solids.h"

#include "device/launch.h"

#include <stdio.h>
#include <string.h>

enum { WORDS_PER_ITEM = 8 }; // as in cl/pipeline/finite.cl

typedef struct table_set {
    const particles *tables[3 + CARRIED_LIMIT];
} table_set;

static table_set tables_of(const layer *frame)
{
    table_set all = {{&frame->points, &frame->triangles, &frame->samples}};
    for (int i = 0; i < CARRIED_LIMIT; i++)
        all.tables[3 + i] = &frame->carried[i];
    return all;
}

static status search_table(const particles *table, size_t first_slot, buffer *scratch, device *dev)
{
    for (int i = 0; i < table->column_count; i++) {
        const column *c = &table->columns[i];
        size_t words = c->type == ELEMENT_F32 ? table->count * (size_t)c->width : 0;
        TRY(LAUNCH(dev, "pipeline_find_not_finite", (words + WORDS_PER_ITEM - 1) / WORDS_PER_ITEM,
                   c->data, words, scratch, first_slot + (size_t)i));
    }
    return OK;
}

status layer_check_finite(const layer *source, buffer *scratch, device *dev)
{
    table_set all = tables_of(source);
    uint32_t first_bad[COUNT_OF(all.tables) * COLUMN_LIMIT];
    TRY(buffer_reserve(scratch, sizeof first_bad));
    TRY(buffer_fill(scratch, COUNT_OF(first_bad), UINT32_MAX));
    for (size_t i = 0; i < COUNT_OF(all.tables); i++)
        TRY(search_table(all.tables[i], i * COLUMN_LIMIT, scratch, dev));
    TRY(buffer_read(scratch, 0, sizeof first_bad, first_bad));
    for (size_t slot = 0; slot < COUNT_OF(first_bad); slot++) {
        if (first_bad[slot] == UINT32_MAX)
            continue;
        const column *c = &all.tables[slot / COLUMN_LIMIT]->columns[slot % COLUMN_LIMIT];
        return fail(device_error(dev), FAILED,
                    "%s is not finite in row %u, so the frame was not written; look for extreme "
                    "sizes or speeds in the scene, and report it if there are none",
                    c->name, first_bad[slot] / (unsigned)c->width);
    }
    return OK;
}

static status store_rows(const particles *table, const char *prefix, size_t first, size_t rows,
                         host_frame *target, error *err)
{
    for (int i = 0; i < table->column_count; i++) {
        const column *c = &table->columns[i];
        size_t row_bytes = element_size(c->type) * (size_t)c->width;
        char name[DATASET_NAME_LIMIT];
        void *data = NULL;
        snprintf(name, sizeof name, "%s%s", prefix, c->name);
        TRY(frame_add(target, name, c->unit, c->type, rows, c->width, &data, err));
        TRY(buffer_read(c->data, first * row_bytes, rows * row_bytes, data));
    }
    return OK;
}

static status store_counter(const counter *c, host_frame *target, error *err)
{
    char name[DATASET_NAME_LIMIT];
    void *data = NULL;
    snprintf(name, sizeof name, "resume/%s", c->name);
    TRY(frame_add(target, name, "1", ELEMENT_U64, 1, 1, &data, err));
    memcpy(data, &c->value, sizeof c->value);
    return OK;
}

static status store_picture(const picture *image, host_frame *target, error *err)
{
    uint8_t *rgba = NULL;
    TRY(frame_add_picture(target, image->width, image->height, &rgba, err));
    return buffer_read(image->rgba, 0, (size_t)image->width * (size_t)image->height * 4, rgba);
}

static frame_sea sea_to_store(const sea_grid *sea)
{
    return (frame_sea){{sea->origin[0], sea->origin[1]},
                       sea->cell,
                       {sea->box_min[0], sea->box_min[1], sea->box_max[0], sea->box_max[1]},
                       sea->band};
}

static sea_grid stored_sea(const host_frame *source)
{
    const frame_sea *sea = &source->header.sea;
    const dataset *height = frame_find(source, SEA_HEIGHT);
    if (sea->cell == 0 || !height)
        return (sea_grid){0};
    return (sea_grid){.origin = {(float)sea->origin[0], (float)sea->origin[1]},
                      .cell = (float)sea->cell,
                      .size = {(int)height->rows, height->width},
                      .up = source->header.up,
                      .box_min = {(float)sea->box[0], (float)sea->box[1]},
                      .box_max = {(float)sea->box[2], (float)sea->box[3]},
                      .band = (float)sea->band};
}

status layer_store(const layer *source, host_frame *target, error *err)
{
    if (source->image.rgba)
        return store_picture(&source->image, target, err);
    target->header.sea = sea_to_store(&source->sea);
    size_t shallow = source->points.count - source->deep_count;
    TRY(store_rows(&source->points, "", 0, shallow, target, err));
    TRY(store_rows(&source->triangles, "", 0, source->triangles.count, target, err));
    TRY(store_rows(&source->samples, "", 0, source->samples.count, target, err));
    for (int i = 0; i < CARRIED_LIMIT; i++)
        TRY(store_rows(&source->carried[i], "", 0, source->carried[i].count, target, err));
    for (int i = 0; i < source->counter_count; i++)
        TRY(store_counter(&source->counters[i], target, err));
    if (source->deep_count > 0)
        TRY(store_rows(&source->points, "deep/", shallow, source->deep_count, target, err));
    return OK;
}

static status find_dataset(const host_frame *source, const char *prefix, const column *like,
                           size_t rows, const dataset **found, error *err)
{
    char name[DATASET_NAME_LIMIT];
    snprintf(name, sizeof name, "%s%s", prefix, like->name);
    *found = frame_find(source, name);
    if (*found && (*found)->type == like->type && (*found)->width == like->width &&
        (*found)->rows == rows)
        return OK;
    return fail(err, BAD_INPUT, "/%s %s; delete the file, and run its stage again", name,
                *found ? "has the wrong type or shape" : "is missing");
}

static status load_rows(particles *table, const char *prefix, size_t first, size_t rows,
                        const host_frame *source, error *err)
{
    for (int i = 0; i < table->column_count; i++) {
        const dataset *d = NULL;
        TRY(find_dataset(source, prefix, &table->columns[i], rows, &d, err));
        TRY(buffer_write(table->columns[i].data, first * dataset_row_bytes(d), dataset_bytes(d),
                         d->data));
    }
    return OK;
}

static size_t rows_of(const host_frame *source, const char *name)
{
    const dataset *d = frame_find(source, name);
    return d ? d->rows : 0;
}

static status load_table(particles *table, const host_frame *source, error *err)
{
    if (table->column_count == 0)
        return OK;
    TRY(particles_resize(table, rows_of(source, table->columns[0].name)));
    return load_rows(table, "", 0, table->count, source, err);
}

status layer_load(layer *target, const host_frame *source, error *err)
{
    sea_grid sea = stored_sea(source);
    if (target->sea.size[0] && target->sea.size[0] != sea.size[0])
        return fail(err, BAD_INPUT,
                    "/" SEA_HEIGHT
                    " has the wrong shape; delete the file, and run its stage again");
    target->sea = sea;
    size_t shallow = rows_of(source, "position");
    target->deep_count = rows_of(source, "deep/position");
    TRY(particles_resize(&target->points, shallow + target->deep_count));
    TRY(load_rows(&target->points, "", 0, shallow, source, err));
    if (target->deep_count > 0)
        TRY(load_rows(&target->points, "deep/", shallow, target->deep_count, source, err));
    TRY(particles_resize(&target->triangles, rows_of(source, "triangles")));
    TRY(load_rows(&target->triangles, "", 0, target->triangles.count, source, err));
    TRY(load_table(&target->samples, source, err));
    for (int i = 0; i < CARRIED_LIMIT; i++)
        TRY(load_table(&target->carried[i], source, err));
    for (int i = 0; i < target->counter_count; i++) {
        counter *c = &target->counters[i];
        const dataset *d = NULL;
        column like = {.name = c->name, .type = ELEMENT_U64, .width = 1};
        TRY(find_dataset(source, "resume/", &like, 1, &d, err));
        memcpy(&c->value, d->data, sizeof c->value);
    }
    return OK;
}

// NULL for a dataset that no later stage reads.
static particles *table_for(layer *target, const host_frame *source, const dataset *d)
{
    if (source->header.sea.cell > 0)
        return strchr(d->name, '/') ? NULL : &target->samples;
    if (strcmp(d->name, "triangles") == 0)
        return &target->triangles;
    if (strcmp(d->name, OLD_POSITION_COLUMN) == 0)
        return &target->points;
    if (strncmp(d->name, "potentials/", strlen("potentials/")) == 0 ||
        strncmp(d->name, "bubbles/", strlen("bubbles/")) == 0 ||
        strncmp(d->name, POSE_COLUMN, strlen(POSE_COLUMN)) == 0)
        return &target->samples;
    return strchr(d->name, '/') || d->rows != rows_of(source, "position") ? NULL : &target->points;
}

status layer_shape_like(layer *target, const host_frame *source, arena *names, error *err)
{
    target->sea = stored_sea(source);
    for (int i = 0; i < source->dataset_count; i++) {
        const dataset *d = &source->datasets[i];
        particles *table = table_for(target, source, d);
        if (!table)
            continue;
        const char *name = arena_copy(names, d->name, strlen(d->name));
        const char *unit = arena_copy(names, d->unit, strlen(d->unit));
        if (!name || !unit)
            return fail_host_memory(err);
        TRY(particles_add_column(table, name, unit, d->type, d->width, NULL));
    }
    return OK;
}
