#include "pipeline/census.h"
#include "pipeline/info.h"
#include "pipeline/inventory.h"

typedef struct layer_summary {
    census first, last, fullest; // of the frames that could be read
    size_t readable;
    uint64_t bytes;
    text frames_json;
} layer_summary;

static status count_frame(const char *folder, const char *layer_name, int number, census *counts,
                          error *err)
{
    if (layer_holds_pictures(layer_name)) {
        char path[PATH_LIMIT];
        TRY(archive_frame_path(path, folder, layer_name, number, err));
        return census_of_picture(path, counts, err);
    }
    frame_reader *reader;
    TRY(archive_open_frame(folder, layer_name, number, &reader, err));
    status result = census_take(reader, counts, err);
    reader_close(reader);
    return result;
}

// A damaged frame is listed as such, and does not hide the others.
static status add_frame(layer_summary *s, const char *folder, const char *layer_name, int number,
                        error *err)
{
    census counts;
    text *json = &s->frames_json;
    text_add(json, "%s\n    {\"frame\": %d, ", json->length ? "," : "", number);
    status result = count_frame(folder, layer_name, number, &counts, err);
    if (result != OK) {
        frame_state state;
        text_add(json, "\"damaged\": ");
        text_add_quoted(json, err->message);
        text_add(json, "}");
        return result == BAD_INPUT ? archive_probe_frame(folder, layer_name, number, &state, err)
                                   : result;
    }
    census_add_json(json, &counts);
    text_add(json, "}");
    if (s->readable++ == 0)
        s->first = s->fullest = counts;
    if (counts.points > s->fullest.points)
        s->fullest = counts;
    s->last = counts;
    s->bytes += counts.file_bytes;
    return OK;
}

// "1-10, 12, 20-24"
static void add_ranges(text *to, const frame_list *frames)
{
    enum { RANGES_SHOWN = 8 };
    size_t start = 0;
    for (int shown = 0; start < frames->count && shown < RANGES_SHOWN; shown++) {
        size_t end = start;
        while (end + 1 < frames->count && frames->numbers[end + 1] - 1 == frames->numbers[end])
            end++;
        text_add(to, "%s%d", shown ? ", " : "", frames->numbers[start]);
        if (end > start)
            text_add(to, "-%d", frames->numbers[end]);
        start = end + 1;
    }
    if (start < frames->count)
        text_add(to, ", ..., %d", frames->numbers[frames->count - 1]);
}

static void add_counts(text *to, const layer_summary *s)
{
    const census *first = &s->first, *last = &s->last;
    if (last->width) {
        text_add(to, "  pixels     %d x %d\n", last->width, last->height);
        return;
    }
    text_add(to, "  time       %.6g to %.6g s, at %.6g fps\n", first->header.time,
             last->header.time, last->header.fps);
    if (last->columns[0]) {
        text_add(to, "  columns    %zu x %zu, each %.6g m wide\n", last->columns[0],
                 last->columns[1], last->header.sea.cell);
        text_add(to, "  volume     %.6g m^3 first, %.6g m^3 last\n", first->volume, last->volume);
        return;
    }
    text_add(to, "  points     %zu first, %zu last, %zu at most\n", first->points, last->points,
             s->fullest.points);
    if (first->deep_points || last->deep_points)
        text_add(to, "  deep       %zu first, %zu last\n", first->deep_points, last->deep_points);
    if (first->triangles || last->triangles)
        text_add(to, "  triangles  %zu first, %zu last\n", first->triangles, last->triangles);
    if (last->has_volume)
        text_add(to, "  volume     %.6g m^3 first, %.6g m^3 last, at a spacing of %.6g m\n",
                 first->volume, last->volume, last->header.spacing);
    if (last->has_kinds) {
        text_add(to, "  kinds      ");
        census_add_kinds(to, &s->fullest);
        text_add(to, " in frame %d, the fullest\n", s->fullest.header.number);
    }
}

static void add_layer_text(text *to, const char *layer_name, const frame_list *frames,
                           const layer_summary *s)
{
    text_add(to, "%s: %zu frame%s (", layer_name, frames->count, frames->count == 1 ? "" : "s");
    add_ranges(to, frames);
    text_add(to, "), ");
    add_byte_count(to, s->bytes);
    text_add(to, "\n");
    if (s->readable > 0)
        add_counts(to, s);
    if (s->readable < frames->count)
        text_add(to, "  damaged    %zu, left out above; spindrift verify names them\n",
                 frames->count - s->readable);
}

static void add_layer_json(text *to, const char *layer_name, const frame_list *frames,
                           const layer_summary *s)
{
    text_add(to,
             "\n  \"%s\": {\"frame_count\": %zu, \"first\": %d, \"last\": %d, \"bytes\": %llu, "
             "\"frames\": [%s]}",
             layer_name, frames->count, frames->numbers[0], frames->numbers[frames->count - 1],
             (unsigned long long)s->bytes, text_string(&s->frames_json));
}

static status add_layer(const spindrift_archive *archive, int layer_index, bool json, text *to,
                        uint64_t *bytes, error *err)
{
    const frame_list *frames = &archive->layers[layer_index];
    const char *layer_name = layer_name_at(layer_index);
    layer_summary s = {0};
    status result = OK;
    for (size_t i = 0; i < frames->count && result == OK; i++)
        result = add_frame(&s, archive->folder, layer_name, frames->numbers[i], err);
    (json ? add_layer_json : add_layer_text)(to, layer_name, frames, &s);
    *bytes += s.bytes;
    to->failed |= s.frames_json.failed;
    text_free(&s.frames_json);
    return result;
}

static status add_layers(const spindrift_archive *archive, bool json, text *to, error *err)
{
    uint64_t bytes = 0;
    size_t frames = 0;
    if (json)
        text_add(to, "{\"format\": \"archive\", \"layers\": {");
    for (int i = 0; i < LAYER_COUNT; i++) {
        if (archive->layers[i].count == 0)
            continue;
        if (json && frames)
            text_add(to, ",");
        TRY(add_layer(archive, i, json, to, &bytes, err));
        frames += archive->layers[i].count;
    }
    if (json) {
        text_add(to, "},\n \"bytes\": %llu}\n", (unsigned long long)bytes);
        return OK;
    }
    text_add(to, "in all: %zu frame%s, ", frames, frames == 1 ? "" : "s");
    add_byte_count(to, bytes);
    text_add(to, "\n");
    return OK;
}

status describe_archive(const char *folder, bool json, text *to, error *err)
{
    if (!archive_exists(folder))
        return fail(err, BAD_INPUT,
                    "%s: not an archive; name a folder that `spindrift run` wrote, or one file of "
                    "another tool's cache",
                    folder);
    spindrift_archive *archive;
    TRY(spindrift_archive_open(folder, &archive, err));
    status result = add_layers(archive, json, to, err);
    spindrift_archive_close(archive);
    return result;
}
