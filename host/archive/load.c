#include "archive/load.h"

#include "archive/attributes.h"
#include "archive/layers.h"

#include <string.h>

static const char *load_type(hdf_file *file, hid_t stored, dataset *d)
{
    hid_t type = hdf_keep(file, H5Dget_type(stored));
    for (d->type = ELEMENT_U8; d->type <= ELEMENT_F64; d->type++)
        if (H5Tequal(type, hdf_type(d->type)) > 0)
            return NULL;
    return "is not little-endian uint8, int32, uint64, float32 or float64";
}

static const char *load_shape(hdf_file *file, hid_t stored, dataset *d)
{
    hid_t space = hdf_keep(file, H5Dget_space(stored));
    int rank = H5Sget_simple_extent_ndims(space);
    hsize_t shape[] = {1, 1};
    if (rank < 0 || rank > 2 || H5Sget_simple_extent_type(space) == H5S_NULL ||
        H5Sget_simple_extent_dims(space, shape, NULL) < 0 || shape[1] < 1)
        return "is not a list or a table";
    if (shape[0] > ROW_LIMIT || shape[1] > WIDTH_LIMIT)
        return "claims more than the limit of 700000000 rows of 65536 numbers";
    d->rows = shape[0];
    d->width = (int)shape[1];
    return NULL;
}

// Any other filter would have HDF5 look for a plug-in.
static const char *load_filters(hid_t creation, storage *layout)
{
    const char *const unknown = "has filters other than shuffle, deflate and Fletcher-32";
    layout->filter_count = H5Pget_nfilters(creation);
    if (layout->filter_count < 0 || layout->filter_count > FILTER_LIMIT)
        return unknown;
    for (int i = 0; i < layout->filter_count; i++) {
        H5Z_filter_t found = H5Pget_filter2(creation, (unsigned)i, NULL, NULL, NULL, 0, NULL, NULL);
        filter which = FILTER_SHUFFLE;
        while (which < FILTER_CHECKSUM && hdf_filter(which) != found)
            which++;
        if (hdf_filter(which) != found)
            return unknown;
        layout->filters[i] = which;
    }
    return NULL;
}

static const char *load_layout(hdf_file *file, hid_t stored, storage *layout)
{
    hid_t creation = hdf_keep(file, H5Dget_create_plist(stored));
    H5D_layout_t kind = H5Pget_layout(creation);
    if (kind == H5D_VIRTUAL || H5Pget_external_count(creation) != 0)
        return "keeps its data in another file";
    *layout = (storage){.bytes = H5Dget_storage_size(stored)};
    if (kind != H5D_CHUNKED)
        return NULL;
    hsize_t shape[] = {1, 1};
    if (H5Pget_chunk(creation, 2, shape) < 1 || shape[0] < 1 || shape[1] < 1 ||
        shape[0] > ROW_LIMIT || shape[1] > WIDTH_LIMIT)
        return "has chunks of an impossible shape";
    layout->rows = shape[0];
    layout->columns = shape[1];
    return load_filters(creation, layout);
}

size_t storage_chunk_bytes(const storage *layout, element type)
{
    return layout->rows * layout->columns * element_size(type);
}

static const char *check_claim(const hdf_file *file, const dataset *d, const storage *layout)
{
    uint64_t most = layout->bytes;
    for (int i = 0; i < layout->filter_count; i++)
        if (layout->filters[i] == FILTER_DEFLATE)
            most = layout->bytes * DEFLATE_RATIO_LIMIT;
    if (layout->bytes > file->size || dataset_bytes(d) > most ||
        (d->rows && storage_chunk_bytes(layout, d->type) > most))
        return "claims more data than the file holds";
    return NULL;
}

const char *load_description(hdf_file *file, hid_t stored, dataset *d, storage *layout)
{
    const char *fault = load_type(file, stored, d);
    fault = fault ? fault : load_shape(file, stored, d);
    fault = fault ? fault : load_layout(file, stored, layout);
    fault = fault ? fault : check_claim(file, d, layout);
    if (!fault && H5Aexists(stored, "unit") != 0 &&
        !attribute_read_text(file, stored, "unit", d->unit))
        return "has a unit that is not a short text";
    return fault;
}

