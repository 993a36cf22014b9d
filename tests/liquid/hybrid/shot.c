#include "liquid/hybrid/shot.h"

#include "archive/samples.h"
#include "base/arena.h"
#include "base/files.h"

#include <math.h>
#include <stdlib.h>

static arena kept;

void run_liquid(const char *options, const char *scene)
{
    SHELL_OK("rm -rf shot && cat >s.yaml <<END\n%s\nEND", scene);
    SHELL_OK("spindrift run s.yaml -o shot -q --stages liquid %s", options);
}

numbers numbers_in(const char *layer_name, int frame, const char *dataset)
{
    error err;
    char path[PATH_LIMIT];
    spindrift_archive *archive = NULL;
    spindrift_frame *opened = NULL;
    numbers found = {0};
    SUCCEEDS(path_format(path, &err, "%s/shot", scratch_folder()));
    SUCCEEDS(spindrift_archive_open(path, &archive, &err));
    SUCCEEDS(spindrift_frame_open(archive, layer_name, frame, &opened, &err));
    const spindrift_dataset *d = spindrift_frame_find(opened, dataset);
    if (d) {
        size_t bytes = d->rows * (size_t)d->width * sizeof(float);
        found = (numbers){arena_take(&kept, bytes + 1), d->rows, (size_t)d->width};
        cr_assert(found.values);
        SUCCEEDS(spindrift_frame_read(opened, dataset, found.values, bytes, &err));
    }
    spindrift_frame_close(opened);
    spindrift_archive_close(archive);
    return found;
}

double sum_of(numbers all)
{
    double sum = 0;
    for (size_t i = 0; i < all.rows * all.width; i++)
        sum += all.values[i];
    return sum;
}

double largest_length(numbers vectors)
{
    double largest = 0;
    for (size_t row = 0; row < vectors.rows; row++) {
        const float *v = vectors.values + 3 * row;
        largest = fmax(largest, vec3_length((vec3){{v[0], v[1], v[2]}}));
    }
    return largest;
}

double liquid_volume(int frame)
{
    return sum_of(numbers_in("liquid", frame, "volume")) +
           sum_of(numbers_in("liquid", frame, "deep/volume"));
}

double liquid_center(int frame, int axis)
{
    double moment = 0, whole = 0;
    for (int is_deep = 0; is_deep < 2; is_deep++) {
        numbers places = numbers_in("liquid", frame, is_deep ? "deep/position" : "position"),
                volumes = numbers_in("liquid", frame, is_deep ? "deep/volume" : "volume");
        for (size_t row = 0; row < places.rows; row++) {
            double volume = volumes.rows ? volumes.values[row] : 1;
            moment += volume * places.values[3 * row + (size_t)axis];
            whole += volume;
        }
    }
    return moment / whole;
}

double logged(int frame, const char *figure)
{
    SHELL_OK("grep '\"frame\": %d,' shot/log.jsonl | grep -o '\"%s\": [^,}]*'", frame, figure);
    return strtod(strchr(shell_stdout(), ':') + 1, NULL);
}
