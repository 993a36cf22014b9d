#include "archive/animation.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <zlib.h>

enum { CONTROL_BYTES = 26, SEQUENCE_BYTES = 4, BLEND_OVER = 1, EFFORT = 3 };

status animation_open(animation *a, const char *path, const frame_picture *like, size_t count,
                      error *err)
{
    a->row_bytes = 1 + 4 * (size_t)like->width;
    size_t plain = a->row_bytes * (size_t)like->height;
    a->packed_room = compressBound(plain);
    TRY(draft_open(&a->target, path, err));
    a->rows = malloc(plain + a->packed_room + SEQUENCE_BYTES + CHUNK_OVERHEAD);
    if (!a->rows) {
        draft_discard(&a->target);
        return fail_host_memory(err);
    }
    uint8_t control[CHUNK_OVERHEAD + 8] = {0};
    png_save_uint_32(control + CHUNK_DATA, (png_uint_32)count);
    a->out = (sink){.file = a->target.file};
    put_head(&a->out, like, 4);
    put_chunk(&a->out, "acTL", control, sizeof control - CHUNK_OVERHEAD);
    return OK;
}

static void put_control(animation *a, const frame_picture *image, double seconds)
{
    uint8_t chunk[CHUNK_OVERHEAD + CONTROL_BYTES] = {0}, *data = chunk + CHUNK_DATA;
    png_save_uint_32(data, a->sequence++);
    png_save_uint_32(data + 4, (png_uint_32)image->width);
    png_save_uint_32(data + 8, (png_uint_32)image->height);
    png_save_uint_16(data + 20, (unsigned)lround(1000 * seconds));
    png_save_uint_16(data + 22, 1000);
    data[25] = BLEND_OVER;
    put_chunk(&a->out, "fcTL", chunk, CONTROL_BYTES);
}

status animation_add(animation *a, const frame_picture *image, double seconds, error *err)
{
    size_t width = (size_t)image->width, height = (size_t)image->height;
    for (size_t y = 0; y < height; y++)
        filter_row(image->rgba + 4 * width * y, width, 4, a->rows + y * a->row_bytes);
    // The first frame is also the still picture, whose chunk has no number.
    size_t before = a->sequence > 0 ? SEQUENCE_BYTES : 0;
    uint8_t *chunk = a->rows + height * a->row_bytes;
    uLongf size = a->packed_room;
    if (compress2(chunk + CHUNK_DATA + before, &size, a->rows, height * a->row_bytes, EFFORT) !=
        Z_OK)
        return fail_host_memory(err);
    put_control(a, image, seconds);
    if (before)
        png_save_uint_32(chunk + CHUNK_DATA, a->sequence++);
    put_chunk(&a->out, before ? "fdAT" : "IDAT", chunk, before + size);
    return OK;
}

status animation_finish(animation *a, error *err)
{
    put_chunk(&a->out, "IEND", a->rows, 0);
    free(a->rows);
    a->rows = NULL;
    return draft_finish(&a->target, a->out.cause, err);
}

void animation_discard(animation *a)
{
    if (a->rows)
        draft_discard(&a->target);
    free(a->rows);
    a->rows = NULL;
}
