#include "particles/particles.h"
#include "support/rig.h"

#include <stdlib.h>

static const column kinds[] = {
    {"kind", "1", ELEMENT_U8, 1, NULL},  {"position", "m", ELEMENT_F32, 3, NULL},
    {"age", "s", ELEMENT_F32, 1, NULL},  {"id", "1", ELEMENT_U64, 1, NULL},
    {"color", "1", ELEMENT_U8, 3, NULL}, {"velocity", "m/s", ELEMENT_F32, 3, NULL},
};
static const column widest = {"matrix", "1", ELEMENT_F32, 9, NULL};

static size_t row_size(const column *c)
{
    return element_size(c->type) * (size_t)c->width;
}

static uint8_t pattern(int which, size_t row, size_t byte)
{
    return (uint8_t)(((row * 64 + byte) * 2654435761U >> 13) + (size_t)which);
}

static void add_filled(rig *r, particles *table, column c)
{
    size_t size = row_size(&c);
    uint8_t *bytes = malloc(table->count * size + 1);
    cr_assert(bytes);
    for (size_t i = 0; i < table->count * size; i++)
        bytes[i] = pattern(table->column_count, i / size, i % size);
    MUST(r, particles_add_column(table, c.name, c.unit, c.type, c.width, &c.data));
    MUST(r, buffer_write(c.data, 0, table->count * size, bytes));
    free(bytes);
}

static particles make_table(rig *r, size_t count)
{
    particles table;
    particles_init(&table, r->owner);
    MUST(r, particles_resize(&table, count));
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        add_filled(r, &table, kinds[i]);
    return table;
}

static void expect_rows(rig *r, const particles *table, const uint32_t *origins, size_t count)
{
    for (int c = 0; c < table->column_count; c++) {
        size_t size = row_size(&table->columns[c]), wrong = 0;
        cr_expect_geq(buffer_size(table->columns[c].data),
                      (table->count + PARTICLE_PADDING) * size);
        uint8_t *got = rig_download(r, table->columns[c].data, count * size);
        for (size_t i = 0; i < count * size; i++)
            wrong += got[i] != pattern(c, origins[i / size], i % size);
        cr_expect_eq(wrong, 0, "%s differs, with %zu rows", table->columns[c].name, count);
        free(got);
    }
}

static const size_t sizes[] = {0, 1, 63, 65, 1023, 1025, 5003};

Test(particles, reordering_moves_every_column_alike)
{
    static uint32_t order[2 * 5003];
    for (int lanes = 0; lanes <= 1; lanes++) {
        rig *r = rig_open(lanes);
        for (size_t s = 0; s < COUNT_OF(sizes); s++)
            for (size_t halves = 1; halves <= 4; halves *= 2) { // fewer rows, as many, and more
                size_t count = sizes[s] * halves / 2;
                particles table = make_table(r, sizes[s]);
                add_filled(r, &table, widest);
                for (size_t i = 0; i < count; i++)
                    order[i] = (uint32_t)(i * 7919 % sizes[s]);
                MUST(r,
                     particles_reorder(&table, rig_upload(r, order, count * sizeof *order), count));
                cr_expect_eq(table.count, count);
                expect_rows(r, &table, order, count);
            }
        rig_close(r);
    }
}

Test(particles, compaction_keeps_the_order_and_growth_keeps_the_rows)
{
    static uint32_t keep[5003 + 1], origins[5003];
    rig *r = rig_open(0);
    primitives tools;
    MUST(r, primitives_create(r->owner, &tools));
    uint32_t state = 1;
    for (size_t s = 0; s < COUNT_OF(sizes); s++)
        for (int halves = 0; halves <= 2; halves++) {
            particles table = make_table(r, sizes[s]);
            size_t kept = 0;
            for (uint32_t i = 0; i < sizes[s]; i++) {
                keep[i] = 2 * test_random(&state) < (float)halves;
                origins[kept] = i;
                kept += keep[i];
            }
            MUST(r, particles_compact(&table, &tools, rig_upload(r, keep, sizeof keep)));
            cr_expect_eq(table.count, kept);
            MUST(r, particles_resize(&table, 20000));
            expect_rows(r, &table, origins, kept);
        }
    rig_close(r);
}

Test(particles, narrow_columns_stay_narrow)
{
    static uint32_t order[100000];
    rig *r = rig_open(0);
    particles table = make_table(r, COUNT_OF(order));
    buffer *places = rig_upload(r, order, sizeof order);
    for (int turn = 0; turn < 8; turn++)
        MUST(r, particles_reorder(&table, places, table.count));
    for (int c = 0; c < table.column_count; c++)
        cr_expect_leq(buffer_size(table.columns[c].data),
                      row_size(&kinds[c]) * table.count * 3 / 2);
    rig_close(r);
}

Test(particles, limits_and_repeated_names_are_refused)
{
    rig *r = rig_open(0);
    particles table = make_table(r, 3);
    cr_expect_eq(particles_column(&table, "id"), table.columns[3].data);
    cr_expect_null(particles_column(&table, "mass"));
    cr_expect_eq(particles_add_column(&table, "id", "1", ELEMENT_U64, 1, NULL), FAILED);
    cr_expect_eq(particles_resize(&table, PARTICLE_LIMIT + 1), NO_MEMORY);
    cr_expect_eq(table.count, 3);
    rig_close(r);
}
