#include "archive/reader.h"

#include "archive/attributes.h"
#include "archive/layers.h"
#include "archive/load.h"
#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DEPTH_LIMIT = 4, LINK_LIMIT = 4 * DATASET_LIMIT };

struct frame_reader {
    char path[PATH_LIMIT];
    hdf_file file;
    chunk piece;
    frame_contents contents;
    bool is_newer;
};

// Collects the datasets below a group. Groups can contain themselves, hence the limits.
typedef struct walk {
    frame_reader *reader;
    frame_contents *found;
    const char *prefix;
    int depth, links;
    uint64_t stored_bytes;
    status result;
    error *err;
} walk;

static status fail_at(const frame_reader *r, const char *name, const char *fault, error *err)
{
    if (r->file.cause)
        return fail(err, IO_ERROR, "%s: cannot read: %s; check the disk and try again", r->path,
                    strerror(r->file.cause));
    return fail_damaged(err, r->path, "%s%s %s", name ? "/" : "it", name ? name : "", fault);
}

static status walk_group(walk *w, hid_t group, const char *prefix);

static status list_dataset(walk *w, hid_t stored, const char *name)
{
    if (w->found->dataset_count == DATASET_LIMIT)
        return fail_damaged(w->err, w->reader->path, "it has over %d datasets", DATASET_LIMIT);
    dataset *d = &w->found->datasets[w->found->dataset_count++];
    snprintf(d->name, sizeof d->name, "%s", name);
    storage layout = {0};
    const char *fault = load_description(&w->reader->file, stored, d, &layout);
    w->stored_bytes += layout.bytes;
    if (!fault && w->stored_bytes > w->reader->file.size)
        fault = "claims data that other datasets hold";
    return fault ? fail_at(w->reader, name, fault, w->err) : OK;
}

static status follow_link(walk *w, hid_t group, const char *link_name, H5L_type_t kind)
{
    char name[DATASET_NAME_LIMIT];
    int length =
        snprintf(name, sizeof name, "%s%s%s", w->prefix, w->depth > 1 ? "/" : "", link_name);
    if (length >= DATASET_NAME_LIMIT)
        return fail_at(w->reader, name, "has too long a name", w->err);
    if (kind != H5L_TYPE_HARD)
        return fail_at(w->reader, name, "is a soft or external link, which is not followed",
                       w->err);
    if (w->depth > DEPTH_LIMIT || ++w->links > LINK_LIMIT)
        return fail_at(w->reader, name, "lies among too many groups", w->err);
    if (strcmp(name, "VTKHDF") == 0)
        return OK;
    hid_t object = hdf_keep(&w->reader->file, H5Oopen(group, link_name, H5P_DEFAULT));
    if (object >= 0 && H5Iget_type(object) == H5I_GROUP)
        return walk_group(w, object, name);
    if (object >= 0 && H5Iget_type(object) == H5I_DATASET)
        return list_dataset(w, object, name);
    return fail_at(w->reader, name, "is damaged", w->err);
}

static herr_t visit_link(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    walk *w = context;
    int mark = w->reader->file.handle_count;
    w->result = follow_link(w, group, name, link->type);
    hdf_release(&w->reader->file, mark);
    return w->result != OK;
}

static status walk_group(walk *w, hid_t group, const char *prefix)
{
    const char *outer = w->prefix;
    w->prefix = prefix;
    w->depth++;
    herr_t walked = H5Literate(group, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, visit_link, w);
    w->depth--;
    w->prefix = outer;
    if (walked < 0 && w->result == OK)
        return fail_at(w->reader, prefix, "has a damaged list of contents", w->err);
    return w->result;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const dataset *)a)->name, ((const dataset *)b)->name);
}

static status read_contents(frame_reader *r, error *err)
{
    double version;
    if (!hdf_open(&r->file))
        return fail_at(r, NULL, "is cut short, damaged or not an HDF5 file", err);
    if (!attribute_read_number(&r->file, r->file.id, "format_version", &version) || version < 1)
        return fail_at(r, NULL, "has no format_version, so it is damaged or not a Spindrift frame",
                       err);
    r->is_newer = version > FORMAT_VERSION;
    if (r->is_newer)
        return fail(
            err, BAD_INPUT,
            "%s: its format_version is %.0f, and this Spindrift reads up to %d; use a newer "
            "Spindrift",
            r->path, version, FORMAT_VERSION);
    const char *bad = header_read(&r->file, &r->contents.header);
    if (bad)
        return fail_damaged(err, r->path, "its attribute '%s' is missing or wrong", bad);
    walk w = {.reader = r, .found = &r->contents, .err = err};
    TRY(walk_group(&w, r->file.id, ""));
    qsort(r->contents.datasets, (size_t)r->contents.dataset_count, sizeof(dataset), by_name);
    return OK;
}

