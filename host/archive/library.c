#include "archive/library.h"

#include "archive/driver.h"
#include "formats/hdf5_turn.h"

void hdf_enter(hdf_file *file)
{
    pthread_mutex_lock(hdf5_turn());
    if (H5Eget_auto2(H5E_DEFAULT, &file->printer, &file->printer_data) < 0)
        file->printer = NULL;
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

void hdf_leave(hdf_file *file)
{
    H5Eclear2(H5E_DEFAULT);
    H5Eset_auto2(H5E_DEFAULT, file->printer, file->printer_data);
    pthread_mutex_unlock(hdf5_turn());
}

hid_t hdf_keep(hdf_file *file, hid_t handle)
{
    if (handle >= 0 && file->handle_count < HANDLE_LIMIT) {
        file->handles[file->handle_count++] = handle;
        return handle;
    }
    if (handle >= 0)
        H5Idec_ref(handle);
    return H5I_INVALID_HID;
}

bool hdf_release(hdf_file *file, int mark)
{
    bool closed = true;
    while (file->handle_count > mark)
        closed &= H5Idec_ref(file->handles[--file->handle_count]) >= 0;
    return closed;
}

static hid_t access_properties(hdf_file *file)
{
    file->id = H5I_INVALID_HID;
    file->driver = driver_register();
    hid_t access = hdf_keep(file, H5Pcreate(H5P_FILE_ACCESS));
    bool ready = driver_attach(access, file) && H5Pset_cache(access, 0, 0, 0, 0) >= 0;
    return ready ? access : H5I_INVALID_HID;
}

hid_t hdf_group_properties(hdf_file *file, hid_t kind)
{
    // Links stay in the group's header, as the index that HDF5 would build has unchecked gaps.
    hid_t creation = hdf_keep(file, H5Pcreate(kind));
    bool ready = H5Pset_obj_track_times(creation, false) >= 0 &&
                 H5Pset_link_phase_change(creation, 2 * DATASET_LIMIT, DATASET_LIMIT) >= 0;
    return ready ? creation : H5I_INVALID_HID;
}

bool hdf_create(hdf_file *file)
{
    file->writing = true;
    hid_t access = access_properties(file);
    hid_t creation = hdf_group_properties(file, H5P_FILE_CREATE);
    // Version 1.10 of the format is the first in which every structure that we use has a checksum.
    if (H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110) >= 0)
        file->id = H5Fcreate("frame", H5F_ACC_TRUNC, creation, access);
    return file->id >= 0;
}

bool hdf_open(hdf_file *file)
{
    hid_t access = access_properties(file);
    file->id = H5Fopen("frame", H5F_ACC_RDONLY, access);
    return file->id >= 0;
}

bool hdf_close(hdf_file *file)
{
    bool closed = hdf_release(file, 0);
    if (file->id >= 0)
        closed &= H5Fclose(file->id) >= 0;
    if (file->driver >= 0)
        H5FDunregister(file->driver);
    return closed;
}

hid_t hdf_type(element type)
{
    const hid_t types[] = {[ELEMENT_U8] = H5T_STD_U8LE,
                           [ELEMENT_I32] = H5T_STD_I32LE,
                           [ELEMENT_U64] = H5T_STD_U64LE,
                           [ELEMENT_F32] = H5T_IEEE_F32LE,
                           [ELEMENT_F64] = H5T_IEEE_F64LE};
    return types[type];
}

H5Z_filter_t hdf_filter(filter which)
{
    static const H5Z_filter_t filters[] = {[FILTER_SHUFFLE] = H5Z_FILTER_SHUFFLE,
                                           [FILTER_DEFLATE] = H5Z_FILTER_DEFLATE,
                                           [FILTER_CHECKSUM] = H5Z_FILTER_FLETCHER32};
    return filters[which];
}
