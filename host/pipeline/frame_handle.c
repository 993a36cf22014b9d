// One open frame, as C programs see it.
#include "pipeline/inventory.h"

#include <stdlib.h>
#include <string.h>

struct spindrift_frame {
    spindrift_frame_info info;
    size_t dataset_count;
    spindrift_dataset datasets[DATASET_LIMIT];
    frame_reader *reader; // NULL for a picture
    host_frame decoded;   // holds the picture
};

static status open_picture(spindrift_frame *frame, const char *folder, const char *layer_name,
                           int number, error *err)
{
    TRY(archive_read_frame(folder, layer_name, number, false, &frame->decoded, err));
    size_t rows = (size_t)frame->decoded.picture.height;
    size_t width = 4 * (size_t)frame->decoded.picture.width;
    frame->info = (spindrift_frame_info){.layer = frame->decoded.header.layer, .number = number};
    frame->datasets[frame->dataset_count++] =
        (spindrift_dataset){"pixels", element_name(ELEMENT_U8), "sRGB", rows, width, rows * width};
    return OK;
}

static status open_datasets(spindrift_frame *frame, const char *folder, const char *layer_name,
                            int number, error *err)
{
    TRY(archive_open_frame(folder, layer_name, number, &frame->reader, err));
    const frame_contents *found = reader_contents(frame->reader);
    frame->info =
        (spindrift_frame_info){.layer = found->header.layer,
                               .number = number,
                               .time = found->header.time,
                               .fps = found->header.fps,
                               .spacing = found->header.spacing,
                               .up = (char)('x' + found->header.up),
                               .origin = {found->header.sea.origin[0], found->header.sea.origin[1]},
                               .cell = found->header.sea.cell};
    for (const dataset *d = found->datasets; d < found->datasets + found->dataset_count; d++)
        frame->datasets[frame->dataset_count++] = (spindrift_dataset){
            d->name, element_name(d->type), d->unit, d->rows, (size_t)d->width, dataset_bytes(d)};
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
    if (!frame)
        return;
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

status spindrift_frame_read(spindrift_frame *frame, const char *name, void *data, size_t capacity,
                            error *err)
{
    const spindrift_dataset *found = spindrift_frame_find(frame, name);
    if (!found)
        return fail(err, BAD_INPUT,
                    "%s frame %d has no dataset '%s'; spindrift_frame_dataset lists them",
                    frame->info.layer, frame->info.number, name);
    if (capacity < found->bytes)
        return fail(err, BAD_INPUT, "%s frame %d: /%s needs %zu bytes, not %zu; give it more room",
                    frame->info.layer, frame->info.number, found->name, found->bytes, capacity);
    if (!frame->reader) {
        memcpy(data, frame->decoded.picture.rgba, found->bytes);
        return OK;
    }
    const dataset *stored = &reader_contents(frame->reader)->datasets[found - frame->datasets];
    return reader_read(frame->reader, stored, data, err);
}
