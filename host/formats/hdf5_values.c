// The values of one dataset. Chunks are unpacked here and not by the library, which would inflate
// one to any size, and load plug-ins for filters that it lacks.
#include "formats/hdf5_file.h"

#include "base/fletcher.h"

#include <stdlib.h>
#include <zlib.h>

enum { FILTER_LZF = 32000, FILTER_LIMIT = 4, BLOCK_BYTES = 1 << 19 };

typedef struct value_reader {
    hdf5_file *file;
    collector *all;
    hid_t dataset, type, creation;
    const hdf5_shape *shape;
    const point_field *fields;
    const bool *is_big_endian;
    int count;

    size_t element;   // bytes
    hsize_t block[2]; // elements: a chunk, or as many as are read at once
    int filter_count;
    H5Z_filter_t filters[FILTER_LIMIT];
    unsigned char *bytes, *spare;
    size_t size, room;
} value_reader;

static status fail_dataset(const value_reader *v, const char *cause)
{
    return fail(v->file->in->err, BAD_INPUT, "%s: the dataset of \"%s\" %s", v->file->in->path,
                v->fields->name, cause);
}

status hdf5_check_claim(hdf5_file *file, hid_t dataset, const hdf5_shape *shape, const char *name)
{
    hid_t type = H5Dget_type(dataset);
    double bytes = (double)H5Tget_size(type) * (double)shape->size[0] * (double)shape->size[1];
    hdf5_drop(type);
    if (bytes <= (double)file->allowance && bytes <= (double)FILE_BYTE_LIMIT)
        return OK;
    return fail(file->in->err, BAD_INPUT,
                "%s: \"%s\" claims %.3g bytes, and the limit is %d times the file's size, or %zu "
                "GiB; if it is sound, unpack it with h5repack -f NONE",
                file->in->path, name, bytes, INFLATION_RATIO, FILE_BYTE_LIMIT >> 30);
}

// `bytes` holds a block whose first element is at `start`.
static void deliver(const value_reader *v, const hsize_t *start)
{
    size_t extent[2], pitch = v->block[1] * v->element;
    for (int i = 0; i < 2; i++)
        extent[i] =
            v->shape->size[i] - start[i] < v->block[i] ? v->shape->size[i] - start[i] : v->block[i];
    for (int i = 0; i < v->count; i++) {
        const point_field *field = &v->fields[i];
        number_block numbers = {
            v->bytes + field->offset, extent[0], pitch, field->type, field->width,
            v->is_big_endian[i]};
        // A block of a table may hold only some of a vector's components.
        role first = field->use + (field->width > 1);
        if (field->use == ROLE_NONE)
            continue;
        if (v->shape->rank == 1) {
            collect_block(v->all, field->use, start[0], &numbers);
        } else if (!v->shape->is_transposed) {
            numbers.width = (int)extent[1];
            collect_block(v->all, first + (role)start[1], start[0], &numbers);
        }
        for (size_t row = 0; v->shape->is_transposed && row < extent[0]; row++)
            collect_block(v->all, first + (role)(start[0] + row), start[1],
                          &(number_block){v->bytes + row * pitch, extent[1], v->element,
                                          field->type, 1, v->is_big_endian[i]});
    }
}

// LZF (liblzf), as h5py offers it: runs of up to 32 bytes, and copies of earlier ones.
static bool expand_lzf(const unsigned char *from, size_t size, unsigned char *to, uLongf *room)
{
    size_t done = 0;
    for (const unsigned char *end = from + size; from < end;) {
        size_t code = *from++, length = code >> 5;
        if (length == 0) {
            if (code >= (size_t)(end - from) || code >= *room - done)
                return false;
            memcpy(to + done, from, code + 1);
            from += code + 1;
            done += code + 1;
            continue;
        }
        if (end - from < 1 + (length == 7))
            return false;
        length += 2 + (length == 7 ? *from++ : 0);
        size_t back = ((code & 31) << 8 | *from++) + 1;
        if (back > done || length > *room - done)
            return false;
        for (; length > 0; length--, done++)
            to[done] = to[done - back];
    }
    *room = done;
    return true;
}

