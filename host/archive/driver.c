#include "archive/driver.h"

#include "archive/screen.h"
#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct driver_settings {
    hdf_file *file;
} driver_settings;

typedef struct driver_state {
    H5FD_t common; // HDF5's part comes first
    hdf_file *file;
    haddr_t allocated;
} driver_state;

static H5FD_t *open_file(const char *name, unsigned flags, hid_t access, haddr_t address_limit)
{
    (void)name, (void)flags, (void)address_limit;
    const driver_settings *settings = H5Pget_driver_info(access);
    driver_state *state = settings ? calloc(1, sizeof *state) : NULL;
    if (state)
        state->file = settings->file;
    return (H5FD_t *)state;
}

static herr_t close_file(H5FD_t *common)
{
    free(common);
    return 0;
}

static herr_t list_features(const H5FD_t *common, unsigned long *features)
{
    // In reading, this would hide where each object header starts. We do not let HDF5 allocate
    // metadata in blocks, whose unused ends would be the only bytes without a checksum.
    bool writing = common && ((const driver_state *)common)->file->writing;
    *features = writing ? H5FD_FEAT_ACCUMULATE_METADATA : 0;
    return 0;
}

static haddr_t get_allocated(const H5FD_t *common, H5FD_mem_t kind)
{
    (void)kind;
    return ((const driver_state *)common)->allocated;
}

static herr_t set_allocated(H5FD_t *common, H5FD_mem_t kind, haddr_t end)
{
    (void)kind;
    ((driver_state *)common)->allocated = end;
    return 0;
}

static haddr_t get_size(const H5FD_t *common, H5FD_mem_t kind)
{
    (void)kind;
    return ((const driver_state *)common)->file->size;
}

// What lies past the end reads as zeros, as HDF5 expects.
static herr_t read_bytes(H5FD_t *common, H5FD_mem_t kind, hid_t transfer, haddr_t offset,
                         size_t size, void *data)
{
    (void)transfer;
    hdf_file *file = ((driver_state *)common)->file;
    if (!file->writing && kind == H5FD_MEM_OHDR && !object_header_is_sound(file, offset))
        return -1;
    size_t done = 0;
    while (done < size && offset + done < file->size) {
        ssize_t got =
            pread(file->descriptor, (char *)data + done, size - done, (off_t)(offset + done));
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR) {
            file->cause = file->cause ? file->cause : errno;
            return -1;
        }
        done += got > 0 ? (size_t)got : 0;
    }
    memset((char *)data + done, 0, size - done);
    return 0;
}

// Sets the disk to work on each full stretch, so that the final fsync has little left to wait for.
static void start_flushing(const hdf_file *file, uint64_t new_size)
{
#ifdef SYNC_FILE_RANGE_WRITE
    enum { STRETCH = 1 << 20 };
    off_t from = (off_t)(file->size / STRETCH * STRETCH),
          to = (off_t)(new_size / STRETCH * STRETCH);
    if (to > from)
        (void)sync_file_range(file->descriptor, from, to - from, SYNC_FILE_RANGE_WRITE);
#else
    (void)file, (void)new_size;
#endif
}

static herr_t write_bytes(H5FD_t *common, H5FD_mem_t kind, hid_t transfer, haddr_t offset,
                          size_t size, const void *data)
{
    (void)kind, (void)transfer;
    hdf_file *file = ((driver_state *)common)->file;
    if (!file->cause)
        file->cause = file_write_at(file->descriptor, offset, data, size);
    start_flushing(file, offset + size);
    if (file->size < offset + size)
        file->size = offset + size;
    return 0;
}

static herr_t fit_size(H5FD_t *common, hid_t transfer, hbool_t closing)
{
    (void)transfer, (void)closing;
    driver_state *state = (driver_state *)common;
    hdf_file *file = state->file;
    if (!file->cause && file->size != state->allocated &&
        ftruncate(file->descriptor, (off_t)state->allocated) != 0)
        file->cause = errno;
    file->size = state->allocated;
    return 0;
}

hid_t driver_register(void)
{
    static const H5FD_class_t driver = {
#ifdef H5FD_CLASS_VERSION
        .version = H5FD_CLASS_VERSION,
        .value = 300, // HDF5 leaves 256 to 511 for private drivers
#endif
        .name = "spindrift",
        .maxaddr = INT64_MAX,
        .fc_degree = H5F_CLOSE_STRONG,
        .fapl_size = sizeof(driver_settings),
        .open = open_file,
        .close = close_file,
        .query = list_features,
        .get_eoa = get_allocated,
        .set_eoa = set_allocated,
        .get_eof = get_size,
        .read = read_bytes,
        .write = write_bytes,
        .truncate = fit_size,
        .fl_map = H5FD_FLMAP_DICHOTOMY,
    };
    return H5FDregister(&driver);
}

bool driver_attach(hid_t access, hdf_file *file)
{
    return H5Pset_driver(access, file->driver, &(driver_settings){file}) >= 0;
}
