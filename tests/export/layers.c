#include "export/layers.h"

#include <unistd.h>

static void number_rows(host_frame *f, const char *name, uint64_t first)
{
    const dataset *id = frame_find(f, name);
    for (size_t i = 0; i < id->rows; i++)
        ((uint64_t *)id->data)[i] = first + 3 * i;
}

static void make_ocean(host_frame *f, size_t rows)
{
    frame_header header = f->header;
    header.sea = (frame_sea){.origin = {-1, 2}, .cell = 0.25};
    header.up = 1 + header.number % 2;
    frame_reset(f, &header);
    const char *const names[] = {"height", "bed", "flow_a", "flow_b"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        sample_add(f, names[i], ELEMENT_F32, 5, (int)rows);
}

static void make_surface(host_frame *f, size_t rows)
{
    frame_header header = f->header;
    frame_reset(f, &header);
    sample_add(f, "position", ELEMENT_F32, rows, 3);
    sample_add(f, "velocity", ELEMENT_F32, rows, 3);
    sample_add(f, "normal", ELEMENT_F32, rows, 3);
    sample_add(f, "triangles", ELEMENT_I32, rows, 3);
}

void export_sample(host_frame *f, const char *layer_name, int number, size_t rows)
{
    sample_frame(f, layer_name, number, rows);
    if (strcmp(layer_name, "ocean") == 0) {
        make_ocean(f, rows);
    } else if (strcmp(layer_name, "surface") == 0) {
        make_surface(f, rows);
    } else if (strcmp(layer_name, "splash") == 0) {
        sample_add(f, "volume", ELEMENT_F32, rows, 1);
        sample_add(f, "state", ELEMENT_U8, rows, 1);
        sample_add(f, "deep/position", ELEMENT_F32, rows / 3, 3);
        sample_add(f, "deep/velocity", ELEMENT_F32, rows / 3, 3);
        sample_add(f, "deep/id", ELEMENT_U64, rows / 3, 1);
        number_rows(f, "deep/id", 1ULL << 63 | 1ULL << 40);
    } else if (strcmp(layer_name, "solids") != 0) {
        number_rows(f, "id", 7);
    }
    if (strcmp(layer_name, "liquid") == 0) {
        sample_add(f, "bubbles/position", ELEMENT_F32, 2, 3);
        sample_add(f, "bubbles/velocity", ELEMENT_F32, 2, 3);
        sample_add(f, "bubbles/radius", ELEMENT_F32, 2, 1);
    }
}

void export_sample_write(const char *layer_name, int number, size_t rows)
{
    error err;
    host_frame f = {0};
    export_sample(&f, layer_name, number, rows);
    SUCCEEDS(archive_write_frame(scratch_path("a"), &f, false, &err));
    frame_free(&f);
}

const char *readers_python(void)
{
#define READERS SOURCE_FOLDER "/build/readers/bin/python"
    if (access(READERS, X_OK) != 0)
        cr_skip_test("build/readers is absent; ci/test makes it");
    return "'" READERS "' -B";
}
