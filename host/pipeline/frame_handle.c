// One open frame, as C programs see it.
#include "pipeline/frame_handle.h"

#include "pipeline/inventory.h"

#include <stdlib.h>
#include <string.h>

struct spindrift_frame {
    spindrift_frame_info info;
    size_t dataset_count;
    spindrift_dataset datasets[DATASET_LIMIT];
    void *data[DATASET_LIMIT]; // those that are in memory; owned only where there is a reader
    frame_reader *reader;      // NULL for a picture, and for a frame that is lent
    host_frame decoded;        // holds the picture
    bool is_lent;
};

static void describe_picture(spindrift_frame *frame, const host_frame *held)
{
    size_t rows = (size_t)held->picture.height;
    size_t width = 4 * (size_t)held->picture.width;
    frame->info =
        (spindrift_frame_info){.layer = held->header.layer, .number = held->header.number};
    frame->data[0] = held->picture.rgba;
    frame->datasets[frame->dataset_count++] =
        (spindrift_dataset){"pixels", element_name(ELEMENT_U8), "sRGB", rows, width, rows * width};
}

static void describe_datasets(spindrift_frame *frame, const frame_header *header,
                              const dataset *list, int count)
{
    frame->info = (spindrift_frame_info){.layer = header->layer,
                                         .number = header->number,
                                         .time = header->time,
                                         .fps = header->fps,
                                         .spacing = header->spacing,
                                         .up = (char)('x' + header->up),
                                         .origin = {header->sea.origin[0], header->sea.origin[1]},
                                         .cell = header->sea.cell};
    for (const dataset *d = list; d < list + count; d++)
        frame->datasets[frame->dataset_count++] = (spindrift_dataset){
            d->name, element_name(d->type), d->unit, d->rows, (size_t)d->width, dataset_bytes(d)};
}

status frame_lend(const host_frame *held, spindrift_receiver receiver, void *context, error *err)
{
    spindrift_frame lent = {.is_lent = true};
    if (layer_holds_pictures(held->header.layer))
        describe_picture(&lent, held);
    else
        describe_datasets(&lent, &held->header, held->datasets, held->dataset_count);
    for (int i = 0; i < held->dataset_count; i++)
        lent.data[i] = held->datasets[i].data;
    error theirs = {.message = "the receiver gave no reason"};
    status result = receiver(context, &lent, &theirs);
    if (result == OK)
        return OK;
    return fail(err, result, "%s, frame %d: %.1900s", held->header.layer, held->header.number,
                theirs.message);
}

static status open_picture(spindrift_frame *frame, const char *folder, const char *layer_name,
                           int number, error *err)
{
    TRY(archive_read_frame(folder, layer_name, number, false, &frame->decoded, err));
    describe_picture(frame, &frame->decoded);
    frame->info.number = number;
    return OK;
}

static status open_datasets(spindrift_frame *frame, const char *folder, const char *layer_name,
                            int number, error *err)
{
    TRY(archive_open_frame(folder, layer_name, number, &frame->reader, err));
    const frame_contents *found = reader_contents(frame->reader);
    describe_datasets(frame, &found->header, found->datasets, found->dataset_count);
    frame->info.number = number;
    return OK;
}

status spindrift_frame_open(const spindrift_archive *archive, const char *layer_name, int number,
                            spindrift_frame **opened, error *err)
{
    *opened = calloc(1, sizeof **opened);
    if (!*opened)
        return fail_host_memory(err);
    status result = layer_holds_pictures(layer_name)
                        ? open_picture(*opened, archive->folder, layer_name, number, err)
                        : open_datasets(*opened, archive->folder, layer_name, number, err);
    if (result != OK) {
        spindrift_frame_close(*opened);
        *opened = NULL;
    }
    return result;
}

void spindrift_frame_close(spindrift_frame *frame)
{
    if (!frame || frame->is_lent)
        return;
    for (size_t i = 0; frame->reader && i < frame->dataset_count; i++)
        free(frame->data[i]);
    reader_close(frame->reader);
    frame_free(&frame->decoded);
    free(frame);
}

const spindrift_frame_info *spindrift_frame_describe(const spindrift_frame *frame)
{
    return &frame->info;
}

const spindrift_dataset *spindrift_frame_dataset(const spindrift_frame *frame, size_t index)
{
    return index < frame->dataset_count ? &frame->datasets[index] : NULL;
}

const spindrift_dataset *spindrift_frame_find(const spindrift_frame *frame, const char *name)
{
    for (size_t i = 0; i < frame->dataset_count; i++)
        if (strcmp(frame->datasets[i].name, name + (name[0] == '/')) == 0)
            return &frame->datasets[i];
    return NULL;
}

static status find_index(const spindrift_frame *frame, const char *name, size_t *index, error *err)
{
    const spindrift_dataset *found = spindrift_frame_find(frame, name);
    if (!found)
        return fail(err, BAD_INPUT,
                    "%s frame %d has no dataset '%s'; spindrift_frame_dataset lists them",
                    frame->info.layer, frame->info.number, name);
    *index = (size_t)(found - frame->datasets);
    return OK;
}

status spindrift_frame_read(spindrift_frame *frame, const char *name, void *data, size_t capacity,
                            error *err)
{
    size_t index = 0;
    TRY(find_index(frame, name, &index, err));
    const spindrift_dataset *found = &frame->datasets[index];
    if (capacity < found->bytes)
        return fail(err, BAD_INPUT, "%s frame %d: /%s needs %zu bytes, not %zu; give it more room",
                    frame->info.layer, frame->info.number, found->name, found->bytes, capacity);
    if (!frame->data[index])
        return reader_read(frame->reader, &reader_contents(frame->reader)->datasets[index], data,
                           err);
    if (found->bytes > 0)
        memcpy(data, frame->data[index], found->bytes);
    return OK;
}

status spindrift_frame_data(spindrift_frame *frame, const char *name, const void **data, error *err)
{
    size_t index = 0;
    *data = NULL;
    TRY(find_index(frame, name, &index, err));
    if (!frame->data[index]) {
        size_t bytes = frame->datasets[index].bytes;
        void *room = malloc(bytes + 1);
        status result =
            room ? spindrift_frame_read(frame, name, room, bytes, err) : fail_host_memory(err);
        if (result != OK) {
            free(room);
            return result;
        }
        frame->data[index] = room;
    }
    *data = frame->data[index];
    return OK;
}
