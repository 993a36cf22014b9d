#include "archive/frame.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void frame_reset(host_frame *f, const frame_header *header)
{
    f->header = *header;
    f->dataset_count = 0;
    f->picture.width = f->picture.height = 0;
}

void frame_free(host_frame *f)
{
    for (int i = 0; i < DATASET_LIMIT; i++)
        free(f->datasets[i].data);
    free(f->picture.rgba);
    memset(f, 0, sizeof *f);
}

status memory_reserve(void **data, size_t *capacity, size_t bytes, error *err)
{
    if (*data && bytes <= *capacity)
        return OK;
    // Spare pages cost nothing until they are used, and save faulting in a new block every frame.
    size_t wanted = bytes + bytes / 2 + 64;
    free(*data);
    *data = malloc(wanted);
    *capacity = *data ? wanted : 0;
    return *data ? OK : fail_host_memory(err);
}

const dataset *dataset_find(const dataset *list, int count, const char *name)
{
    for (int i = 0; i < count; i++)
        if (strcmp(list[i].name, name) == 0)
            return &list[i];
    return NULL;
}

// The next free slot, holding the memory that a dataset of this name had in an earlier frame.
static dataset *recycle_slot(host_frame *f, const char *name)
{
    dataset *next = &f->datasets[f->dataset_count];
    const dataset *earlier = dataset_find(next, DATASET_LIMIT - f->dataset_count, name);
    if (earlier && earlier != next) {
        dataset displaced = *next;
        *next = *earlier;
        next[earlier - next] = displaced;
    }
    return next;
}

status frame_add(host_frame *f, const char *name, const char *unit, element type, size_t rows,
                 int width, void **data, error *err)
{
    bool named_well = name[0] && strlen(name) < DATASET_NAME_LIMIT && strlen(unit) < LABEL_LIMIT;
    if (!named_well || frame_find(f, name))
        return fail(err, FAILED,
                    "/%s: a dataset needs a name of its own under %d bytes and a unit under %d",
                    name, DATASET_NAME_LIMIT, LABEL_LIMIT);
    if (f->dataset_count == DATASET_LIMIT || rows > ROW_LIMIT || width < 1 || width > WIDTH_LIMIT)
        return fail(err, FAILED, "/%s: a frame holds at most %d datasets of %d rows of %d numbers",
                    name, DATASET_LIMIT, ROW_LIMIT, WIDTH_LIMIT);
    dataset *d = recycle_slot(f, name);
    snprintf(d->name, sizeof d->name, "%s", name);
    snprintf(d->unit, sizeof d->unit, "%s", unit);
    d->type = type;
    d->rows = rows;
    d->width = width;
    TRY(memory_reserve(&d->data, &d->capacity, dataset_bytes(d), err));
    f->dataset_count++;
    *data = d->data;
    return OK;
}

status frame_add_picture(host_frame *f, int width, int height, uint8_t **rgba, error *err)
{
    if (width < 1 || height < 1 || width > PICTURE_SIDE_LIMIT || height > PICTURE_SIDE_LIMIT)
        return fail(err, BAD_INPUT, "a picture of %d by %d pixels; use sides from 1 to %d", width,
                    height, PICTURE_SIDE_LIMIT);
    void *memory = f->picture.rgba;
    status result =
        memory_reserve(&memory, &f->picture.capacity, (size_t)width * (size_t)height * 4, err);
    *rgba = f->picture.rgba = memory;
    TRY(result);
    f->picture.width = width;
    f->picture.height = height;
    return OK;
}

const char *element_name(element type)
{
    static const char *const names[] = {[ELEMENT_U8] = "uint8",
                                        [ELEMENT_I32] = "int32",
                                        [ELEMENT_U64] = "uint64",
                                        [ELEMENT_F32] = "float32",
                                        [ELEMENT_F64] = "float64"};
    return names[type];
}
