#include "archive/store.h"

#include "archive/attributes.h"
#include "archive/layers.h"
#include "base/files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK_BYTES = 256 << 10, // stays in the processor's cache from our copy to the kernel's
    VTK_TRIANGLE = 5
};

typedef struct store {
    hdf_file file;
    chunk piece;
    const host_frame *frame;
    bool compress;
    error *err;
} store;

static status require(store *s, bool succeeded, const char *name)
{
    if (succeeded)
        return OK;
    return fail(s->err, FAILED, "%s frame %d: HDF5 could not store /%s; check the free memory",
                s->frame->header.layer, s->frame->header.number, name);
}

// Chunks are all of one size, so we share the rows out evenly: the last wastes under a row for
// each.
static size_t rows_per_chunk(const dataset *d)
{
    size_t chunks = (dataset_bytes(d) + CHUNK_BYTES - 1) / CHUNK_BYTES;
    return chunks ? (d->rows + chunks - 1) / chunks : 1;
}

static bool make_group(hdf_file *file, const char *name)
{
    if (H5Lexists(file->id, name, H5P_DEFAULT) > 0)
        return true;
    int mark = file->handle_count;
    hid_t creation = hdf_group_properties(file, H5P_GROUP_CREATE);
    bool made = hdf_keep(file, H5Gcreate2(file->id, name, H5P_DEFAULT, creation, H5P_DEFAULT)) >= 0;
    return hdf_release(file, mark) && made;
}

// HDF5 can make these by itself, but would give them timestamps.
static bool make_parent_groups(hdf_file *file, const char *name)
{
    for (const char *slash = strchr(name, '/'); slash; slash = strchr(slash + 1, '/')) {
        char parent[DATASET_NAME_LIMIT];
        snprintf(parent, sizeof parent, "%.*s", (int)(slash - name), name);
        if (!make_group(file, parent))
            return false;
    }
    return true;
}

static hid_t create_dataset(store *s, const dataset *d)
{
    hdf_file *file = &s->file;
    bool is_map = s->frame->header.sea.cell > 0 && !strchr(d->name, '/');
    int rank = d->width == 1 && !is_map ? 1 : 2;
    const hsize_t shape[] = {d->rows, (hsize_t)d->width};
    const hsize_t largest[] = {d->rows ? d->rows : 1, shape[1]}; // a chunk needs a row
    const hsize_t chunk_shape[] = {rows_per_chunk(d), shape[1]};
    hid_t creation = hdf_keep(file, H5Pcreate(H5P_DATASET_CREATE));
    bool ready = H5Pset_obj_track_times(creation, false) >= 0 &&
                 H5Pset_chunk(creation, rank, chunk_shape) >= 0 &&
                 (!s->compress || (H5Pset_shuffle(creation) >= 0 &&
                                   H5Pset_deflate(creation, DEFLATE_LEVEL) >= 0)) &&
                 H5Pset_fletcher32(creation) >= 0 && make_parent_groups(file, d->name);
    if (!ready)
        return H5I_INVALID_HID;
    hid_t space = hdf_keep(file, H5Screate_simple(rank, shape, largest));
    hid_t stored = hdf_keep(file, H5Dcreate2(file->id, d->name, hdf_type(d->type), space,
                                             H5P_DEFAULT, creation, H5P_DEFAULT));
    return attribute_write_text(file, stored, "unit", d->unit) ? stored : H5I_INVALID_HID;
}

static status encode_chunk(store *s, const dataset *d, size_t first_row)
{
    size_t row_bytes = dataset_row_bytes(d), rows = rows_per_chunk(d);
    size_t filled = rows < d->rows - first_row ? rows : d->rows - first_row;
    chunk *piece = &s->piece;
    piece->size = rows * row_bytes;
    memcpy(piece->bytes, (const char *)d->data + first_row * row_bytes, filled * row_bytes);
    memset(piece->bytes + filled * row_bytes, 0, (rows - filled) * row_bytes);

    size_t count = filled * (size_t)d->width;
    size_t bad = first_not_finite(d->type, piece->bytes, count);
    if (bad < count)
        return fail(s->err, FAILED,
                    "%s frame %d: row %zu of /%s is not finite, so the frame was not written; look "
                    "for extreme values in the scene or the cache",
                    s->frame->header.layer, s->frame->header.number,
                    first_row + bad / (size_t)d->width, d->name);
    for (filter next = s->compress ? FILTER_SHUFFLE : FILTER_CHECKSUM; next <= FILTER_CHECKSUM;
         next++)
        if (!chunk_apply(piece, next, d->type))
            return fail_host_memory(s->err);
    return OK;
}