status reader_try_open(const char *path, frame_reader **reader, bool *damaged, error *err)
{
    *reader = NULL;
    *damaged = false;
    int descriptor;
    uint64_t size;
    TRY(frame_file_open(path, &descriptor, &size, err));
    frame_reader *r = calloc(1, sizeof *r);
    if (!r) {
        close(descriptor);
        return fail_host_memory(err);
    }
    snprintf(r->path, sizeof r->path, "%s", path);
    r->file = (hdf_file){.descriptor = descriptor, .size = size};
    r->contents.file_bytes = size;
    hdf_enter(&r->file);
    status result = read_contents(r, err);
    hdf_leave(&r->file);
    *damaged = result == BAD_INPUT && !r->is_newer;
    if (result == OK)
        *reader = r;
    else
        reader_close(r);
    return result;
}

status frame_file_open(const char *path, int *descriptor, uint64_t *size, error *err)
{
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    *descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (*descriptor < 0)
        return fail(err, BAD_INPUT, "%s: cannot open: %s; check the path and its permissions", path,
                    strerror(errno));
    struct stat found;
    if (fstat(*descriptor, &found) != 0 || !S_ISREG(found.st_mode)) {
        close(*descriptor);
        return fail(err, BAD_INPUT, "%s: a frame must be a regular file; move this away", path);
    }
    *size = (uint64_t)found.st_size;
    return OK;
}

status reader_open(const char *path, frame_reader **reader, error *err)
{
    bool damaged;
    return reader_try_open(path, reader, &damaged, err);
}

void reader_close(frame_reader *reader)
{
    if (!reader)
        return;
    hdf_enter(&reader->file);
    hdf_close(&reader->file);
    hdf_leave(&reader->file);
    close(reader->file.descriptor);
    chunk_free(&reader->piece);
    free(reader);
}

const frame_contents *reader_contents(const frame_reader *reader)
{
    return &reader->contents;
}

static status read_dataset(frame_reader *r, const dataset *which, void *data, error *err)
{
    hid_t stored = hdf_keep(&r->file, H5Dopen2(r->file.id, which->name, H5P_DEFAULT));
    dataset found = {0};
    storage layout;
    size_t finite_rows = 0;
    const char *fault = load_description(&r->file, stored, &found, &layout);
    if (!fault && dataset_bytes(&found) != dataset_bytes(which))
        fault = "changed while it was being read";
    if (!fault && found.rows) {
        TRY(chunk_reserve(&r->piece, storage_chunk_bytes(&layout, found.type), err));
        fault = load_values(&r->file, stored, &found, &layout, &r->piece, data, &finite_rows);
    }
    if (!fault && finite_rows < found.rows)
        return fail_damaged(err, r->path, "row %zu of /%s is not finite", finite_rows, which->name);
    return fault ? fail_at(r, which->name, fault, err) : OK;
}

status reader_read(frame_reader *reader, const dataset *which, void *data, error *err)
{
    hdf_enter(&reader->file);
    int mark = reader->file.handle_count;
    status result = read_dataset(reader, which, data, err);
    hdf_release(&reader->file, mark);
    hdf_leave(&reader->file);
    return result;
}

status reader_read_all(frame_reader *reader, bool with_resume, host_frame *f, error *err)
{
    const frame_contents *contents = &reader->contents;
    frame_reset(f, &contents->header);
    for (int i = 0; i < contents->dataset_count; i++) {
        const dataset *d = &contents->datasets[i];
        if (!with_resume && strncmp(d->name, "resume/", strlen("resume/")) == 0)
            continue;
        void *data;
        TRY(frame_add(f, d->name, d->unit, d->type, d->rows, d->width, &data, err));
        TRY(reader_read(reader, d, data, err));
    }
    return OK;
}

static status list_view(frame_reader *r, frame_contents *view, error *err)
{
    if (H5Lexists(r->file.id, "VTKHDF", H5P_DEFAULT) == 0)
        return OK;
    walk w = {.reader = r, .found = view, .depth = 1, .err = err};
    int mark = r->file.handle_count;
    hid_t group = hdf_keep(&r->file, H5Gopen2(r->file.id, "VTKHDF", H5P_DEFAULT));
    status result = walk_group(&w, group, "VTKHDF");
    hdf_release(&r->file, mark);
    return result;
}

status reader_check_view(frame_reader *reader, error *err)
{
    frame_contents view = {0};
    hdf_enter(&reader->file);
    status result = list_view(reader, &view, err);
    hdf_leave(&reader->file);
    void *data = NULL;
    size_t capacity = 0;
    for (int i = 0; i < view.dataset_count && result == OK; i++) {
        const dataset *d = &view.datasets[i];
        if (strncmp(d->name, "VTKHDF/Point", strlen("VTKHDF/Point")) == 0)
            continue; // Points and PointData are links to the frame's own datasets
        result = memory_reserve(&data, &capacity, dataset_bytes(d), err);
        if (result == OK)
            result = reader_read(reader, d, data, err);
    }
    free(data);
    return result;
}
