#include "archive/attributes.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <string.h>

static bool write_attribute(hdf_file *file, hid_t owner, const char *name, hid_t type,
                            hsize_t count, const void *values)
{
    int mark = file->handle_count;
    hid_t space =
        hdf_keep(file, count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, NULL));
    hid_t stored = hdf_keep(file, H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    bool written = H5Awrite(stored, type, values) >= 0;
    return hdf_release(file, mark) && written;
}

bool attribute_write_numbers(hdf_file *file, hid_t owner, const char *name, element type,
                             size_t count, const void *values)
{
    return write_attribute(file, owner, name, hdf_type(type), count, values);
}

bool attribute_write_text(hdf_file *file, hid_t owner, const char *name, const char *text)
{
    int mark = file->handle_count;
    hid_t type = hdf_keep(file, H5Tcopy(H5T_C_S1));
    bool written = H5Tset_size(type, text[0] ? strlen(text) : 1) >= 0 &&
                   H5Tset_strpad(type, H5T_STR_NULLPAD) >= 0 &&
                   write_attribute(file, owner, name, type, 1, text);
    return hdf_release(file, mark) && written;
}

static hid_t open_sized(hdf_file *file, hid_t owner, const char *name, int count)
{
    hid_t stored = hdf_keep(file, H5Aopen(owner, name, H5P_DEFAULT));
    hid_t space = hdf_keep(file, H5Aget_space(stored));
    return H5Sget_simple_extent_npoints(space) == count ? stored : H5I_INVALID_HID;
}

static bool read_numbers(hdf_file *file, hid_t owner, const char *name, int count, double *values)
{
    int mark = file->handle_count;
    hid_t stored = open_sized(file, owner, name, count);
    H5T_class_t kind = H5Tget_class(hdf_keep(file, H5Aget_type(stored)));
    bool found = (kind == H5T_INTEGER || kind == H5T_FLOAT) &&
                 H5Aread(stored, H5T_NATIVE_DOUBLE, values) >= 0;
    for (int i = 0; i < count; i++)
        found = found && isfinite(values[i]);
    hdf_release(file, mark);
    return found;
}

bool attribute_read_number(hdf_file *file, hid_t owner, const char *name, double *value)
{
    return read_numbers(file, owner, name, 1, value);
}

static bool read_string(hid_t stored, hid_t type, char text[LABEL_LIMIT])
{
    memset(text, 0, LABEL_LIMIT);
    if (H5Tis_variable_str(type) <= 0)
        return H5Tget_size(type) < LABEL_LIMIT && H5Aread(stored, type, text) >= 0;
    char *loose = NULL;
    bool fits = H5Aread(stored, type, (void *)&loose) >= 0 && loose && strlen(loose) < LABEL_LIMIT;
    if (fits)
        memcpy(text, loose, strlen(loose) + 1);
    H5free_memory(loose);
    return fits;
}

bool attribute_read_text(hdf_file *file, hid_t owner, const char *name, char text[LABEL_LIMIT])
{
    int mark = file->handle_count;
    hid_t stored = open_sized(file, owner, name, 1);
    hid_t type = hdf_keep(file, H5Aget_type(stored));
    bool found = H5Tget_class(type) == H5T_STRING && read_string(stored, type, text);
    hdf_release(file, mark);
    return found;
}

static bool write_sea(hdf_file *file, const frame_sea *sea)
{
    hid_t root = file->id;
    return attribute_write_numbers(file, root, "origin", ELEMENT_F64, 2, sea->origin) &&
           attribute_write_numbers(file, root, "cell", ELEMENT_F64, 1, &sea->cell) &&
           (sea->band == 0 ||
            (attribute_write_numbers(file, root, "box", ELEMENT_F64, 4, sea->box) &&
             attribute_write_numbers(file, root, "band", ELEMENT_F64, 1, &sea->band)));
}

// Kernels take these as floats.
static bool read_lengths(hdf_file *file, const char *name, int count, double *values)
{
    bool found = read_numbers(file, file->id, name, count, values);
    for (int i = 0; i < count; i++)
        found = found && fabs(values[i]) <= FLT_MAX;
    return found;
}

static const char *read_sea(hdf_file *file, frame_sea *sea)
{
    if (!read_lengths(file, "origin", 2, sea->origin))
        return "origin";
    if (!read_lengths(file, "cell", 1, &sea->cell) || sea->cell < FLT_MIN)
        return "cell";
    if (H5Aexists(file->id, "box") == 0)
        return NULL;
    if (!read_lengths(file, "box", 4, sea->box))
        return "box";
    return read_lengths(file, "band", 1, &sea->band) && sea->band >= FLT_MIN ? NULL : "band";
}

bool header_write(hdf_file *file, const frame_header *header)
{
    const int32_t version = FORMAT_VERSION, number = header->number;
    const char up[] = {(char)('x' + header->up), '\0'};
    hid_t root = file->id;
    return attribute_write_numbers(file, root, "format_version", ELEMENT_I32, 1, &version) &&
           attribute_write_text(file, root, "layer", header->layer) &&
           attribute_write_numbers(file, root, "frame", ELEMENT_I32, 1, &number) &&
           attribute_write_numbers(file, root, "time", ELEMENT_F64, 1, &header->time) &&
           attribute_write_numbers(file, root, "fps", ELEMENT_F64, 1, &header->fps) &&
           attribute_write_text(file, root, "up", up) &&
           attribute_write_numbers(file, root, "spacing", ELEMENT_F64, 1, &header->spacing) &&
           (header->sea.cell == 0 || write_sea(file, &header->sea));
}

const char *header_read(hdf_file *file, frame_header *header)
{
    hid_t root = file->id;
    double number;
    char up[LABEL_LIMIT];
    if (!attribute_read_text(file, root, "layer", header->layer))
        return "layer";
    if (!attribute_read_number(file, root, "frame", &number) || number < 0 || number > INT_MAX ||
        number != floor(number))
        return "frame";
    if (!attribute_read_number(file, root, "time", &header->time))
        return "time";
    if (!attribute_read_number(file, root, "fps", &header->fps) || header->fps <= 0)
        return "fps";
    if (!attribute_read_text(file, root, "up", up) || up[0] < 'x' || up[0] > 'z' || up[1])
        return "up";
    if (!attribute_read_number(file, root, "spacing", &header->spacing) || header->spacing < 0)
        return "spacing";
    header->number = (int)number;
    header->up = up[0] - 'x';
    header->sea = (frame_sea){0};
    return strcmp(header->layer, "ocean") == 0 ? read_sea(file, &header->sea) : NULL;
}
