// Spindrift: liquid, whitewater and pictures on any OpenCL device.
//
// The library never prints, exits or handles signals, and does not depend on the locale. A call
// that returns a status needs an error to fill in. Use a handle from one thread at a time.
//
// A program built against one version runs with every later libspindrift.so.0. Those only add:
// functions, values at the ends of enums, and fields at the ends of structs. So never allocate a
// struct that the library hands out, ignore kinds that you do not know, and set `size` in those
// that you hand in. spindrift_error is the one struct that will never grow.
//
// Text is copied where it is needed later. Pointers may be NULL only where that is said. A call
// that fails to open or load a handle sets it to NULL.
#ifndef SPINDRIFT_H
#define SPINDRIFT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// Of this header. spindrift_version gives that of the library in use.
#define SPINDRIFT_VERSION_MAJOR 0
#define SPINDRIFT_VERSION_MINOR 1
#define SPINDRIFT_VERSION_PATCH 0

#ifdef __GNUC__
#define SPINDRIFT_API __attribute__((visibility("default")))
#else
#define SPINDRIFT_API
#endif

typedef enum spindrift_status {
    SPINDRIFT_OK = 0,
    SPINDRIFT_BAD_INPUT,    // a wrong key, value, file or argument
    SPINDRIFT_FAILED,       // the work itself went wrong, such as a value that is not finite
    SPINDRIFT_NO_MEMORY,    // on the host or on the device
    SPINDRIFT_DEVICE_ERROR, // no driver, or the driver refused
    SPINDRIFT_IO_ERROR,     // a file could not be written or read back
    SPINDRIFT_CANCELLED
} spindrift_status;

// Filled in by any call that fails: where, what is wrong, and what to do.
typedef struct spindrift_error {
    spindrift_status status;
    char message[2048];
} spindrift_error;

// "MAJOR.MINOR.PATCH", which is not to be freed.
SPINDRIFT_API const char *spindrift_version(void);

// Frees text that the library handed over. Like every call that frees or closes, it accepts NULL.
SPINDRIFT_API void spindrift_free_text(char *string);

// ---- Devices

typedef struct spindrift_device spindrift_device;

typedef struct spindrift_device_info {
    int index;
    const char *name, *platform, *vendor, *driver, *version;
    bool is_gpu;
    int compute_units, lanes;
    uint64_t memory, largest_buffer; // bytes
} spindrift_device_info;

// `choice` is an index, "gpu", "cpu" or part of a name. NULL means SPINDRIFT_DEVICE, else the best
// GPU, else the CPU.
SPINDRIFT_API spindrift_status spindrift_device_open(const char *choice, spindrift_device **opened,
                                                     spindrift_error *err);
SPINDRIFT_API void spindrift_device_close(spindrift_device *dev);

// Valid until the device is closed.
SPINDRIFT_API const spindrift_device_info *spindrift_device_describe(const spindrift_device *dev);

// Lists every device, for people or as JSON.
SPINDRIFT_API spindrift_status spindrift_list_devices(bool json, char **listing,
                                                      spindrift_error *err);

// ---- Scenes

typedef struct spindrift_scene spindrift_scene;

// `input` is a scene file, a built-in scene's name, another tool's cache or an archive.
SPINDRIFT_API spindrift_status spindrift_scene_load(const char *input, spindrift_scene **loaded,
                                                    spindrift_error *err);

// A scene from YAML or JSON text. Relative paths in it start at the current folder.
SPINDRIFT_API spindrift_status spindrift_scene_parse(const char *yaml, spindrift_scene **parsed,
                                                     spindrift_error *err);
SPINDRIFT_API void spindrift_scene_free(spindrift_scene *scene);

// Sets a key such as "liquid.sources[0].velocity" to a value written as YAML. Keys may depend on
// each other, so names and values are judged later, by spindrift_scene_check or spindrift_run.
SPINDRIFT_API spindrift_status spindrift_scene_set(spindrift_scene *scene, const char *name,
                                                   const char *value, spindrift_error *err);

// Checks every key's name, type and range. It needs no device.
SPINDRIFT_API spindrift_status spindrift_scene_check(const spindrift_scene *scene,
                                                     spindrift_error *err);

// The name of a built-in scene, or NULL past the last.
SPINDRIFT_API const char *spindrift_builtin_name(size_t index);

