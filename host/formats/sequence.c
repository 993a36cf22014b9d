#include "formats/sequence.h"

#include "base/hash.h"
#include "formats/formats.h"
#include "formats/uni.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

void sequence_close(sequence *files)
{
    free(files->files);
    files->files = NULL;
    files->count = 0;
}

static int compare_frames(const void *frame, const void *file)
{
    int a = *(const int *)frame, b = ((const sequence_file *)file)->frame;
    return (a > b) - (a < b);
}

static const sequence_file *find(const sequence *files, int frame)
{
    return bsearch(&frame, files->files, files->count, sizeof *files->files, compare_frames);
}

bool sequence_has(const sequence *files, int frame)
{
    return find(files, frame) != NULL;
}

// The step between frames, if there are several steps and all are the same; else 0.
static int steady_step(const sequence *files)
{
    const sequence_file *file = files->files;
    for (size_t i = 2; i < files->count; i++)
        if (file[i].frame - file[i - 1].frame != file[1].frame - file[0].frame)
            return 0;
    return files->count > 2 ? file[1].frame - file[0].frame : 0;
}

bool sequence_is_stills(const sequence *files)
{
    for (size_t i = 1; i < files->count; i++)
        if (files->files[i].frame - files->files[i - 1].frame <= 2)
            return false;
    return files->count > 1 && !steady_step(files);
}

static status fail_missing(const sequence *files, int frame, error *err)
{
    const sequence_file *first = files->files, *last = first + files->count - 1, *after = first;
    if (files->step_stride)
        return fail(err, BAD_INPUT,
                    "%s: it has no step for frame %d; its frames run from %d to %d, so choose a "
                    "range without gaps with --frames",
                    files->prefix, frame, first->frame, last->frame);
    if (frame < first->frame || frame > last->frame)
        return fail(err, BAD_INPUT,
                    "%s%.*s%s: there is no frame %d; the cache has frames %d-%d, so choose from "
                    "those with --frames",
                    files->prefix, first->digits, "################", files->suffix, frame,
                    first->frame, last->frame);
    if (steady_step(files))
        return fail(err, BAD_INPUT,
                    "%s%.*s%s: frame %d is missing: the files are numbered in steps of %d; rename "
                    "or link them so that they count up by one",
                    files->prefix, first->digits, "################", files->suffix, frame,
                    steady_step(files));
    while (after->frame < frame)
        after++;
    return fail(err, BAD_INPUT,
                "%s%0*d%s: frame %d is missing: the sequence has a gap between frames %d and %d; "
                "restore the files, number them without gaps, or keep to one side of it with "
                "--frames",
                files->prefix, first->digits, frame, files->suffix, frame, after[-1].frame,
                after->frame);
}

status sequence_check_range(const sequence *files, int first, int last, error *err)
{
    for (int frame = first; frame <= last; frame++)
        if (!sequence_has(files, frame))
            return fail_missing(files, frame, err);
    return OK;
}

status sequence_path(const sequence *files, int frame, char *path, error *err)
{
    const sequence_file *file = find(files, frame);
    if (!file)
        return fail_missing(files, frame, err);
    if (file->digits == 0)
        return path_format(path, err, "%s", files->prefix);
    return path_format(path, err, "%s%0*d%s", files->prefix, file->digits, frame, files->suffix);
}

point_options sequence_options(const sequence *files, int frame)
{
    point_options options = files->options;
    options.has_step = files->step_stride > 0;
    options.step = frame * files->step_stride + files->step_shift;
    return options;
}

// Of the step's own particles, so that steps which the solver adds later change nothing.
static status fingerprint_step(const sequence *files, int frame, uint64_t *fingerprint, error *err)
{
    point_file *step = malloc(sizeof *step);
    if (!step)
        return fail_host_memory(err);
    point_options options = sequence_options(files, frame);
    status result = point_file_read_with(files->prefix, &options, step, err);
    const void *columns[] = {step->position, step->velocity, step->id, step->is_wall};
    static const size_t row_bytes[] = {sizeof(float[3]), sizeof(float[3]), sizeof(uint64_t), 1};
    uint64_t sums[COUNT_OF(columns) + 1] = {step->count};
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        sums[i + 1] = columns[i] ? crc32_z(1, columns[i], step->count * row_bytes[i]) : 0;
    *fingerprint = hash_bytes(HASH_START, sums, sizeof sums);
    point_file_free(step);
    free(step);
    return result;
}

static status fold_file(const char *path, uint64_t *fingerprint, error *err)
{
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return fail(err, BAD_INPUT, "%s: cannot open: %s; check the path", path, strerror(errno));
    unsigned char block[1 << 16];
    uint64_t size = 0;
    uLong sum = 0;
    ssize_t got;
    while ((got = read(file, block, sizeof block)) > 0 && size <= FILE_BYTE_LIMIT) {
        sum = crc32(sum, block, (uInt)got);
        size += (uint64_t)got;
    }
    int cause = errno;
    close(file);
    if (got < 0)
        return fail(err, IO_ERROR, "%s: cannot read: %s; try again", path, strerror(cause));
    *fingerprint = hash_bytes(*fingerprint, (uint64_t[]){size, sum}, 2 * sizeof(uint64_t));
    return OK;
}

static status fold_dates(const char *path, uint64_t *stamp, error *err)
{
    struct stat found;
    if (stat(path, &found) != 0)
        return fail(err, BAD_INPUT, "%s: cannot open: %s; check the path", path, strerror(errno));
    int64_t facts[] = {found.st_size, found.st_mtim.tv_sec, found.st_mtim.tv_nsec,
                       found.st_ctim.tv_sec, found.st_ctim.tv_nsec};
    *stamp = hash_bytes(*stamp, facts, sizeof facts);
    return OK;
}

static status fold_frame(const sequence *files, int frame,
                         status (*fold)(const char *, uint64_t *, error *), uint64_t *fingerprint,
                         error *err)
{
    char path[PATH_LIMIT], other[PATH_LIMIT];
    TRY(sequence_path(files, frame, path, err));
    *fingerprint = HASH_START;
    TRY(fold(path, fingerprint, err));
    for (int part = UNI_POSITIONS + 1; files->is_blender && part < UNI_PART_COUNT; part++) {
        TRY(uni_part_path(path, (uni_part)part, other, err));
        if (access(other, F_OK) == 0)
            TRY(fold(other, fingerprint, err));
    }
    return OK;
}

status sequence_fingerprint(const sequence *files, int frame, uint64_t *fingerprint, error *err)
{
    if (files->step_stride && sequence_has(files, frame))
        return fingerprint_step(files, frame, fingerprint, err);
    return fold_frame(files, frame, fold_file, fingerprint, err);
}

status sequence_stamp(const sequence *files, int frame, uint64_t *stamp, error *err)
{
    return fold_frame(files, frame, fold_dates, stamp, err);
}
