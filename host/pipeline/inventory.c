#include "pipeline/inventory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static status list_layers(spindrift_archive *archive, const char *folder, error *err)
{
    struct stat found;
    if (stat(folder, &found) != 0)
        return fail(err, BAD_INPUT, "%s: cannot open: %s; check the path", folder, strerror(errno));
    if (!archive_exists(folder))
        return fail(err, BAD_INPUT,
                    "%s: not an archive, as it holds no " ARCHIVE_SCENE_FILE
                    " and no frames; name the folder that `spindrift run` wrote",
                    folder);
    TRY(path_format(archive->folder, err, "%s", folder));
    for (size_t end = strlen(folder); end > 1 && folder[end - 1] == '/'; end--)
        archive->folder[end - 1] = '\0';
    for (int i = 0; i < LAYER_COUNT; i++) {
        frame_list *frames = &archive->layers[i];
        TRY(archive_list_frames(folder, layer_name_at(i), &frames->numbers, &frames->count, err));
    }
    return OK;
}

status spindrift_archive_open(const char *folder, spindrift_archive **opened, error *err)
{
    *opened = calloc(1, sizeof **opened);
    if (!*opened)
        return fail_host_memory(err);
    status result = list_layers(*opened, folder, err);
    if (result != OK) {
        spindrift_archive_close(*opened);
        *opened = NULL;
    }
    return result;
}

void spindrift_archive_close(spindrift_archive *archive)
{
    for (int i = 0; archive && i < LAYER_COUNT; i++)
        free(archive->layers[i].numbers);
    free(archive);
}

const char *spindrift_archive_layer(const spindrift_archive *archive, size_t index)
{
    for (int i = 0; i < LAYER_COUNT; i++)
        if (archive->layers[i].count > 0 && index-- == 0)
            return layer_name_at(i);
    return NULL;
}

size_t spindrift_archive_frames(const spindrift_archive *archive, const char *layer_name,
                                const int **numbers)
{
    frame_list frames = {0};
    for (int i = 0; i < LAYER_COUNT; i++)
        if (strcmp(layer_name, layer_name_at(i)) == 0)
            frames = archive->layers[i];
    if (numbers)
        *numbers = frames.numbers;
    return frames.count;
}

status inventory_read(const spindrift_archive *archive, int layer_index, int number, host_frame *f,
                      bool *whole, error *err)
{
    const char *layer_name = layer_name_at(layer_index);
    status result = archive_verify_frame(archive->folder, layer_name, number, f, err);
    *whole = result == OK;
    if (result == OK || result == NO_MEMORY)
        return result;
    error cause;
    frame_state state;
    bool refused = archive_probe_frame(archive->folder, layer_name, number, &state, &cause) != OK;
    return refused && result == BAD_INPUT ? result : OK;
}