// Its YAML, which is not to be freed.
SPINDRIFT_API spindrift_status spindrift_builtin_text(const char *name, const char **yaml,
                                                      spindrift_error *err);

// Describes the keys that start with `prefix` (NULL for all), as plain text or as a Markdown table.
SPINDRIFT_API spindrift_status spindrift_list_keys(const char *prefix, bool markdown,
                                                   char **listing, spindrift_error *err);

typedef enum spindrift_key_kind {
    SPINDRIFT_KEY_VALUE,   // numbers, words, or a list of them
    SPINDRIFT_KEY_PATH,    // a value that names a file or a folder
    SPINDRIFT_KEY_SECTION, // holds the keys NAME.*
    SPINDRIFT_KEY_LIST     // each of its items holds the keys NAME[].*
} spindrift_key_kind;

// Valid during the call only.
typedef struct spindrift_key {
    const char *name; // "liquid.sources[].velocity"
    spindrift_key_kind kind;
    bool required;              // wherever its section is there
    const char *accepts;        // in words, with range and unit
    const char *help;           // may be empty
    const char *fallback;       // the default, as YAML; or NULL
    const char *automatic;      // in words, how an absent value is worked out; or NULL
    const char *const *choices; // the words that it takes, ending with NULL; or NULL
} spindrift_key;

typedef void (*spindrift_key_visitor)(void *context, const spindrift_key *visited);

// Shows `visitor` every key of a scene, a section before the keys in it.
SPINDRIFT_API spindrift_status spindrift_visit_keys(spindrift_key_visitor visitor, void *context,
                                                    spindrift_error *err);

// A JSON Schema (draft 7) of scenes: every key's name, type and range. Free it as text.
SPINDRIFT_API spindrift_status spindrift_scene_schema(char **json, spindrift_error *err);

// The stages in the order in which they run, and the layers that they write; NULL past the last.
SPINDRIFT_API const char *spindrift_stage_name(size_t index);
SPINDRIFT_API const char *spindrift_layer_name(size_t index);

// ---- Particles from memory

typedef struct spindrift_particles {
    size_t count;
    const float *position; // [count][3], m
    const float *velocity; // [count][3], m/s; NULL to have them worked out
    const uint64_t *id;    // [count], or NULL
} spindrift_particles;

// Points `particles`, which starts as zeros, at one frame's arrays. They must last until the next
// call or the end of the run. Frames are asked for in ascending order, at times one ahead of the
// frame being made. Any other status than SPINDRIFT_OK ends the run with the message in `err`.
typedef spindrift_status (*spindrift_supplier)(void *context, int frame,
                                               spindrift_particles *particles,
                                               spindrift_error *err);

// Makes the scene take its liquid from `supplier`, in place of sources or a cache.
SPINDRIFT_API void spindrift_scene_feed(spindrift_scene *scene, spindrift_supplier supplier,
                                        void *context);

// ---- Running

typedef struct spindrift_stage_progress {
    const char *name;
    int frames_kept;                 // of those asked for, how many were there already
    int frames_planned, frames_done; // in this run
    int first_planned, last_planned; // frame numbers, if any are planned
    uint64_t memory, disk;           // bytes, estimated for this run
    uint64_t count;                  // particles in the latest frame
    double seconds;                  // computing, so far
    const char *file;                // the last frame asked for
    bool carries_state;              // each frame starts from the one before
    bool is_replaced;                // it is out of date, and `overwrite` removes its frames
} spindrift_stage_progress;

typedef struct spindrift_progress {
    const char *folder;
    int first_frame, last_frame; // asked for
    int frame;                   // the latest that was made
    int frames_planned, frames_done;
    double seconds, seconds_left;         // the latter is negative until it is known
    double compile_seconds, file_seconds; // waited for kernels, and for reading and writing
    uint64_t memory;                      // bytes, estimated for all stages together
    uint64_t bytes_written;
    size_t stage_count;
    const spindrift_stage_progress *const *stages; // those that the run covers, in order
    const char *contact_sheet, *preview; // files, once a run with pictures is done; else NULL
    int first_of_shot, last_of_shot;     // frame numbers
} spindrift_progress;

