// Runs a scene, and lists what the archive then holds.
//
//     run_scene dam-break shot liquid.spacing 0.05 frames 12
#include <spindrift.h>

#include <stdio.h>
#include <string.h>

static bool show_progress(void *context, const spindrift_event *event)
{
    (void)context;
    if (event->kind == SPINDRIFT_EVENT_WARNING)
        fprintf(stderr, "warning: %s\n", event->message);
    if (event->kind == SPINDRIFT_EVENT_FRAME)
        printf("made %d of %d\n", event->progress->frames_done, event->progress->frames_planned);
    return true; // false cancels the run
}

static void list_layers(const spindrift_archive *archive)
{
    for (size_t i = 0; spindrift_archive_layer(archive, i); i++) {
        const char *layer = spindrift_archive_layer(archive, i);
        const int *numbers = NULL;
        size_t count = spindrift_archive_frames(archive, layer, &numbers);
        printf("%s: frames %d to %d\n", layer, numbers[0], numbers[count - 1]);
    }
}

int main(int argc, char **argv)
{
    if (argc < 3 || argc % 2 == 0) {
        fputs("usage: run_scene INPUT DIR [KEY VALUE]...\n", stderr);
        return 2;
    }
    spindrift_run_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    options.output = argv[2];
    options.listener = show_progress;

    spindrift_error err;
    spindrift_scene *scene = NULL;
    spindrift_device *device = NULL;
    spindrift_archive *archive = NULL;
    bool failed = spindrift_scene_load(argv[1], &scene, &err);
    for (int i = 3; i < argc && !failed; i += 2)
        failed = spindrift_scene_set(scene, argv[i], argv[i + 1], &err);
    failed = failed || spindrift_device_open(NULL, &device, &err) ||
             spindrift_run(device, scene, &options, &err) ||
             spindrift_archive_open(options.output, &archive, &err);
    if (failed)
        fprintf(stderr, "%s\n", err.message);
    else
        list_layers(archive);

    spindrift_archive_close(archive);
    spindrift_device_close(device);
    spindrift_scene_free(scene);
    return failed;
}