// Inlined with a constant `width`, so that the loop vectorises.
static inline void interleave(const unsigned char *restrict from, unsigned char *restrict to,
                              size_t count, size_t width)
{
    for (size_t i = 0; i < count; i++)
        for (size_t byte = 0; byte < width; byte++)
            to[i * width + byte] = from[byte * count + i];
}

static void unshuffle(value_reader *v)
{
    size_t count = v->size / v->element;
    if (v->element == 4)
        interleave(v->bytes, v->spare, count, 4);
    else if (v->element == 8)
        interleave(v->bytes, v->spare, count, 8);
    else
        interleave(v->bytes, v->spare, count, v->element);
    memcpy(v->spare + count * v->element, v->bytes + count * v->element, v->size % v->element);
}

static bool undo_filter(value_reader *v, H5Z_filter_t filter)
{
    if (filter == H5Z_FILTER_FLETCHER32) {
        if (v->size < 4)
            return false;
        v->size -= 4;
        number sum =
            number_from_little_endian(v->bytes + v->size, (number_type){NUMBER_UNSIGNED, 4});
        return sum.whole == fletcher32(v->bytes, v->size);
    }
    uLongf size = filter == H5Z_FILTER_SHUFFLE ? v->size : v->room;
    if (filter == H5Z_FILTER_SHUFFLE)
        unshuffle(v);
    else if (filter == FILTER_LZF ? !expand_lzf(v->bytes, v->size, v->spare, &size)
                                  : uncompress(v->spare, &size, v->bytes, v->size) != Z_OK)
        return false;
    unsigned char *unpacked = v->spare;
    v->spare = v->bytes;
    v->bytes = unpacked;
    v->size = size;
    return true;
}

static status read_chunk(value_reader *v, const hsize_t *start)
{
    size_t plain = v->block[0] * v->block[1] * v->element;
    hsize_t stored = 0;
    uint32_t skipped = 0;
    if (H5Dget_chunk_storage_size(v->dataset, start, &stored) < 0 || stored == 0)
        return fail_dataset(v,
                            "has parts that were never written, or are damaged; " REWRITE_REMEDY);
    bool is_sound =
        stored <= v->room && H5Dread_chunk(v->dataset, H5P_DEFAULT, start, &skipped, v->bytes) >= 0;
    v->size = stored;
    unsigned options = 0;
    H5Pget_chunk_opts(v->creation, &options);
    if (options & H5D_CHUNK_DONT_FILTER_PARTIAL_CHUNKS &&
        (start[0] + v->block[0] > v->shape->size[0] || start[1] + v->block[1] > v->shape->size[1]))
        skipped = UINT32_MAX;
    for (int i = v->filter_count - 1; i >= 0 && is_sound; i--)
        is_sound = skipped >> i & 1 || undo_filter(v, v->filters[i]);
    if (!is_sound || v->size != plain)
        return fail_dataset(v, "has a chunk that is damaged, or inflates to more than its size; "
                               "" REWRITE_REMEDY);
    return OK;
}

static status read_slab(value_reader *v, const hsize_t *start)
{
    hsize_t extent[2], origin[2] = {0};
    for (int i = 0; i < 2; i++)
        extent[i] =
            v->shape->size[i] - start[i] < v->block[i] ? v->shape->size[i] - start[i] : v->block[i];
    hid_t from = H5Dget_space(v->dataset), to = H5Screate_simple(v->shape->rank, v->block, NULL);
    bool is_read = H5Sselect_hyperslab(from, H5S_SELECT_SET, start, NULL, extent, NULL) >= 0 &&
                   H5Sselect_hyperslab(to, H5S_SELECT_SET, origin, NULL, extent, NULL) >= 0 &&
                   H5Dread(v->dataset, v->type, to, from, H5P_DEFAULT, v->bytes) >= 0;
    hdf5_drop(from);
    hdf5_drop(to);
    return is_read ? OK : fail_dataset(v, "is truncated or damaged; " REWRITE_REMEDY);
}