typedef enum spindrift_event_kind {
    SPINDRIFT_EVENT_POLL,    // nothing new: a chance to cancel during long work
    SPINDRIFT_EVENT_ASSUMED, // `key` was left open and is now `value`; `message` says why
    SPINDRIFT_EVENT_NOTE,    // `message` says what the run does with an earlier run's files
    SPINDRIFT_EVENT_WARNING, // `message`
    SPINDRIFT_EVENT_PLAN,    // the work is known; a dry run ends here
    SPINDRIFT_EVENT_FRAME,   // a frame is computed, and on its way to the disk
    SPINDRIFT_EVENT_DONE     // all frames are on the disk
} spindrift_event_kind;

// Valid during the call only.
typedef struct spindrift_event {
    spindrift_event_kind kind;
    const char *message, *key, *value;  // NULL where the kind has none
    const spindrift_progress *progress; // NULL before the plan
} spindrift_event;

// Called on the thread that called spindrift_run. Returns false to cancel the run.
typedef bool (*spindrift_listener)(void *context, const spindrift_event *event);

typedef struct spindrift_frame spindrift_frame;

// Gets each frame of each layer that the run makes, from memory, just before it is written; not
// those that the archive has already. Use the spindrift_frame_ calls on it, until you return. Any
// other status than SPINDRIFT_OK ends the run with the message in `err`, and without that frame.
typedef spindrift_status (*spindrift_receiver)(void *context, spindrift_frame *frame,
                                               spindrift_error *err);

// Start from zeros, and set `size` to sizeof(spindrift_run_options).
typedef struct spindrift_run_options {
    size_t size;
    const char *output; // the archive's folder; NULL for the one that the scene was loaded from
    const char *stages; // "liquid,render"; NULL for those that the scene has a section for
    const char *frames; // "A-B" or "A"; NULL for all of the scene's
    bool overwrite;     // replace layers that are out of date
    bool dry_run;       // plan, and write nothing
    spindrift_listener listener;
    void *context; // for the listener and the receiver
    spindrift_receiver receiver;

    // For runs that share a folder.
    const char *shard; // "K/N": only that share of the whitewater, which a later run merges
    bool wait;         // for a run that holds the same frames, and do not fail
    bool no_overview;  // leave the contact sheet and the preview to a later run
    bool prepare;      // write scene.yaml and remove what `overwrite` replaces, but make no frames
} spindrift_run_options;

// Makes the frames that the archive lacks. However it ends, every frame in the archive is whole,
// and the same call carries on from there. With `dry_run` or `prepare`, `dev` may be NULL.
SPINDRIFT_API spindrift_status spindrift_run(spindrift_device *dev, const spindrift_scene *scene,
                                             const spindrift_run_options *options,
                                             spindrift_error *err);

// ---- Reading an archive

typedef struct spindrift_archive spindrift_archive;

typedef struct spindrift_frame_info {
    const char *layer;
    int number;
    double time, fps, spacing; // s, 1/s, m; all 0 for a picture
    char up;                   // 'y' or 'z'; 0 for a picture
    // Of `ocean`, in m: /height[i][j] is at origin + (i + 0.5, j + 0.5) * cell, along x and the
    // other level axis. Else 0.
    double origin[2], cell;
} spindrift_frame_info;

// A picture has one: "pixels", 8-bit sRGB, with a row of RGBA for each line from the top.
typedef struct spindrift_dataset {
    const char *name;   // "position", "deep/position"
    const char *type;   // "uint8", "int32", "uint64", "float32" or "float64"
    const char *unit;   // "m/s"
    size_t rows, width; // `width` numbers in each row
    size_t bytes;       // in memory
} spindrift_dataset;

// Lists the frames that are there at this moment. It needs no device, and writes nothing.
SPINDRIFT_API spindrift_status spindrift_archive_open(const char *folder,
                                                      spindrift_archive **opened,
                                                      spindrift_error *err);
SPINDRIFT_API void spindrift_archive_close(spindrift_archive *archive);

// The name of a layer that has frames, or NULL past the last.
SPINDRIFT_API const char *spindrift_archive_layer(const spindrift_archive *archive, size_t index);

// Gives how many frames the layer has, and their numbers, ascending, until the archive is closed.
SPINDRIFT_API size_t spindrift_archive_frames(const spindrift_archive *archive,
                                              const char *layer_name, const int **numbers);

