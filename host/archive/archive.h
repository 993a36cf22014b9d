// The archive as a folder: where frames lie, and writing, reading, listing and removing them.
// Every call may be made from any thread. `render` holds PNG files, and every other layer HDF5.
#pragma once

#include "archive/reader.h"
#include "base/files.h"

#define ARCHIVE_SCENE_FILE "scene.yaml"
#define ARCHIVE_LOG_FILE "log.jsonl"
#define ARCHIVE_SHEET_FILE "contact-sheet.png"
#define ARCHIVE_PREVIEW_FILE "preview.png"
#define ARCHIVE_RECORD_FILE "settings.txt" // in each layer's folder

// Whether the folder holds a scene.yaml or a frame of any layer.
bool archive_exists(const char *folder);

// FOLDER/LAYER/LAYER.0001.hdf or .png, into `path[PATH_LIMIT]`. Frame numbers start at 0.
status archive_frame_path(char *path, const char *folder, const char *layer_name, int number,
                          error *err);

// The numbers of a layer's frames, ascending, which the caller frees. None if it has no folder.
status archive_list_frames(const char *folder, const char *layer_name, int **numbers, size_t *count,
                           error *err);

// Writes the frame that the header names: a temporary file, fsync, rename. Makes the layer's
// folder. A value that is not finite gives FAILED, with frame, dataset and row, and no file.
status archive_write_frame(const char *folder, const host_frame *f, bool compress, error *err);

// Reads a frame into `f`, with /resume or without it. It checks the header against the file's name,
// the layer's required datasets and their lengths, every checksum, and that all values are finite.
// A fault gives BAD_INPUT. (archive/reader.h reads single datasets into memory of your own.)
status archive_read_frame(const char *folder, const char *layer_name, int number, bool with_resume,
                          host_frame *f, error *err);

// The same with /resume, and it checks /VTKHDF too.
status archive_verify_frame(const char *folder, const char *layer_name, int number, host_frame *f,
                            error *err);

// Opens an HDF5 frame, and checks all that needs none of its data.
status archive_open_frame(const char *folder, const char *layer_name, int number,
                          frame_reader **reader, error *err);

typedef enum frame_state { FRAME_MISSING, FRAME_DAMAGED, FRAME_WHOLE } frame_state;

// Checks a frame's length and structure, but not its data. For FRAME_DAMAGED, `err` says why. Fails
// only where writing the frame again would be wrong: a newer format_version, or no permission.
status archive_probe_frame(const char *folder, const char *layer_name, int number,
                           frame_state *state, error *err);

// Removes a layer's frames from `first` to `last`, the highest first. Hold their lock.
status archive_remove_frames(const char *folder, const char *layer_name, int first, int last,
                             error *err);

// Removes all of a layer's frames, then its record, then its folder if nothing else is in it.
// Pictures take their contact sheet and preview with them.
status archive_remove_layer(const char *folder, const char *layer_name, error *err);
