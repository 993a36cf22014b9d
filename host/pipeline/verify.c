#include "base/c_locale.h"
#include "pipeline/history.h"
#include "pipeline/inventory.h"
#include "pipeline/record.h"
#include "scene/values.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

typedef struct audit {
    spindrift_archive *archive;
    spindrift_fault_listener listener;
    void *context;
    bool has_range;
    int range[2];             // of the frames that the scene asks for
    bool is_due[LAYER_COUNT]; // even if its whole folder is gone
    size_t whole_frames, faults;
    host_frame frame;
} audit;

static void report(audit *a, const error *fault)
{
    a->faults++;
    if (a->listener)
        a->listener(a->context, fault->message);
}

static void expect_layer(audit *a, const char *layer_name)
{
    for (int i = 0; i < LAYER_COUNT; i++)
        a->is_due[i] |= strcmp(layer_name_at(i), layer_name) == 0;
}

// A section alone proves nothing, as --stages can have left it for later. Every run needs liquid.
static void expect_stages(audit *a, const node *root)
{
    unsigned begun = history_begun_stages(a->archive->folder) | 1U << LIQUID;
    for (int i = 0; i < stage_count(); i++)
        if (begun >> i & 1 && node_find(root, stage_at(i)->stage->name))
            expect_layer(a, stage_at(i)->stage->name);
}

// Frames that no run has been asked for yet, as after --frames 1-10, are not missing.
static status heed_liquid_record(audit *a, arena *memory, error *err)
{
    const node *record = NULL;
    findings found;
    TRY(record_load(a->archive->folder, stage_at(LIQUID)->stage, memory, &record, err));
    if (record_findings(record, &found) && found.reach < a->range[1])
        a->range[1] = found.reach;
    const node *solids = node_find(record, "solids");
    if (solids && solids->count > 0)
        expect_layer(a, "solids");
    if (node_find(node_find(record, "liquid"), "ocean"))
        expect_layer(a, "ocean");
    return OK;
}

// Reads only `frames`, so that the scene's other files and settings need not make sense here.
static status read_expectations(audit *a, arena *memory, error *err)
{
    static const key frames_key = {.name = "frames", .type = KEY_TYPE_RANGE, .max = INT_MAX};
    char path[PATH_LIMIT];
    node *root;
    TRY(path_format(path, err, "%s/" ARCHIVE_SCENE_FILE, a->archive->folder));
    if (access(path, F_OK) != 0)
        return fail(err, BAD_INPUT, "%s: missing; restore it, or run the scene again", path);
    TRY(tree_load(memory, path, &root, err));
    const node *frames = node_find(root, frames_key.name);
    if (frames && value_read(&frames_key, frames, a->range, memory, err) != OK)
        return error_at(err, frames, frames_key.name);
    a->has_range = frames != NULL;
    expect_stages(a, root);
    return heed_liquid_record(a, memory, err);
}

static void report_gap(audit *a, const char *layer_name, int64_t first, int64_t last)
{
    error fault;
    if (first > last)
        return;
    if (first == last)
        error_set(&fault, FAILED, "%s/%s: frame %d is missing; run again to make it",
                  a->archive->folder, layer_name, (int)first);
    else
        error_set(&fault, FAILED, "%s/%s: frames %d-%d are missing; run again to make them",
                  a->archive->folder, layer_name, (int)first, (int)last);
    report(a, &fault);
}

static bool was_begun(const audit *a, const char *layer_name)
{
    char path[PATH_LIMIT];
    error ignored;
    return path_format(path, &ignored, "%s/%s/" ARCHIVE_RECORD_FILE, a->archive->folder,
                       layer_name) == OK &&
           access(path, F_OK) == 0;
}

static status check_layer(audit *a, int layer_index, error *err)
{
    const frame_list *frames = &a->archive->layers[layer_index];
    const char *layer_name = layer_name_at(layer_index);
    if (frames->count == 0 && !a->is_due[layer_index] && !was_begun(a, layer_name))
        return OK;
    int64_t expected = a->has_range ? a->range[0] : INT_MAX;
    for (size_t i = 0; i < frames->count; i++) {
        int64_t number = frames->numbers[i];
        bool whole;
        report_gap(a, layer_name, expected, number - 1);
        TRY(inventory_read(a->archive, layer_index, frames->numbers[i], &a->frame, &whole, err));
        if (!whole)
            report(a, err);
        a->whole_frames += whole;
        expected = number + 1;
    }
    if (a->has_range)
        report_gap(a, layer_name, expected, a->range[1]);
    return OK;
}

static status check_archive(audit *a, const char *folder, error *err)
{
    TRY(spindrift_archive_open(folder, &a->archive, err));
    arena memory = {0};
    locale_t outer = c_locale_enter();
    status scene = read_expectations(a, &memory, err);
    c_locale_leave(outer);
    arena_free(&memory);
    if (scene != OK)
        report(a, err);
    for (int i = 0; i < LAYER_COUNT; i++)
        TRY(check_layer(a, i, err));
    if (a->faults > 0)
        return fail(err, FAILED, "%s: damaged or incomplete, with %zu fault%s; whole frames: %zu",
                    folder, a->faults, a->faults == 1 ? "" : "s", a->whole_frames);
    if (a->whole_frames == 0)
        return fail(err, FAILED, "%s: it has no frames; run again to make them", folder);
    return OK;
}

status spindrift_verify(const char *folder, spindrift_fault_listener listener, void *context,
                        size_t *whole_frames, error *err)
{
    audit a = {.listener = listener, .context = context};
    status result = check_archive(&a, folder, err);
    if (whole_frames)
        *whole_frames = a.whole_frames;
    frame_free(&a.frame);
    spindrift_archive_close(a.archive);
    return result;
}
