#include "formats/hdf5_file.h"

#include "formats/hdf5_turn.h"
#include "formats/sequence.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

pthread_mutex_t *hdf5_turn(void)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    return &mutex;
}

void hdf5_drop(hid_t handle)
{
    if (handle >= 0)
        H5Idec_ref(handle);
}

// NOLINTBEGIN(readability-non-const-parameter): the library's signature
static herr_t refuse_link(const char *parent_file, const char *parent_group, const char *child_file,
                          const char *child_object, unsigned *flags, hid_t access, void *file)
{
    (void)parent_file, (void)parent_group, (void)child_file, (void)child_object;
    (void)flags, (void)access;
    ((hdf5_file *)file)->met_outside = true;
    return -1;
}
// NOLINTEND(readability-non-const-parameter)

// The library cannot seek in a gzip stream, so it gets the inflated file in memory.
static status attach_image(stream *in, hid_t access)
{
    unsigned char *image = NULL;
    size_t size = 0, room = 0;
    status result = OK;
    while (result == OK && stream_ready(in) > 0) {
        unsigned char *grown = image;
        if (size + STREAM_WINDOW > room)
            grown = realloc(image, room = 2 * size + STREAM_WINDOW);
        if (!grown) {
            result = fail_host_memory(in->err);
            break;
        }
        image = grown;
        memcpy(image + size, in->window + in->at, stream_ready(in));
        size += stream_ready(in);
        in->at = in->end;
        result = stream_fill(in, 1);
    }
    if (result == OK && (H5Pset_fapl_core(access, STREAM_WINDOW, false) < 0 ||
                         H5Pset_file_image(access, image, size) < 0))
        result = fail_host_memory(in->err);
    free(image);
    return result;
}

status hdf5_open(stream *in, hdf5_file *file)
{
    *file = (hdf5_file){.in = in, .id = H5I_INVALID_HID};
    pthread_mutex_lock(hdf5_turn());
    if (H5Eget_auto2(H5E_DEFAULT, &file->printer, &file->printer_data) < 0)
        file->printer = NULL;
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    struct stat found = {0};
    stat(in->path, &found);
    file->allowance = INFLATION_ALLOWANCE + INFLATION_RATIO * (uint64_t)found.st_size;
    file->links = H5Pcreate(H5P_LINK_ACCESS);
    if (H5Pset_elink_cb(file->links, refuse_link, file) < 0)
        return fail_host_memory(in->err);

    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
    H5Pset_file_locking(access, false, true); // the solver may still be adding steps
#endif
    in->at = 0;
    status result = in->is_gzip ? attach_image(in, access) : OK;
    if (result == OK) // an image's name must be that of no file
        file->id = H5Fopen(in->is_gzip ? "/dev/null/image" : in->path, H5F_ACC_RDONLY, access);
    hdf5_drop(access);
    if (result == OK && file->id < 0)
        return fail(in->err, BAD_INPUT,
                    "%s: this HDF5 file is truncated, damaged or still being written; "
                    "" REWRITE_REMEDY,
                    in->path);
    return result;
}

void hdf5_close(hdf5_file *file)
{
    hdf5_drop(file->links);
    if (file->id >= 0)
        H5Fclose(file->id);
    H5Eclear2(H5E_DEFAULT);
    H5Eset_auto2(H5E_DEFAULT, file->printer, file->printer_data);
    pthread_mutex_unlock(hdf5_turn());
}

hid_t hdf5_open_object(hdf5_file *file, hid_t parent, const char *path)
{
    hid_t object = H5Oopen(parent, path, file->links);
    if (object < 0 || H5Iget_type(object) != H5I_DATASET)
        return object;
    hid_t creation = H5Dget_create_plist(object);
    bool is_outside = H5Pget_layout(creation) == H5D_VIRTUAL || H5Pget_external_count(creation) > 0;
    file->met_outside |= is_outside;
    hdf5_drop(creation);
    if (!is_outside && creation >= 0)
        return object;
    hdf5_drop(object);
    return H5I_INVALID_HID;
}

// Of an attribute that is one value of that class. The caller drops both handles.
static bool open_attribute(hid_t object, const char *name, hid_t *handle, hid_t *type)
{
    *handle = H5Aexists(object, name) > 0 ? H5Aopen(object, name, H5P_DEFAULT) : H5I_INVALID_HID;
    *type = H5Aget_type(*handle);
    hid_t space = H5Aget_space(*handle);
    bool is_single = *type >= 0 && H5Sget_simple_extent_npoints(space) == 1;
    hdf5_drop(space);
    return is_single;
}

bool hdf5_text_attribute(hid_t object, const char *name, char *text, size_t size)
{
    hid_t handle, type;
    char fixed[256] = {0}, *variable = NULL;
    bool is_read =
        open_attribute(object, name, &handle, &type) && H5Tget_class(type) == H5T_STRING &&
        H5Tget_size(type) < sizeof fixed &&
        H5Aread(handle, type, H5Tis_variable_str(type) > 0 ? (void *)&variable : fixed) >= 0;
    if (is_read) {
        snprintf(text, size, "%s", variable ? variable : fixed);
        for (size_t end = strlen(text); end > 0 && text[end - 1] == ' ';) // as Fortran pads
            text[--end] = '\0';
    }
    H5free_memory(variable);
    hdf5_drop(type);
    hdf5_drop(handle);
    return is_read;
}