static status store_dataset(store *s, const dataset *d)
{
    int mark = s->file.handle_count;
    size_t rows = rows_per_chunk(d);
    TRY(chunk_reserve(&s->piece, rows * dataset_row_bytes(d), s->err));
    hid_t stored = create_dataset(s, d);
    TRY(require(s, stored >= 0, d->name));
    for (size_t row = 0; row < d->rows && !s->file.cause; row += rows) {
        hdf_leave(&s->file); // another thread may read meanwhile
        status encoded = encode_chunk(s, d, row);
        hdf_enter(&s->file);
        TRY(encoded);
        const hsize_t corner[] = {row, 0};
        herr_t put = H5Dwrite_chunk(stored, H5P_DEFAULT, 0, corner, s->piece.size, s->piece.bytes);
        TRY(require(s, put >= 0, d->name));
    }
    return require(s, hdf_release(&s->file, mark), d->name);
}

static status store_list(store *s, const char *name, element type, size_t count, void *values)
{
    dataset d = {.unit = "1", .type = type, .rows = count, .width = 1, .data = values};
    snprintf(d.name, sizeof d.name, "VTKHDF/%s", name);
    return store_dataset(s, &d);
}

// VTK takes corners only as a flat list, so /triangles cannot be linked and is stored again.
static status store_cells(store *s, const dataset *triangles)
{
    size_t count = triangles ? triangles->rows : 0;
    int32_t cells = (int32_t)count, corners = 3 * cells;
    TRY(store_list(s, "NumberOfCells", ELEMENT_I32, 1, &cells));
    TRY(store_list(s, "NumberOfConnectivityIds", ELEMENT_I32, 1, &corners));
    TRY(store_list(s, "Connectivity", ELEMENT_I32, 3 * count, count ? triangles->data : &cells));

    int32_t *list = malloc((count + 1) * sizeof *list);
    if (!list)
        return fail_host_memory(s->err);
    for (int32_t i = 0; i <= cells; i++)
        list[i] = 3 * i;
    status result = store_list(s, "Offsets", ELEMENT_I32, count + 1, list);
    memset(list, VTK_TRIANGLE, count);
    if (result == OK)
        result = store_list(s, "Types", ELEMENT_U8, count, list);
    free(list);
    return result;
}

static status link_dataset(store *s, const char *name, const char *group, const char *alias)
{
    char path[2 * DATASET_NAME_LIMIT];
    snprintf(path, sizeof path, "%s/%s", group, alias);
    hid_t root = s->file.id;
    return require(s, H5Lcreate_hard(root, name, root, path, H5P_DEFAULT, H5P_DEFAULT) >= 0, path);
}

// A VTKHDF UnstructuredGrid, version 1.0, in one piece.
static status store_view(store *s, const dataset *position)
{
    hdf_file *file = &s->file;
    const int32_t version[] = {1, 0};
    TRY(require(s, make_parent_groups(file, "VTKHDF/PointData/"), "VTKHDF"));
    hid_t view = hdf_keep(file, H5Gopen2(file->id, "VTKHDF", H5P_DEFAULT));
    TRY(require(s,
                attribute_write_numbers(file, view, "Version", ELEMENT_I32, 2, version) &&
                    attribute_write_text(file, view, "Type", "UnstructuredGrid"),
                "VTKHDF"));

    int32_t points = (int32_t)position->rows;
    const dataset *triangles = frame_find(s->frame, "triangles");
    if (triangles && (triangles->type != ELEMENT_I32 || triangles->width != 3))
        return fail(s->err, FAILED, "/triangles must be int32 [M,3]");
    TRY(store_list(s, "NumberOfPoints", ELEMENT_I32, 1, &points));
    TRY(store_cells(s, triangles));
    TRY(link_dataset(s, "position", "VTKHDF", "Points"));
    for (int i = 0; i < s->frame->dataset_count; i++) {
        const dataset *d = &s->frame->datasets[i];
        if (d != position && d != triangles && d->rows == position->rows && !strchr(d->name, '/'))
            TRY(link_dataset(s, d->name, "VTKHDF/PointData", d->name));
    }
    return OK;
}

static status store_all(store *s)
{
    TRY(require(s, hdf_create(&s->file) && header_write(&s->file, &s->frame->header), ""));
    for (int i = 0; i < s->frame->dataset_count; i++)
        TRY(store_dataset(s, &s->frame->datasets[i]));
    const dataset *position = frame_find(s->frame, "position");
    return position ? store_view(s, position) : OK;
}

status store_frame(const char *path, const host_frame *f, bool compress, error *err)
{
    draft target;
    TRY(draft_open(&target, path, err));
    store s = {.file.descriptor = target.file, .frame = f, .compress = compress, .err = err};
    hdf_enter(&s.file);
    status result = store_all(&s);
    bool closed = hdf_close(&s.file);
    hdf_leave(&s.file);
    chunk_free(&s.piece);
    if (result == OK)
        result = require(&s, closed, "");
    if (result == OK || s.file.cause)
        return draft_finish(&target, s.file.cause, err);
    draft_discard(&target);
    return result;
}
