#include "pipeline/census.h"

#include "archive/picture.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char *const kind_names[KIND_COUNT] = {"spray", "foam", "bubble", "mist"};

static const dataset *find(const frame_reader *reader, const char *name)
{
    const frame_contents *contents = reader_contents(reader);
    return dataset_find(contents->datasets, contents->dataset_count, name);
}

static size_t rows_of(const frame_reader *reader, const char *name)
{
    const dataset *d = find(reader, name);
    return d ? d->rows : 0;
}

// The caller frees `*data`, even after a failure.
static status read_new(frame_reader *reader, const dataset *d, void **data, error *err)
{
    *data = malloc(dataset_bytes(d) + 1);
    return *data ? reader_read(reader, d, *data, err) : fail_host_memory(err);
}

static status add_volume(frame_reader *reader, const char *name, size_t points, census *counts,
                         error *err)
{
    const dataset *volumes = find(reader, name);
    double spacing = counts->header.spacing;
    if (!volumes) {
        counts->volume += (double)points * spacing * spacing * spacing;
        return OK;
    }
    void *data;
    status result = read_new(reader, volumes, &data, err);
    for (size_t i = 0; result == OK && i < volumes->rows; i++)
        counts->volume += ((const float *)data)[i];
    free(data);
    return result;
}

static status count_kinds(frame_reader *reader, const dataset *kinds, census *counts, error *err)
{
    void *data;
    size_t tally[UINT8_MAX + 1] = {0};
    status result = read_new(reader, kinds, &data, err);
    for (size_t i = 0; result == OK && i < kinds->rows; i++)
        tally[((const uint8_t *)data)[i]]++;
    free(data);
    memcpy(counts->kinds, tally, sizeof counts->kinds);
    return result;
}

// The water under the surface, with whatever a box or a moving solid has there.
static status measure_sea(frame_reader *reader, census *counts, error *err)
{
    const dataset *height = find(reader, "height");
    void *levels = NULL, *beds = NULL;
    counts->columns[0] = height->rows;
    counts->columns[1] = (size_t)height->width;
    status result = read_new(reader, height, &levels, err);
    if (result == OK)
        result = read_new(reader, find(reader, "bed"), &beds, err);
    for (size_t i = 0; result == OK && i < counts->columns[0] * counts->columns[1]; i++)
        counts->volume += (double)((const float *)levels)[i] - ((const float *)beds)[i];
    counts->volume *= counts->header.sea.cell * counts->header.sea.cell;
    free(levels);
    free(beds);
    return result;
}

status census_take(frame_reader *reader, census *counts, error *err)
{
    const frame_contents *contents = reader_contents(reader);
    const char *layer_name = contents->header.layer;
    const dataset *kinds = find(reader, "kind");
    *counts = (census){
        .header = contents->header,
        .file_bytes = contents->file_bytes,
        .points = rows_of(reader, "position"),
        .deep_points = rows_of(reader, "deep/position"),
        .triangles = rows_of(reader, "triangles"),
        .has_volume = strcmp(layer_name, "liquid") == 0 || strcmp(layer_name, "splash") == 0,
        .has_kinds = kinds != NULL,
    };
    if (counts->header.sea.cell > 0)
        return measure_sea(reader, counts, err);
    if (counts->has_volume) {
        TRY(add_volume(reader, "volume", counts->points, counts, err));
        TRY(add_volume(reader, "deep/volume", counts->deep_points, counts, err));
    }
    return kinds ? count_kinds(reader, kinds, counts, err) : OK;
}

status census_of_picture(const char *path, census *counts, error *err)
{
    bool damaged;
    struct stat found;
    *counts = (census){.file_bytes = stat(path, &found) == 0 ? (uint64_t)found.st_size : 0};
    return picture_probe(path, &counts->width, &counts->height, &damaged, err);
}

void census_add_json(text *to, const census *counts)
{
    text_add(to, "\"bytes\": %llu", (unsigned long long)counts->file_bytes);
    if (counts->width) {
        text_add(to, ", \"width\": %d, \"height\": %d", counts->width, counts->height);
        return;
    }
    text_add(to, ", \"time\": ");
    text_add_number(to, counts->header.time);
    text_add(to, ", \"points\": %zu, \"triangles\": %zu", counts->points, counts->triangles);
    if (counts->has_volume) {
        text_add(to, ", \"deep_points\": %zu, \"volume\": ", counts->deep_points);
        text_add_number(to, counts->volume);
    }
    if (counts->columns[0]) {
        text_add(to, ", \"columns\": [%zu, %zu], \"cell\": ", counts->columns[0],
                 counts->columns[1]);
        text_add_number(to, counts->header.sea.cell);
        text_add(to, ", \"volume\": ");
        text_add_number(to, counts->volume);
    }
    for (int k = 0; counts->has_kinds && k < KIND_COUNT; k++)
        text_add(to, "%s\"%s\": %zu%s", k ? ", " : ", \"kinds\": {", kind_names[k],
                 counts->kinds[k], k == KIND_COUNT - 1 ? "}" : "");
}

void census_add_kinds(text *to, const census *counts)
{
    for (int k = 0; k < KIND_COUNT; k++)
        text_add(to, "%s%zu %s", k ? ", " : "", counts->kinds[k], kind_names[k]);
}

void add_byte_count(text *to, uint64_t bytes)
{
    static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
    double amount = (double)bytes;
    size_t unit = 0;
    for (; amount >= 999.5; unit++)
        amount /= 1000;
    text_add(to, "%.3g %s", amount, units[unit]);
}
