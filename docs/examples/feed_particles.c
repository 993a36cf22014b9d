// Hands in a liquid from memory, frame by frame, and gets its whitewater back in memory.
//
//     feed_particles shot
#include <spindrift.h>

#include <stdio.h>
#include <string.h>

enum { SIDE = 16, COUNT = SIDE * SIDE * SIDE };

static const char scene_text[] = "{fps: 50, frames: 6, up: y, liquid: {spacing: 0.02}, "
                                 "whitewater: {}}";

// Stands for your solver: the two halves of a block of water run into each other.
typedef struct solver {
    float position[COUNT][3], velocity[COUNT][3]; // m, m/s
} solver;

static spindrift_status supply(void *context, int frame, spindrift_particles *particles,
                               spindrift_error *err)
{
    (void)err;
    solver *water = (solver *)context;
    float time = (float)(frame - 1) / 50;
    for (int i = 0; i < COUNT; i++) {
        int cell[3] = {i % SIDE, i / SIDE % SIDE, i / SIDE / SIDE};
        water->velocity[i][0] = cell[0] < SIDE / 2 ? 1.5F : -1.5F;
        for (int axis = 0; axis < 3; axis++)
            water->position[i][axis] = 0.02F * (float)cell[axis] + water->velocity[i][axis] * time;
    }
    particles->count = COUNT;
    particles->position = water->position[0];
    particles->velocity = water->velocity[0];
    return SPINDRIFT_OK;
}

static spindrift_status receive(void *context, spindrift_frame *frame, spindrift_error *err)
{
    (void)context;
    const spindrift_frame_info *info = spindrift_frame_describe(frame);
    if (strcmp(info->layer, "whitewater") != 0)
        return SPINDRIFT_OK;
    const void *data = NULL;
    if (spindrift_frame_data(frame, "position", &data, err))
        return err->status;
    const float *position = (const float *)data; // [count][3]
    size_t count = spindrift_frame_find(frame, "position")->rows;
    float top = 0;
    for (size_t i = 0; i < count; i++)
        top = position[3 * i + 1] > top ? position[3 * i + 1] : top;
    printf("frame %d: %zu whitewater particles, up to %.3f m\n", info->number, count, top);
    return SPINDRIFT_OK;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: feed_particles DIR\n", stderr);
        return 2;
    }
    spindrift_run_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    options.output = argv[1];
    options.overwrite = true; // else the frames of an earlier run would be kept
    options.receiver = receive;

    static solver water;
    spindrift_error err;
    spindrift_scene *scene = NULL;
    spindrift_device *device = NULL;
    bool failed = spindrift_scene_parse(scene_text, &scene, &err) ||
                  spindrift_device_open(NULL, &device, &err);
    if (!failed) {
        spindrift_scene_feed(scene, supply, &water);
        failed = spindrift_run(device, scene, &options, &err);
    }
    if (failed)
        fprintf(stderr, "%s\n", err.message);

    spindrift_device_close(device);
    spindrift_scene_free(scene);
    return failed;
}
