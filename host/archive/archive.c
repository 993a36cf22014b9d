// Whole frames of either kind. Their names and folders are in folder.c.
#include "archive/archive.h"

#include "archive/layers.h"
#include "archive/picture.h"
#include "archive/reader.h"
#include "archive/store.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

status archive_write_frame(const char *folder, const host_frame *f, bool compress, error *err)
{
    char path[PATH_LIMIT];
    TRY(path_format(path, err, "%s/%s", folder, f->header.layer));
    TRY(folder_create(path, err));
    TRY(archive_frame_path(path, folder, f->header.layer, f->header.number, err));
    if (layer_holds_pictures(f->header.layer))
        return picture_write(path, &f->picture, err);
    return store_frame(path, f, compress, err);
}

static status check_contents(const char *path, const frame_contents *found, const char *layer_name,
                             int number, error *err)
{
    if (strcmp(found->header.layer, layer_name) != 0 || found->header.number != number)
        return fail_damaged(err, path, "it holds frame %d of %s, which is not what its name says",
                            found->header.number, found->header.layer);
    return layer_check_shapes(path, layer_name, found->datasets, found->dataset_count, err);
}

static status open_checked(const char *path, const char *layer_name, int number,
                           frame_reader **reader, bool *damaged, error *err)
{
    TRY(reader_try_open(path, reader, damaged, err));
    status result = check_contents(path, reader_contents(*reader), layer_name, number, err);
    if (result != OK) {
        *damaged = true;
        reader_close(*reader);
        *reader = NULL;
    }
    return result;
}

status archive_open_frame(const char *folder, const char *layer_name, int number,
                          frame_reader **reader, error *err)
{
    char path[PATH_LIMIT];
    bool damaged;
    *reader = NULL;
    TRY(archive_frame_path(path, folder, layer_name, number, err));
    return open_checked(path, layer_name, number, reader, &damaged, err);
}

static status read_frame(const char *folder, const char *layer_name, int number, bool with_resume,
                         bool with_view, host_frame *f, error *err)
{
    char path[PATH_LIMIT];
    TRY(archive_frame_path(path, folder, layer_name, number, err));
    if (layer_holds_pictures(layer_name)) {
        frame_header header = {.number = number};
        snprintf(header.layer, sizeof header.layer, "%s", layer_name);
        frame_reset(f, &header);
        return picture_read(path, f, err);
    }
    frame_reader *reader;
    TRY(archive_open_frame(folder, layer_name, number, &reader, err));
    status result = reader_read_all(reader, with_resume, f, err);
    if (result == OK && with_view)
        result = reader_check_view(reader, err);
    reader_close(reader);
    return result == OK ? layer_check_values(path, f, err) : result;
}

status archive_read_frame(const char *folder, const char *layer_name, int number, bool with_resume,
                          host_frame *f, error *err)
{
    return read_frame(folder, layer_name, number, with_resume, false, f, err);
}

status archive_verify_frame(const char *folder, const char *layer_name, int number, host_frame *f,
                            error *err)
{
    return read_frame(folder, layer_name, number, true, true, f, err);
}

status archive_probe_frame(const char *folder, const char *layer_name, int number,
                           frame_state *state, error *err)
{
    char path[PATH_LIMIT];
    TRY(archive_frame_path(path, folder, layer_name, number, err));
    *state = FRAME_MISSING;
    if (access(path, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR))
        return OK;
    bool damaged;
    int width, height;
    frame_reader *reader = NULL;
    status result = layer_holds_pictures(layer_name)
                        ? picture_probe(path, &width, &height, &damaged, err)
                        : open_checked(path, layer_name, number, &reader, &damaged, err);
    reader_close(reader);
    *state = result == OK ? FRAME_WHOLE : FRAME_DAMAGED;
    return damaged ? OK : result;
}
