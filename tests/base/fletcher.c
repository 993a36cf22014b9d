#include "base/fletcher.h"
#include "archive/samples.h"

// Has HDF5 filter the bytes as one chunk, and takes the checksum from its end.
static uint32_t library_checksum(hid_t file, const uint8_t *bytes, hsize_t size)
{
    hid_t creation = H5Pcreate(H5P_DATASET_CREATE), space = H5Screate_simple(1, &size, NULL);
    H5Pset_chunk(creation, 1, &size);
    H5Pset_fletcher32(creation);
    hid_t stored = H5Dcreate_anon(file, H5T_STD_U8LE, space, creation, H5P_DEFAULT);
    uint8_t *raw = malloc(size + 4);
    uint32_t skipped, sum;
    cr_assert(H5Dwrite(stored, H5T_STD_U8LE, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes) >= 0);
    cr_assert(H5Dflush(stored) >= 0);
    cr_assert(H5Dread_chunk(stored, H5P_DEFAULT, (hsize_t[]){0}, &skipped, raw) >= 0);
    memcpy(&sum, raw + size, 4);
    free(raw);
    H5Dclose(stored);
    H5Sclose(space);
    H5Pclose(creation);
    return sum;
}

Test(archive_fletcher, equals_that_of_hdf5)
{
    static const size_t sizes[] = {1, 2, 3, 15, 16, 17, 721, 4095, 4096, 4097, 131070, 1000003};
    static uint8_t bytes[1000004];
    hid_t file = H5Fcreate(scratch_path("sums.h5"), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    // All ones has the largest sums, and all of them multiples of 65535. -1 stands for noise.
    static const int fills[] = {-1, 0, 1, 0xfe, 0xff};
    uint32_t seed = 1;
    for (size_t f = 0; f < COUNT_OF(fills); f++) {
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = (uint8_t)(fills[f] < 0 ? (int)(256 * test_random(&seed)) : fills[f]);
        for (size_t i = 0; i < COUNT_OF(sizes); i++)
            cr_expect_eq(fletcher32(bytes + 1, sizes[i]),
                         library_checksum(file, bytes + 1, sizes[i]), "%zu bytes of %d", sizes[i],
                         fills[f]);
    }
    H5Fclose(file);
}
