#include "pipeline/transfer.h"
#include "support/shell.h"

#include <stdio.h>
#include <stdlib.h>

static layer make_layer(rig *r, size_t rows)
{
    layer made = {.name = "liquid"};
    particles_init(&made.points, r->owner);
    particles_init(&made.triangles, r->owner);
    particles_init(&made.samples, r->owner);
    MUST(r, particles_add_column(&made.points, "position", "m", ELEMENT_F32, 3, NULL));
    MUST(r, particles_add_column(&made.points, "resume/mark", "1", ELEMENT_I32, 1, NULL));
    MUST(r, particles_add_column(&made.points, "age", "s", ELEMENT_F32, 1, NULL));
    MUST(r, particles_resize(&made.points, rows));
    layer_counter(&made, "next_id");
    return made;
}

Test(transfer, the_first_value_that_is_not_finite_is_named)
{
    static const size_t sizes[] = {1, 7, 8, 9, 2053};
    const float bad[] = {NAN, INFINITY, -INFINITY};
    rig *r = rig_open(0);
    buffer *scratch = rig_upload(r, "", 1);
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        size_t rows = sizes[i];
        layer l = make_layer(r, rows);
        buffer *position = l.points.columns[0].data;
        buffer *age = l.points.columns[2].data;
        // NaN's bits are no fault in an integer or past the last row; nor is the largest float.
        MUST(r, buffer_fill(l.points.columns[1].data, rows, UINT32_MAX));
        MUST(r, buffer_fill(age, rows + PARTICLE_PADDING, UINT32_MAX));
        MUST(r, buffer_fill(age, rows, 0x7f7fffff));
        MUST(r, buffer_fill(position, 3 * rows, 0));
        MUST(r, layer_check_finite(&l, scratch, r->dev));

        char words[64];
        MUST(r, buffer_write(age, 4 * (rows - 1), 4, &bad[i % 3]));
        cr_expect(layer_check_finite(&l, scratch, r->dev) == FAILED);
        snprintf(words, sizeof words, "age is not finite in row %zu,", rows - 1);
        EXPECT_CONTAINS(r->err.message, words);

        MUST(r, buffer_write(position, 12 * rows - 4, 4, &bad[0]));
        MUST(r, buffer_write(position, 12 * (rows / 2) + 4, 4, &bad[1]));
        cr_expect(layer_check_finite(&l, scratch, r->dev) == FAILED);
        snprintf(words, sizeof words, "position is not finite in row %zu,", rows / 2);
        EXPECT_CONTAINS(r->err.message, words);
    }
    rig_close(r);
}

Test(transfer, deep_rows_and_counters_come_back)
{
    enum { ROWS = 5, DEEP = 2 };
    float values[3 * ROWS];
    for (int i = 0; i < 3 * ROWS; i++)
        values[i] = (float)i;
    rig *r = rig_open(0);
    layer source = make_layer(r, ROWS);
    for (int i = 0; i < source.points.column_count; i++)
        MUST(r, buffer_write(source.points.columns[i].data, 0, sizeof values, values));
    source.deep_count = DEEP;
    *layer_counter(&source, "next_id") = 1ULL << 40;

    host_frame *f = calloc(1, sizeof *f);
    cr_assert(f);
    MUST(r, layer_store(&source, f, &r->err));
    cr_expect(frame_find(f, "position")->rows == ROWS - DEEP);
    cr_expect_arr_eq(frame_find(f, "deep/position")->data, values + 3 * (ROWS - DEEP),
                     DEEP * sizeof(float[3]));

    layer target = make_layer(r, 0);
    MUST(r, layer_load(&target, f, &r->err));
    cr_expect(target.points.count == ROWS && target.deep_count == DEEP);
    cr_expect(*layer_counter(&target, "next_id") == 1ULL << 40);
    float *back = rig_download(r, target.points.columns[0].data, sizeof values);
    cr_expect_arr_eq(back, values, sizeof values);

    layer_counter(&target, "steps");
    cr_expect(layer_load(&target, f, &r->err) == BAD_INPUT);
    EXPECT_CONTAINS(r->err.message, "/resume/steps is missing");
    free(back);
    frame_free(f);
    free(f);
    rig_close(r);
}
