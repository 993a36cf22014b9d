// The public API, as a C program uses it.
#include "archive/samples.h"
#include "base/hash.h"
#include "pipeline/shots.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#define DONE(call) cr_assert((call) == SPINDRIFT_OK, "%s: %s", #call, err.message)

static spindrift_error err;
static spindrift_device *dev;
static spindrift_scene *scene;
static char folder[PATH_LIMIT];

static void open_device(void)
{
    snprintf(folder, sizeof folder, "%s", scratch_path("a"));
    DONE(spindrift_device_open(NULL, &dev, &err));
}

static void close_all(void)
{
    spindrift_scene_free(scene);
    spindrift_device_close(dev);
}

TestSuite(library, .init = open_device, .fini = close_all);

static spindrift_run_options usual_options(void)
{
    return (spindrift_run_options){.size = sizeof(spindrift_run_options), .output = folder};
}

typedef struct watcher {
    int stop_after; // frames; 0 for never
    int frames, kept, finished;
    char half[16]; // 0.5, in the locale that the listener was called in
} watcher;

static bool watch(void *context, const spindrift_event *event)
{
    watcher *w = context;
    snprintf(w->half, sizeof w->half, "%.1f", 0.5);
    if (event->kind == SPINDRIFT_EVENT_PLAN)
        w->kept = event->progress->stages[0]->frames_kept;
    if (event->kind == SPINDRIFT_EVENT_FRAME)
        cr_expect(event->progress->frames_done == ++w->frames);
    w->finished += event->kind == SPINDRIFT_EVENT_DONE;
    return !w->stop_after || w->frames < w->stop_after;
}

static spindrift_status run_watched(watcher *w)
{
    spindrift_run_options options = usual_options();
    options.listener = watch;
    options.context = w;
    return spindrift_run(dev, scene, &options, &err);
}

Test(library, cancels_and_carries_on_under_decimal_commas)
{
    write_small_scene();
    SHELL_OK("spindrift run small.yaml -o whole --set whitewater.amount=1.5");
    use_decimal_commas();
    DONE(spindrift_scene_parse(small_scene, &scene, &err));
    DONE(spindrift_scene_set(scene, "whitewater.amount", "1.5", &err));

    watcher first = {.stop_after = 4};
    cr_expect(run_watched(&first) == SPINDRIFT_CANCELLED);
    cr_expect(first.frames == 4 && !first.finished);
    watcher second = {0};
    DONE(run_watched(&second));
    cr_expect(second.kept == 4 && second.frames == 2 && second.finished == 1);
    cr_expect_str_eq(second.half, "0,5");
    cr_expect_str_eq(localeconv()->decimal_point, ",");
    expect_same_archive("whole", "a");
    SHELL_OK("python3 -m json.tool --json-lines a/log.jsonl");
}

Test(library, options_of_another_version_are_told_apart)
{
    struct {
        spindrift_run_options known;
        size_t newer;
    } longer = {usual_options(), 0};
    longer.known.size = sizeof longer;
    longer.known.dry_run = true;
    DONE(spindrift_scene_load("dam-break", &scene, &err));
    DONE(spindrift_run(dev, scene, &longer.known, &err));
    longer.newer = 1;
    cr_expect(spindrift_run(dev, scene, &longer.known, &err) == SPINDRIFT_BAD_INPUT);
    longer.known.size = 0;
    cr_expect(spindrift_run(dev, scene, &longer.known, &err) == SPINDRIFT_BAD_INPUT);
    EXPECT_CONTAINS(err.message, "sizeof");
}

enum { SIDE = 12, FED = SIDE * SIDE * SIDE };

typedef struct jets {
    float position[FED][3], velocity[FED][3];
    int fails_at;
} jets;

// Two halves of a block that run into each other.
static spindrift_status supply(void *context, int frame, spindrift_particles *given,
                               spindrift_error *failure)
{
    jets *j = context;
    if (frame == j->fails_at)
        return fail(failure, SPINDRIFT_IO_ERROR, "the solver lost its place");
    for (int i = 0; i < FED; i++) {
        int cell[3] = {i % SIDE, i / SIDE % SIDE, i / SIDE / SIDE};
        for (int axis = 0; axis < 3; axis++)
            j->position[i][axis] = 0.02F * (float)cell[axis] + 0.001F * (float)frame;
        j->velocity[i][0] = cell[0] < SIDE / 2 ? 2 : -2;
    }
    *given = (spindrift_particles){FED, j->position[0], j->velocity[0], NULL};
    return SPINDRIFT_OK;
}

static spindrift_frame *open_frame(const char *layer_name, int number)
{
    spindrift_archive *archive = NULL;
    spindrift_frame *frame = NULL;
    DONE(spindrift_archive_open(folder, &archive, &err));
    DONE(spindrift_frame_open(archive, layer_name, number, &frame, &err));
    spindrift_archive_close(archive);
    return frame;
}