// A frame may outlive its archive. What it hands out is valid until the frame is closed.
SPINDRIFT_API spindrift_status spindrift_frame_open(const spindrift_archive *archive,
                                                    const char *layer_name, int number,
                                                    spindrift_frame **opened, spindrift_error *err);
SPINDRIFT_API void spindrift_frame_close(spindrift_frame *frame);
SPINDRIFT_API const spindrift_frame_info *spindrift_frame_describe(const spindrift_frame *frame);

// A dataset by its place or by its name, or NULL where there is none.
SPINDRIFT_API const spindrift_dataset *spindrift_frame_dataset(const spindrift_frame *frame,
                                                               size_t index);
SPINDRIFT_API const spindrift_dataset *spindrift_frame_find(const spindrift_frame *frame,
                                                            const char *name);

// Reads a whole dataset into `data`, which has room for `capacity` bytes. It fails if the data does
// not match its checksums or is not finite.
SPINDRIFT_API spindrift_status spindrift_frame_read(spindrift_frame *frame, const char *name,
                                                    void *data, size_t capacity,
                                                    spindrift_error *err);

// As spindrift_frame_read, but into memory that the frame owns, which lasts until it is closed. In
// a receiver it copies nothing.
SPINDRIFT_API spindrift_status spindrift_frame_data(spindrift_frame *frame, const char *name,
                                                    const void **data, spindrift_error *err);

// ---- Exporting

// Start from zeros, and set `size` to sizeof(spindrift_export_options).
typedef struct spindrift_export_options {
    size_t size;
    const char *layer;           // "whitewater"
    const char *output;          // "out/foam.####.bgeo"; the extension picks the format
    const char *kinds;           // "spray,foam"; NULL for all
    const char *frames;          // "A-B" or "A"; NULL for all that the layer has
    const char *up;              // "y" or "z"; NULL for the archive's
    bool overwrite;              // write every file again, whatever is there
    double voxel_size;           // of a volume, m; or 0
    int resolution;              // of a volume, in voxels along the longest side; or 0
    const char *device;          // as for spindrift_device_open, where a volume is given no device
    spindrift_listener listener; // its progress has one stage, whose `file` is the one to open
    void *context;               // for the listener
} spindrift_export_options;

// Writes the files that are missing or out of date, each whole or not at all. Any number of calls
// or processes may share one sequence. Only volumes use `dev`, and open their own if it is NULL.
SPINDRIFT_API spindrift_status spindrift_export(spindrift_device *dev, const char *folder,
                                                const spindrift_export_options *options,
                                                spindrift_error *err);

// Checks the options alone, before there is an archive. It writes nothing.
SPINDRIFT_API spindrift_status spindrift_export_check(const spindrift_export_options *options,
                                                      spindrift_error *err);

// ---- Inspecting

// Describes an archive, one of its frames or another tool's file, for people or as JSON.
SPINDRIFT_API spindrift_status spindrift_info(const char *path, bool json, char **listing,
                                              spindrift_error *err);

typedef void (*spindrift_fault_listener)(void *context, const char *message);

// Reads every frame, and tells `listener` (which may be NULL) of each that is missing, damaged or
// not finite. Gives SPINDRIFT_FAILED if any is. `whole_frames`, if not NULL, gets how many passed.
SPINDRIFT_API spindrift_status spindrift_verify(const char *folder,
                                                spindrift_fault_listener listener, void *context,
                                                size_t *whole_frames, spindrift_error *err);

// Where two archives first differ, by layer, then frame, then dataset.
typedef struct spindrift_difference {
    bool differs;
    size_t equal_frames; // before that place
    const char *message; // the finding in words, either way
    const char *layer;   // NULL if they are the same
    int frame;
    const char *dataset;   // NULL if the frame is missing or damaged, or its attributes differ
    size_t row;            // the first that differs
    size_t rows_differing; // 0 if the dataset is missing, or has another shape, type or unit
    double largest;        // the largest difference between two of its numbers
} spindrift_difference;

// Compares the frames' data bit for bit, however it is stored. Archives that differ are no failure.
SPINDRIFT_API spindrift_status spindrift_diff(const char *folder, const char *other_folder,
                                              spindrift_difference **found, spindrift_error *err);
SPINDRIFT_API void spindrift_difference_free(spindrift_difference *difference);

#ifdef __cplusplus
}
#endif
#endif