static const char *decode_chunk(chunk *piece, const storage *layout, uint32_t skipped, element type)
{
    for (int i = layout->filter_count - 1; i >= 0; i--) {
        const char *fault = skipped >> i & 1 ? NULL : chunk_undo(piece, layout->filters[i], type);
        if (fault)
            return fault;
    }
    return piece->size == storage_chunk_bytes(layout, type) ? NULL
                                                            : "has a chunk of the wrong size";
}

static const char *load_chunk(hdf_file *file, hid_t stored, const storage *layout, element type,
                              const hsize_t corner[2], chunk *piece)
{
    hsize_t size = 0;
    uint32_t skipped = 0;
    if (H5Dget_chunk_storage_size(stored, corner, &size) < 0 || size == 0 ||
        size > piece->capacity ||
        H5Dread_chunk(stored, H5P_DEFAULT, corner, &skipped, piece->bytes) < 0)
        return "has a chunk that is missing or cannot be read";
    piece->size = size;
    hdf_leave(file); // another thread may write meanwhile
    const char *fault = decode_chunk(piece, layout, skipped, type);
    hdf_enter(file);
    return fault;
}

// Copies the part of a chunk that lies within the dataset.
static void place_chunk(const chunk *piece, const dataset *d, const storage *layout,
                        const hsize_t corner[2], uint8_t *target)
{
    size_t rows = d->rows - corner[0], columns = (size_t)d->width - corner[1];
    size_t number = element_size(d->type), row_bytes = dataset_row_bytes(d);
    rows = rows < layout->rows ? rows : layout->rows;
    columns = columns < layout->columns ? columns : layout->columns;
    if (layout->columns == (size_t)d->width) {
        memcpy(target, piece->bytes, rows * row_bytes);
        return;
    }
    for (size_t row = 0; row < rows; row++)
        memcpy(target + row * row_bytes, piece->bytes + row * layout->columns * number,
               columns * number);
}

static const char *load_part(hdf_file *file, hid_t stored, const dataset *d, const storage *layout,
                             const hsize_t corner[2], chunk *piece, uint8_t *values)
{
    size_t start = corner[0] * dataset_row_bytes(d) + corner[1] * element_size(d->type);
    size_t room = dataset_bytes(d) - start;
    // A plain chunk is read into place, with its checksum where the next chunk will go.
    if (layout->filter_count == 1 && layout->filters[0] == FILTER_CHECKSUM &&
        layout->columns == (size_t)d->width &&
        room >= storage_chunk_bytes(layout, d->type) + CHECKSUM_BYTES) {
        chunk in_place = {.bytes = values + start, .capacity = room};
        return load_chunk(file, stored, layout, d->type, corner, &in_place);
    }
    const char *fault = load_chunk(file, stored, layout, d->type, corner, piece);
    if (!fault)
        place_chunk(piece, d, layout, corner, values + start);
    return fault;
}

static const char *load_rows(hdf_file *file, hid_t stored, const dataset *d, const storage *layout,
                             size_t row, chunk *piece, void *values)
{
    if (layout->filter_count == 0) {
        herr_t got = H5Dread(stored, hdf_type(d->type), H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
        return got < 0 ? "cannot be read" : NULL;
    }
    const char *fault = NULL;
    for (size_t first = 0; first < (size_t)d->width && !fault; first += layout->columns)
        fault = load_part(file, stored, d, layout, (hsize_t[]){row, first}, piece, values);
    return fault;
}

const char *load_values(hdf_file *file, hid_t stored, const dataset *d, const storage *layout,
                        chunk *piece, void *values, size_t *finite_rows)
{
    size_t step = layout->filter_count ? layout->rows : d->rows, width = (size_t)d->width;
    for (*finite_rows = 0; *finite_rows < d->rows;) {
        size_t row = *finite_rows, rows = step < d->rows - row ? step : d->rows - row;
        const char *fault = load_rows(file, stored, d, layout, row, piece, values);
        if (fault)
            return fault;
        const char *fresh = (const char *)values + row * dataset_row_bytes(d); // still in the cache
        *finite_rows += first_not_finite(d->type, fresh, rows * width) / width;
        if (*finite_rows < row + rows)
            break;
    }
    return NULL;
}