static status plan_chunks(value_reader *v)
{
    v->filter_count = H5Pget_nfilters(v->creation);
    for (int i = 0; i < v->filter_count; i++) {
        H5Z_filter_t filter =
            H5Pget_filter2(v->creation, (unsigned)i, NULL, NULL, NULL, 0, NULL, NULL);
        if (i == FILTER_LIMIT || (filter != H5Z_FILTER_DEFLATE && filter != H5Z_FILTER_SHUFFLE &&
                                  filter != H5Z_FILTER_FLETCHER32 && filter != FILTER_LZF))
            return fail_dataset(v, "has a filter other than gzip, LZF, shuffle and Fletcher-32; "
                                   "repack it with h5repack -f GZIP=1");
        v->filters[i] = filter;
    }
    if (H5Pget_chunk(v->creation, v->shape->rank, v->block) != v->shape->rank || !v->block[0] ||
        !v->block[1])
        return fail_dataset(v, "has damaged chunks; " REWRITE_REMEDY);
    // Chunks reach past the dataset's edge, and are inflated whole.
    hdf5_shape padded = *v->shape;
    for (int i = 0; i < 2; i++)
        padded.size[i] = (padded.size[i] + v->block[i] - 1) / v->block[i] * v->block[i];
    return hdf5_check_claim(v->file, v->dataset, &padded, v->fields->name);
}

static status plan_slabs(value_reader *v)
{
    const hsize_t *size = v->shape->size;
    if (H5Dget_storage_size(v->dataset) < size[0] * size[1] * v->element)
        return fail_dataset(v, "was never written, or is damaged; " REWRITE_REMEDY);
    int along = v->shape->is_transposed;
    v->block[!along] = along ? 1 : size[1];
    v->block[along] = BLOCK_BYTES / (v->element * v->block[!along]) + 1;
    return OK;
}

// Such members take other room in the file than in memory, which moves the rest.
static bool has_variable_members(hid_t type)
{
    bool has_any = H5Tdetect_class(type, H5T_VLEN) > 0;
    for (int i = 0; H5Tget_class(type) == H5T_COMPOUND && i < H5Tget_nmembers(type); i++) {
        hid_t member = H5Tget_member_type(type, (unsigned)i);
        has_any |= H5Tis_variable_str(member) > 0;
        hdf5_drop(member);
    }
    return has_any;
}

static status read_blocks(value_reader *v)
{
    for (const point_field *field = v->fields; field < v->fields + v->count; field++) {
        size_t numbers = v->shape->rank == 1 ? (size_t)field->width : 1;
        if (field->offset > v->element ||
            numbers * (size_t)field->type.size > v->element - field->offset)
            return fail_dataset(v, "has a damaged type; " REWRITE_REMEDY);
    }
    if (v->element == 0 || has_variable_members(v->type))
        return fail_dataset(v, "has members of varying length; save it without them");
    bool is_chunked = H5Pget_layout(v->creation) == H5D_CHUNKED;
    TRY(is_chunked ? plan_chunks(v) : plan_slabs(v));
    size_t plain = v->block[0] * v->block[1] * v->element;
    v->room = plain + plain / 4 + 256; // beyond any filter's worst case
    v->bytes = calloc(v->room, 1);
    v->spare = calloc(v->room, 1);
    if (!v->bytes || !v->spare)
        return fail_host_memory(v->file->in->err);
    hsize_t start[2];
    for (start[0] = 0; start[0] < v->shape->size[0]; start[0] += v->block[0])
        for (start[1] = 0; start[1] < v->shape->size[1]; start[1] += v->block[1]) {
            TRY(is_chunked ? read_chunk(v, start) : read_slab(v, start));
            deliver(v, start);
        }
    return OK;
}

status hdf5_read_values(hdf5_file *file, collector *all, hid_t dataset, const hdf5_shape *shape,
                        const point_field *fields, const bool *is_big_endian, int count)
{
    value_reader v = {.file = file,
                      .all = all,
                      .dataset = dataset,
                      .type = H5Dget_type(dataset),
                      .creation = H5Dget_create_plist(dataset),
                      .shape = shape,
                      .fields = fields,
                      .is_big_endian = is_big_endian,
                      .count = count,
                      .block = {1, 1}};
    v.element = H5Tget_size(v.type);
    status result = all->file->count ? read_blocks(&v) : OK;
    free(v.bytes);
    free(v.spare);
    hdf5_drop(v.type);
    hdf5_drop(v.creation);
    return result;
}
