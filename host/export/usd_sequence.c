// The file that plays a sequence: a prim whose values come from the frames' files, as value clips.
// It declares their attributes, and so serves as its own manifest.
#include "archive/archive.h"
#include "export/freshness.h"
#include "export/usd.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SEQUENCE_MARK "# Spindrift writes this file anew with each export.\n"

enum { SEQUENCE_LIMIT = 1 << 28 }; // bytes

// The pattern without its number: foam.####.usd gives foam.usd. It is text, so never a .usdc.
static status sequence_path(const export_job *job, char *path)
{
    const name_pattern *p = &job->pattern;
    const char *after = p->path + p->number + p->digits, *extension = strrchr(after, '.');
    int before = p->number;
    while (before > p->name && strchr("._- ", p->path[before - 1]))
        before--;
    while (before == p->name && after < extension && strchr("._- ", *after))
        after++;
    return path_format(path, job->err, "%.*s%s%.*s%s", before, p->path,
                       before == p->name && after == extension ? job->chosen.layer : "",
                       (int)(extension - after), after,
                       strcasecmp(extension, ".usd") == 0 ? ".usd" : ".usda");
}

static status check_sequence_is_ours(const export_job *job)
{
    char path[PATH_LIMIT], *found = NULL;
    size_t size;
    error ignored;
    TRY(sequence_path(job, path));
    if (job->options.overwrite || file_read(path, SEQUENCE_LIMIT, &found, &size, &ignored) != OK)
        return OK;
    bool is_ours = strstr(found, SEQUENCE_MARK) != NULL;
    free(found);
    if (is_ours)
        return OK;
    return fail(job->err, BAD_INPUT,
                "%s: the file that plays the sequence would replace this one; add --overwrite, or "
                "choose another name",
                path);
}

status usd_check_name(export_job *job)
{
    const char *name = job->pattern.path + job->pattern.name;
    if (job->pattern.digits == 0)
        return OK;
    bool is_fit = is_utf8(name) && !strstr(name, "@@@") && !strchr(name, '\\');
    for (const char *c = name; *c; c++)
        is_fit &= (unsigned char)*c >= ' ' && *c != 0x7f;
    if (!is_fit)
        return fail(job->err, BAD_INPUT,
                    "%s: USD cannot refer to a name with a control character, a backslash, @@@ or "
                    "bytes that are not UTF-8; choose another",
                    job->pattern.path);
    return check_sequence_is_ours(job);
}

typedef struct clips {
    int *frames; // those that have been exported
    size_t count;
} clips;

static status list_clips(const export_job *job, clips *found)
{
    found->count = 0;
    for (size_t i = 0; i < job->frame_count; i++) {
        freshness state;
        TRY(freshness_of(job, job->frames[i], &state));
        if (state == FILE_CURRENT || state == FILE_BEHIND)
            found->frames[found->count++] = job->frames[i];
    }
    return OK;
}

// A frame that was damaged after its export does not stop the others from playing.
static status survey_clips(const export_job *job, const clips *all, frame_header *header,
                           unsigned *traits)
{
    status result = OK;
    for (size_t i = 0; i < all->count; i++) {
        frame_reader *reader;
        result =
            archive_open_frame(job->folder, job->chosen.layer, all->frames[i], &reader, job->err);
        if (result != OK)
            continue;
        *header = reader_contents(reader)->header;
        *traits |= geometry_traits(reader_contents(reader), &job->chosen);
        reader_close(reader);
    }
    header->up = job->chosen.up ? job->chosen.up : header->up;
    return *traits ? OK : result;
}

static void put_asset(sink *out, const char *before, const char *name, const char *after)
{
    const char *quote = strchr(name, '@') ? "@@@" : "@";
    sink_print(out, "%s%s./%s%s%s", before, quote, name, quote, after);
}

static status put_clips(const export_job *job, const clips *all, const char *own_path, sink *out)
{
    sink_print(out, "    clips = {\n        dictionary default = {\n");
    sink_print(out, "            string primPath = \"/%s\"\n", job->chosen.layer);
    put_asset(out, "            asset manifestAssetPath = ", own_path + job->pattern.name, "\n");
    sink_print(out, "            asset[] assetPaths = [\n");
    for (size_t i = 0; i < all->count; i++) {
        char path[PATH_LIMIT];
        TRY(export_frame_path(job, all->frames[i], path));
        put_asset(out, "                ", path + job->pattern.name,
                  i + 1 < all->count ? ",\n" : "\n");
    }
    sink_print(out, "            ]\n            double2[] active = [");
    for (size_t i = 0; i < all->count; i++)
        sink_print(out, "%s(%d, %zu)", i ? ", " : "", all->frames[i], i);
    sink_print(out, "]\n            double2[] times = [");
    for (size_t i = 0; i < all->count; i++)
        sink_print(out, "%s(%d, %d)", i ? ", " : "", all->frames[i], all->frames[i]);
    sink_print(out, "]\n        }\n    }\n");
    return OK;
}

static status put_sequence(const export_job *job, const clips *all, const char *path, sink *out)
{
    frame_header header = {0};
    unsigned traits = 0;
    usd_prim prim;
    TRY(survey_clips(job, all, &header, &traits));
    usd_prim_declare(&prim, job->chosen.layer, traits);
    usda_put_head(out, &header, all->frames[0], all->frames[all->count - 1]);
    sink_print(out, SEQUENCE_MARK "def %s \"%s\" (\n", prim.type, prim.name);
    TRY(put_clips(job, all, path, out));
    sink_print(out, ")\n");
    usda_put_body(out, &prim, -1);
    return OK;
}

// The archive may have grown since this export began, and others may have exported those frames.
static status list_afresh(export_job *view, clips *found)
{
    int *frames;
    TRY(archive_list_frames(view->folder, view->chosen.layer, &frames, &view->frame_count,
                            view->err));
    view->frames = found->frames = frames; // the list is thinned in place
    return list_clips(view, found);
}

// Other exports may be adding frames. Each looks again after it has written, and writes again if it
// finds more, so the last to write has them all, even on a file system without locks.
static status write_until_settled(export_job *view, const char *path, clips *written, clips *found)
{
    for (;;) {
        TRY(list_afresh(view, found));
        if (found->count == 0 ||
            (found->count == written->count &&
             memcmp(found->frames, written->frames, found->count * sizeof(int)) == 0))
            return OK;
        free(written->frames);
        *written = *found;
        *found = (clips){0};
        sink out;
        TRY(sink_open(&out, path, view->err));
        status result = put_sequence(view, written, path, &out);
        if (result != OK) {
            sink_discard(&out);
            return result;
        }
        TRY(sink_finish(&out, view->err));
    }
}

status usd_write_sequence(export_job *job)
{
    if (job->pattern.digits == 0)
        return OK;
    TRY(sequence_path(job, job->to_open));
    export_job view = *job;
    clips written = {0}, found = {0};
    status result = write_until_settled(&view, job->to_open, &written, &found);
    free(written.frames);
    free(found.frames);
    return result;
}