bool hdf5_number_attribute(hid_t object, const char *name, double *value)
{
    hid_t handle, type;
    double read = 0;
    bool is_read = open_attribute(object, name, &handle, &type) &&
                   hdf5_number_type(type, &(bool){0}).size > 0 &&
                   H5Aread(handle, H5T_NATIVE_DOUBLE, &read) >= 0 && isfinite(read);
    if (is_read)
        *value = read;
    hdf5_drop(type);
    hdf5_drop(handle);
    return is_read;
}

number_type hdf5_number_type(hid_t type, bool *is_big_endian)
{
    H5T_class_t kind = H5Tget_class(type);
    size_t size = H5Tget_size(type), sign, exponent_at, exponent = 0, fraction_at, fraction;
    if ((kind != H5T_INTEGER && kind != H5T_FLOAT) || (size & (size - 1)) || size > 8 ||
        H5Tget_precision(type) != 8 * size || H5Tget_offset(type) != 0 ||
        H5Tget_order(type) == H5T_ORDER_VAX)
        return (number_type){0};
    *is_big_endian = H5Tget_order(type) == H5T_ORDER_BE;
    if (kind == H5T_INTEGER)
        return (number_type){H5Tget_sign(type) == H5T_SGN_NONE ? NUMBER_UNSIGNED : NUMBER_SIGNED,
                             (int)size};
    bool is_ieee =
        H5Tget_fields(type, &sign, &exponent_at, &exponent, &fraction_at, &fraction) >= 0 &&
        size > 1 &&
        exponent == (size == 8   ? 11
                     : size == 4 ? 8
                                 : 5) &&
        fraction_at == 0 && exponent_at == fraction && sign == 8 * size - 1 &&
        fraction + exponent == sign;
    return (number_type){NUMBER_REAL, is_ieee ? (int)size : 0};
}

static herr_t note_step(hid_t group, const char *name, const H5L_info_t *info, void *context)
{
    (void)group, (void)info;
    hdf5_steps *steps = context;
    const char *digits = strchr(name, '#');
    if (!digits || strlen(name) >= sizeof steps->name ||
        (strncasecmp(name, "Step#", 5) != 0 && strncasecmp(name, "Particles#", 10) != 0))
        return 0;
    char *end;
    long number = strtol(++digits, &end, 10);
    if (end == digits || *end || number < 0 || number > FRAME_NUMBER_LIMIT)
        return 0;
    if (steps->count == steps->room) {
        int *grown = realloc(steps->numbers, (2 * steps->room + 64) * sizeof *grown);
        if (!grown)
            return -1;
        steps->numbers = grown;
        steps->room = 2 * steps->room + 64;
    }
    steps->numbers[steps->count++] = (int)number;
    if (steps->wanted < 0 ? !steps->name[0] || number < steps->named : number == steps->wanted) {
        snprintf(steps->name, sizeof steps->name, "%s", name);
        steps->named = (int)number;
    }
    return 0;
}

static int compare_numbers(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

status hdf5_list_steps(hdf5_file *file, hdf5_steps *steps)
{
    if (H5Literate(file->id, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, note_step, steps) < 0)
        return fail(file->in->err, BAD_INPUT, "%s: its list of groups is damaged; " REWRITE_REMEDY,
                    file->in->path);
    if (steps->count > 0)
        qsort(steps->numbers, steps->count, sizeof *steps->numbers, compare_numbers);
    for (size_t i = 1; i < steps->count; i++)
        if (steps->numbers[i] == steps->numbers[i - 1])
            return fail(file->in->err, BAD_INPUT, "%s: step %d has two groups; remove one",
                        file->in->path, steps->numbers[i]);
    return OK;
}

bool hdf5_starts_here(const stream *in)
{
    // The signature may follow a block of the user's, as in MATLAB's files.
    for (size_t at = 0; at + 8 <= in->end; at = at ? 2 * at : 512)
        if (memcmp(in->window + at, "\x89HDF\r\n\x1a\n", 8) == 0)
            return true;
    return false;
}

status point_file_steps(const char *path, int **numbers, size_t *count, error *err)
{
    stream in;
    hdf5_steps steps = {.wanted = -1};
    status result = stream_open(&in, path, err);
    if (result == OK && stream_fill(&in, 1) == OK && hdf5_starts_here(&in)) {
        hdf5_file file;
        if (hdf5_open(&in, &file) == OK) // else reading the frame says what is wrong
            result = hdf5_list_steps(&file, &steps);
        hdf5_close(&file);
    }
    stream_close(&in);
    *numbers = steps.numbers;
    *count = steps.count;
    return result;
}