Test(library, particles_from_memory_get_whitewater)
{
    static jets fed = {.fails_at = 14};
    static float stored[FED][3];
    spindrift_run_options options = usual_options();
    DONE(spindrift_scene_parse("{fps: 50, frames: 11-15, whitewater: {}}", &scene, &err));
    spindrift_scene_feed(scene, supply, &fed);
    cr_expect(spindrift_run(dev, scene, &options, &err) == SPINDRIFT_IO_ERROR);
    EXPECT_CONTAINS(err.message, "frame 14: the solver lost its place");
    fed.fails_at = 0;
    DONE(spindrift_run(dev, scene, &options, &err));

    spindrift_frame *frame = open_frame("liquid", 15);
    DONE(spindrift_frame_read(frame, "position", stored, sizeof stored, &err));
    cr_expect_arr_eq(stored, fed.position, sizeof stored);
    cr_expect(spindrift_frame_describe(frame)->time == 4 / 50.0);
    spindrift_frame_close(frame);
    frame = open_frame("whitewater", 15);
    cr_expect(spindrift_frame_find(frame, "position")->rows > 0);
    spindrift_frame_close(frame);

    SHELL_OK("spindrift run a --set render.size=48x27 && spindrift verify a");
    expect_refusal(2, "handed in from memory", "spindrift run a --set frames=11-20");
    unsigned long long before = file_identity("a/liquid/liquid.0011.hdf");
    options.overwrite = true;
    DONE(spindrift_run(dev, scene, &options, &err));
    cr_expect(file_identity("a/liquid/liquid.0011.hdf") != before);
}

typedef struct receipts {
    int count, refused_frame;
    uint64_t hashes[3][8]; // of liquid, whitewater and render, by frame
} receipts;

static uint64_t hash_frame(spindrift_frame *frame)
{
    const spindrift_frame_info *info = spindrift_frame_describe(frame);
    uint64_t sum = hash_bytes(HASH_START, &info->time, sizeof info->time);
    const spindrift_dataset *d = NULL;
    for (size_t i = 0; (d = spindrift_frame_dataset(frame, i)); i++) {
        const void *data = NULL;
        DONE(spindrift_frame_data(frame, d->name, &data, &err));
        char *copy = malloc(d->bytes + 1);
        DONE(spindrift_frame_read(frame, d->name, copy, d->bytes, &err));
        cr_expect(memcmp(copy, data, d->bytes) == 0);
        free(copy);
        // A file lists its datasets in another order.
        sum += hash_bytes(hash_bytes(HASH_START, d->name, strlen(d->name)), data, d->bytes);
    }
    return sum;
}

static const char *const received_layers[] = {"liquid", "whitewater", "render"};

static spindrift_status receive(void *context, spindrift_frame *frame, spindrift_error *failure)
{
    receipts *r = context;
    const spindrift_frame_info *info = spindrift_frame_describe(frame);
    if (info->number == r->refused_frame && strcmp(info->layer, "whitewater") == 0)
        return fail(failure, SPINDRIFT_NO_MEMORY, "no room for it");
    for (size_t i = 0; i < COUNT_OF(received_layers); i++)
        if (strcmp(info->layer, received_layers[i]) == 0)
            r->hashes[i][info->number] = hash_frame(frame);
    r->count++;
    spindrift_frame_close(frame); // which must do no harm
    return SPINDRIFT_OK;
}

Test(library, a_receiver_gets_once_what_the_archive_gets)
{
    static jets fed;
    receipts got = {.refused_frame = 3};
    spindrift_run_options options = usual_options();
    options.receiver = receive;
    options.context = &got;
    DONE(spindrift_scene_parse("{fps: 50, frames: 4, whitewater: {}, render: {size: 48x27}}",
                               &scene, &err));
    spindrift_scene_feed(scene, supply, &fed);
    cr_expect(spindrift_run(dev, scene, &options, &err) == SPINDRIFT_NO_MEMORY);
    EXPECT_CONTAINS(err.message, "whitewater, frame 3: no room for it");
    got.refused_frame = 0;
    DONE(spindrift_run(dev, scene, &options, &err));
    cr_expect(got.count == 3 * 4, "%d frames", got.count);
    for (size_t i = 0; i < COUNT_OF(received_layers); i++) {
        for (int number = 1; number <= 4; number++) {
            spindrift_frame *frame = open_frame(received_layers[i], number);
            cr_expect(hash_frame(frame) == got.hashes[i][number], "%s %d", received_layers[i],
                      number);
            spindrift_frame_close(frame);
        }
    }
}
