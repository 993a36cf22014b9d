// Both forms of each primitive, against plain loops.
#include "primitives/primitives.h"
#include "support/rig.h"

#include <stdlib.h>
#include <string.h>

// Either side of a tile, a group and a block, and enough for several threads.
static const size_t sizes[] = {0, 1, 15, 17, 255, 257, 1023, 1024, 2047, 2049, 4096, 10007, 140009};

static uint32_t random_word(uint32_t *state)
{
    uint32_t high = (uint32_t)(test_random(state) * 65536);
    return high << 16 | (uint32_t)(test_random(state) * 65536);
}

static void with_both_forms(void (*check)(rig *, primitives *, size_t))
{
    for (int lanes = 0; lanes <= 1; lanes++) {
        rig *r = rig_open(lanes);
        primitives tools;
        MUST(r, primitives_create(r->owner, &tools));
        for (size_t i = 0; i < COUNT_OF(sizes); i++)
            check(r, &tools, sizes[i]);
        rig_close(r);
    }
}

static void check_scan(rig *r, primitives *tools, size_t count)
{
    uint32_t *values = calloc(count + 1, sizeof *values), state = 1, sum = 0;
    cr_assert(values);
    for (size_t i = 0; i <= count; i++)
        values[i] = random_word(&state) % 1000;
    buffer *data = rig_upload(r, values, (count + 1) * sizeof *values);
    MUST(r, scan_exclusive(tools, data, count));
    uint32_t *got = rig_download(r, data, (count + 1) * sizeof *got);
    size_t wrong = 0;
    for (size_t i = 0; i <= count; sum += values[i++])
        wrong += got[i] != sum;
    cr_expect_eq(wrong, 0, "%zu of %zu sums are wrong", wrong, count);
    free(got);
    free(values);
}

Test(primitives, scan_gives_the_sums_before)
{
    with_both_forms(check_scan);
}

Test(primitives, scan_carries_across_blocks_of_block_sums)
{
    rig *r = rig_open(1);
    primitives tools;
    MUST(r, primitives_create(r->owner, &tools));
    check_scan(r, &tools, 1100009);
    rig_close(r);
}

// Strictly ascending (key, origin) pairs that match the input are the one stable order.
static void check_sorted(rig *r, primitives *tools, const uint32_t *input, size_t count, int bits)
{
    size_t bytes = count * sizeof *input, wrong = 0;
    buffer *keys = rig_upload(r, input, bytes), *order = rig_upload(r, input, bytes);
    MUST(r, sort_by_key(tools, keys, order, count, bits));
    uint32_t *key = rig_download(r, keys, bytes), *from = rig_download(r, order, bytes);
    for (size_t i = 0; i < count; i++) {
        wrong += from[i] >= count || input[from[i]] != key[i];
        wrong += i > 0 && (key[i] < key[i - 1] || (key[i] == key[i - 1] && from[i] <= from[i - 1]));
    }
    cr_expect_eq(wrong, 0, "%zu faults in %zu keys of %d bits", wrong, count, bits);
    free(key);
    free(from);
}

static void check_sort(rig *r, primitives *tools, size_t count)
{
    static const int widths[] = {0, 1, 8, 11, 12, 19, 26, 32};
    uint32_t *keys = calloc(count + 1, sizeof *keys), state = 2;
    cr_assert(keys);
    for (size_t w = 0; w < COUNT_OF(widths); w++) {
        uint32_t mask = (uint32_t)((1ULL << widths[w]) - 1);
        for (size_t i = 0; i < count; i++) {
            keys[i] = random_word(&state) & mask;
            if (i % 3 == 2) // repeats, and the greatest key, which the GPU form pads with
                keys[i] = i % 2 ? keys[i / 2] : mask;
        }
        check_sorted(r, tools, keys, count, widths[w]);
    }
    free(keys);
}

Test(primitives, sort_is_stable_at_every_width)
{
    with_both_forms(check_sort);
}

static vector_summary summarize(rig *r, primitives *tools, const float *vectors, size_t count)
{
    vector_summary got = {0};
    buffer *result = rig_upload(r, &got, sizeof got);
    MUST(r,
         summarize_vectors(tools, rig_upload(r, vectors, count * sizeof(float[3])), count, result));
    MUST(r, buffer_read(result, 0, sizeof got, &got));
    return got;
}

static void check_summary(rig *r, primitives *tools, size_t count)
{
    static const float unfit[] = {NAN, INFINITY, -INFINITY};
    vector_summary want = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}, 0, 0};
    float *vectors = calloc(3 * count + 1, sizeof *vectors);
    cr_assert(vectors);
    uint32_t state = 3;
    for (size_t i = 0; i < count; i++) {
        float *v = vectors + 3 * i;
        for (int axis = 0; axis < 3; axis++)
            v[axis] = test_random(&state) * 10 - (float)(6 * axis);
        if (i % 100 == 7) {
            v[i % 3] = unfit[i / 300 % 3];
            v[(i + 1) % 3] = 1e6F;
            want.not_finite++;
            continue;
        }
        for (int axis = 0; axis < 3; axis++) {
            want.min[axis] = fminf(want.min[axis], v[axis]);
            want.max[axis] = fmaxf(want.max[axis], v[axis]);
        }
        want.largest_square =
            fmaxf(want.largest_square, fmaf(v[0], v[0], fmaf(v[1], v[1], v[2] * v[2])));
    }
    vector_summary got = summarize(r, tools, vectors, count);
    cr_expect_arr_eq(&got, &want, sizeof got, "the summary of %zu vectors is wrong", count);
    free(vectors);
}

Test(primitives, summary_leaves_out_what_is_not_finite)
{
    with_both_forms(check_summary);
}

static void check_zeros(rig *r, primitives *tools, size_t count)
{
    if (count < 2)
        return;
    float *vectors = calloc(3 * count, sizeof *vectors);
    cr_assert(vectors);
    vectors[0] = vectors[3 * (count / 2) + 1] = vectors[3 * count - 1] = -0.0F;
    vector_summary got = summarize(r, tools, vectors, count);
    for (int axis = 0; axis < 3; axis++)
        cr_expect(got.min[axis] == 0 && signbit(got.min[axis]) && got.max[axis] == 0 &&
                  !signbit(got.max[axis]));
    free(vectors);
}

Test(primitives, summary_puts_negative_zero_first_wherever_it_stands)
{
    with_both_forms(check_zeros);
}
