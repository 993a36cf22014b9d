// Leaves a contact sheet and an animated preview of all the pictures that the archive has.
#include "archive/animation.h"
#include "archive/picture.h"
#include "pipeline/events.h"
#include "render/album.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { PREVIEW_FRAMES = 120 }; // at most

static const double shortest_delay = 0.02; // s: browsers stretch one much shorter
static const double longest_delay = 0.5;

typedef struct overview {
    char sheet_path[PATH_LIMIT], preview_path[PATH_LIMIT];
    int *numbers; // of the pictures that are shown
    size_t count;
    double delay; // s between them
    archive_lock lock;
    workspace *owner;
    album book;
    animation preview;
    host_frame read, small;
} overview;

static bool is_newer(const char *path, const struct stat *than)
{
    struct stat found;
    if (stat(path, &found) != 0)
        return false;
    return found.st_mtim.tv_sec != than->st_mtim.tv_sec
               ? found.st_mtim.tv_sec > than->st_mtim.tv_sec
               : found.st_mtim.tv_nsec >= than->st_mtim.tv_nsec;
}

// Keeps every so many pictures.
static void thin_out(overview *o, double fps)
{
    double span = (o->numbers[o->count - 1] - o->numbers[0]) / fps;
    double most = fmin(fmax(span / shortest_delay + 1, 3 * SHEET_TILES), PREVIEW_FRAMES);
    size_t step = (size_t)ceil((double)o->count / most);
    o->count = (o->count + step - 1) / step;
    for (size_t i = 0; i < o->count; i++)
        o->numbers[i] = o->numbers[i * step];
}

// That of the closest pictures, so that a gap in the shot is not sat through.
static double delay_of(const overview *o, double fps)
{
    double frames = o->count < 2 ? 1 : INFINITY;
    for (size_t i = 1; i < o->count; i++)
        frames = fmin(frames, o->numbers[i] - o->numbers[i - 1]);
    return fmin(fmax(frames / fps, shortest_delay), longest_delay);
}

static status add_picture(job *j, overview *o, size_t i)
{
    const frame_picture *image = &o->read.picture;
    TRY(check_cancelled(j));
    TRY(archive_read_frame(j->folder, "render", o->numbers[i], false, &o->read, j->err));
    if (i == 0) {
        uint8_t *unused = NULL;
        TRY(album_create(o->owner, image->width, image->height, (int)o->count, &o->book));
        TRY(frame_add_picture(&o->small, o->book.tile.width, o->book.tile.height, &unused, j->err));
        TRY(animation_open(&o->preview, o->preview_path, &o->small.picture, o->count, j->err));
    }
    TRY(album_add(&o->book, o->numbers[i], image->rgba, image->width, image->height,
                  o->small.picture.rgba));
    return animation_add(&o->preview, &o->small.picture, o->delay, j->err);
}

static status write_both(job *j, overview *o)
{
    // Of runs that share the pictures, the last to get here sees them all.
    TRY(archive_lock_overview(&o->lock, j->folder, j->err));
    TRY(archive_list_frames(j->folder, "render", &o->numbers, &o->count, j->err));
    if (o->count == 0)
        return fail(j->err, FAILED, "another run has removed the pictures");
    thin_out(o, j->shot.fps);
    o->delay = delay_of(o, j->shot.fps);
    TRY(workspace_create(j->dev, "contact sheet", &o->owner));
    for (size_t i = 0; i < o->count; i++)
        TRY(add_picture(j, o, i));
    const picture *sheet = &o->book.sheet;
    uint8_t *rgba = NULL;
    TRY(frame_add_picture(&o->read, sheet->width, sheet->height, &rgba, j->err));
    TRY(buffer_read(sheet->rgba, 0, 4 * (size_t)sheet->width * (size_t)sheet->height, rgba));
    TRY(picture_write(o->sheet_path, &o->read.picture, j->err));
    return animation_finish(&o->preview, j->err);
}

static status bring_up_to_date(job *j, overview *o, bool has_new)
{
    char pictures[PATH_LIMIT];
    struct stat folder;
    TRY(path_format(o->sheet_path, j->err, "%s/" ARCHIVE_SHEET_FILE, j->folder));
    TRY(path_format(o->preview_path, j->err, "%s/" ARCHIVE_PREVIEW_FILE, j->folder));
    TRY(path_format(pictures, j->err, "%s/render", j->folder));
    if (has_new || stat(pictures, &folder) != 0 || !is_newer(o->sheet_path, &folder) ||
        !is_newer(o->preview_path, &folder))
        TRY(write_both(j, o));
    j->progress.contact_sheet = arena_copy(&j->memory, o->sheet_path, strlen(o->sheet_path));
    j->progress.preview = arena_copy(&j->memory, o->preview_path, strlen(o->preview_path));
    return OK;
}

status make_overview(job *j)
{
    int index = 0, place = 0;
    if (!stage_writing("render", &index, &place) || !j->tasks[index].selected ||
        j->options.no_overview)
        return OK;
    overview *o = calloc(1, sizeof *o);
    if (!o)
        return fail_host_memory(j->err);
    status result = bring_up_to_date(j, o, j->tasks[index].progress.frames_planned > 0);
    animation_discard(&o->preview);
    archive_unlock(&o->lock);
    workspace_destroy(o->owner);
    frame_free(&o->read);
    frame_free(&o->small);
    free(o->numbers);
    free(o);
    if (result == OK || result == CANCELLED)
        return result;
    // The run's own frames are whole, and the fault may lie with one that it was not asked for.
    reporter report = job_reporter(j);
    report_warning(&report, "there is no new contact sheet or preview: %s", j->err->message);
    return OK;
}
