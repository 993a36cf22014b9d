// Other tools' HDF5 files, which the library writes here as they would.
#include "formats/trial.h"
#include "support/shell.h"

#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

static const point_options as_it_is;

typedef struct storage {
    hid_t real;
    hsize_t chunk[2]; // zeros for none
    bool is_packed;
} storage;

static hid_t create(const char *name)
{
    return H5Fcreate(made_path("%s", name), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
}

static const char *finish(hid_t file, const char *name)
{
    cr_assert_geq(H5Fclose(file), 0);
    return made_path("%s", name);
}

// No `columns` makes a list. NULL `values` leaves it unwritten.
static void put(hid_t file, const char *path, storage s, hid_t from, hsize_t rows, hsize_t columns,
                const void *values)
{
    int rank = columns ? 2 : 1;
    hid_t space = H5Screate_simple(rank, (hsize_t[]){rows, columns},
                                   (hsize_t[]){s.chunk[0] ? H5S_UNLIMITED : rows, columns});
    hid_t links = H5Pcreate(H5P_LINK_CREATE), creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_create_intermediate_group(links, 1);
    if (s.chunk[0])
        H5Pset_chunk(creation, rank, s.chunk);
    if (s.is_packed)
        cr_assert(H5Pset_shuffle(creation) >= 0 && H5Pset_deflate(creation, 1) >= 0 &&
                  H5Pset_fletcher32(creation) >= 0);
    hid_t dataset = H5Dcreate2(file, path, s.real, space, links, creation, H5P_DEFAULT);
    cr_assert(dataset >= 0 &&
              (!values || H5Dwrite(dataset, from, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0));
    H5Dclose(dataset), H5Pclose(creation), H5Pclose(links), H5Sclose(space);
}

enum { ROWS, TRANSPOSED, APART, COMPOUND, LAYOUT_COUNT };

static void put_vector(hid_t file, const char *path, storage s, int layout, const float *rows,
                       size_t count)
{
    float planes[3 * CLOUD_LIMIT];
    for (size_t i = 0; i < 3 * count; i++)
        planes[i % 3 * count + i / 3] = rows[i];
    if (layout == ROWS)
        put(file, path, s, H5T_NATIVE_FLOAT, count, 3, rows);
    if (layout == TRANSPOSED)
        put(file, path, s, H5T_NATIVE_FLOAT, 3, count, planes);
    for (size_t axis = 0; layout == APART && axis < 3; axis++) {
        char name[128];
        snprintf(name, sizeof name, "%s%c", path, "xyz"[axis]);
        put(file, name, s, H5T_NATIVE_FLOAT, count, 0, planes + axis * count);
    }
}

static void put_compound(hid_t file, const char *path, storage s, const cloud *c)
{
    struct record {
        float position[3], velocity[3];
        uint64_t id;
    } records[CLOUD_LIMIT];
    for (size_t row = 0; row < c->count; row++) {
        memcpy(records[row].position, c->position + 3 * row, sizeof(float[3]));
        memcpy(records[row].velocity, c->velocity + 3 * row, sizeof(float[3]));
        records[row].id = c->id[row];
    }
    hid_t three = H5Tarray_create2(H5T_NATIVE_FLOAT, 1, (hsize_t[]){3});
    s.real = H5Tcreate(H5T_COMPOUND, sizeof *records);
    for (size_t axis = 0; axis < 3; axis++)
        H5Tinsert(s.real, (char[]){"XYZ"[axis], 0}, 4 * axis, H5T_NATIVE_FLOAT);
    H5Tinsert(s.real, "vel", offsetof(struct record, velocity), three);
    H5Tinsert(s.real, "id", offsetof(struct record, id), H5T_NATIVE_UINT64);
    put(file, path, s, s.real, c->count, 0, records);
    H5Tclose(s.real), H5Tclose(three);
}

static void put_cloud(hid_t file, const char *group, storage s, int layout, const cloud *c)
{
    char path[128];
    snprintf(path, sizeof path, "%s/%s", group, layout == APART ? "" : "Position");
    if (layout == COMPOUND) {
        put_compound(file, path, s, c);
        return;
    }
    put_vector(file, path, s, layout, c->position, c->count);
    snprintf(path, sizeof path, "%s/%s", group, layout == APART ? "velocity/" : "v");
    put_vector(file, path, s, layout, c->velocity, c->count);
    snprintf(path, sizeof path, "%s/id", group);
    s.real = H5T_STD_I32BE;
    put(file, path, s, H5T_NATIVE_UINT64, c->count, 0, c->id);
}

#define PLAIN ((storage){.real = H5T_IEEE_F32LE})

Test(hdf5, every_layout_comes_back_exactly)
{
    const hid_t reals[] = {H5T_IEEE_F32LE, H5T_IEEE_F64LE, H5T_IEEE_F32BE, H5T_IEEE_F64BE};
    uint32_t state = 9;
    for (uint32_t seed = 0; seed < 96; seed++) {
        cloud want = cloud_of(seed, 4 + seed % 50);
        storage s = {.real = reals[seed / 4 % 4]};
        if (seed % 3) {
            s.chunk[0] = 1 + (hsize_t)(20 * test_random(&state));
            s.chunk[1] = 1 + (hsize_t)(3 * test_random(&state));
            s.is_packed = seed % 3 == 2;
        }
        hid_t file = create("a");
        put_cloud(file, seed % 5 ? "" : "/particles/fluid", s, (int)seed % LAYOUT_COUNT, &want);
        put(file, "/unrelated", PLAIN, H5T_NATIVE_FLOAT, 2, 0, want.position);
        const char *path = finish(file, "a");
        if (seed % 7 == 0)
            path = made_save_and_free(made_load(path), "a.gz", true);
        expect_cloud(path, as_it_is, &want);
    }
}

Test(hdf5, keys_choose_groups_and_datasets)
{
    cloud one = cloud_of(1, 5), other = cloud_of(2, 7);
    hid_t file = create("a");
    put_cloud(file, "/left", PLAIN, ROWS, &one);
    put_cloud(file, "/right", PLAIN, APART, &other);
    put_vector(file, "/odd/where", PLAIN, ROWS, one.position, 5);
    const char *path = finish(file, "a");
    expect_refused(path, as_it_is, "\"left\" and \"right\" both hold positions");
    expect_cloud(path, (point_options){.names.group = "right"}, &other);
    expect_cloud(path, (point_options){.names = {"/odd/where", "left/v", "/left/id", NULL}}, &one);
    expect_refused(path, (point_options){.names.group = "middle"}, "no group \"middle\"");
    expect_refused(path, (point_options){.names.group = "odd"}, "(it has: where)");
    expect_refused(path, (point_options){.names = {"/odd/where", NULL, "/right/id", NULL}},
                   "has 7 rows, for 5");
}

Test(hdf5, other_files_are_not_opened)
{
    cloud want = cloud_of(1, 5);
    hid_t file = create("other");
    put_cloud(file, "", PLAIN, ROWS, &want);
    finish(file, "other");
    for (int kind = 0; kind < 3; kind++) {
        file = create("a");
        put_vector(file, "pos", PLAIN, ROWS, want.position, 5);
        hid_t space = H5Screate_simple(2, (hsize_t[]){5, 3}, NULL);
        hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
        if (kind == 0) {
            H5Lcreate_external(made_path("other"), "/v", file, "far", H5P_DEFAULT, H5P_DEFAULT);
            H5Lcreate_soft("/far", file, "v", H5P_DEFAULT, H5P_DEFAULT);
        } else {
            cr_assert_geq(kind == 1
                              ? H5Pset_external(creation, made_path("other"), 0, 60)
                              : H5Pset_virtual(creation, space, made_path("other"), "/v", space),
                          0);
            H5Dclose(
                H5Dcreate2(file, "v", H5T_IEEE_F32LE, space, H5P_DEFAULT, creation, H5P_DEFAULT));
        }
        H5Pclose(creation), H5Sclose(space);
        expect_refused(finish(file, "a"), as_it_is, "\"v\" leads to another file");
    }
}

Test(hdf5, sizes_are_not_taken_on_trust)
{
    storage packed = {H5T_IEEE_F32LE, {4, 3}, true};
    hid_t file = create("a");
    put(file, "pos", packed, 0, 200000000, 3, NULL);
    expect_refused(finish(file, "a"), as_it_is, "claims 2.4e+09 bytes");
    for (int is_chunked = 0; is_chunked < 2; is_chunked++) {
        file = create("a");
        put(file, "pos", is_chunked ? packed : PLAIN, 0, 4, 3, NULL);
        expect_refused(finish(file, "a"), as_it_is, "never written");
    }

    static unsigned char zeros[1 << 18], bomb[300];
    uLongf data_size = sizeof bomb;
    cr_assert_eq(compress(bomb, &data_size, zeros, sizeof zeros), Z_OK);
    file = create("a");
    put(file, "pos", packed, 0, 4, 3, NULL);
    hid_t dataset = H5Dopen2(file, "pos", H5P_DEFAULT);
    cr_assert_geq(H5Dwrite_chunk(dataset, H5P_DEFAULT, 4, (hsize_t[]){0, 0}, data_size, bomb), 0);
    H5Dclose(dataset);
    expect_refused(finish(file, "a"), as_it_is, "inflates to more than its size");
}

Test(hdf5, no_truncation_passes_for_the_whole_file)
{
    cloud want = cloud_of(1, 20);
    hid_t file = create("a");
    put_cloud(file, "", (storage){H5T_IEEE_F32LE, {8, 3}, true}, ROWS, &want);
    cr_expect_eq(cut_and_mutate(finish(file, "a"), 0, 37, 0), 0);
}

static void save_steps(int steps, uint32_t first_seed)
{
    hid_t file = create("sim_2024.h5part"), scalar = H5Screate(H5S_SCALAR);
    for (int step = 0; step < steps; step++) {
        char group[32];
        snprintf(group, sizeof group, "/Step#%d", 50 * step);
        cloud c = cloud_of(step ? (uint32_t)step : first_seed, 20 + (size_t)step);
        put_cloud(file, group, PLAIN, APART, &c);
        hid_t time = H5Acreate_by_name(file, group, "TimeValue", H5T_IEEE_F64LE, scalar,
                                       H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
        H5Awrite(time, H5T_NATIVE_DOUBLE, &(double){step / 40.0});
        H5Aclose(time);
    }
    H5Sclose(scalar);
    finish(file, "sim_2024.h5part");
}

Test(hdf5, steps_are_frames_and_only_a_changed_one_is_stale)
{
    const char *run = "spindrift run sim_2024.h5part -o out --stages liquid";
    save_steps(3, 0);
    SHELL_OK("%s && grep 'fps: 40' out/scene.yaml && spindrift info sim_2024.h5part --json", run);
    EXPECT_CONTAINS(shell_stdout(), "\"h5part\"");
    save_steps(4, 0);
    SHELL_OK("%s && spindrift info out/liquid/liquid.0003.hdf --json | grep '\"points\": 23'", run);
    save_steps(4, 99);
    cr_expect_neq(shell("%s", run), 0);
    EXPECT_CONTAINS(shell_stderr(), "frame 0 of liquid.cache");
}
