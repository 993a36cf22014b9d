#include "archive/picture.h"

#include "archive/chunks.h"
#include "archive/deflate.h"
#include "archive/filters.h"
#include "archive/layers.h"
#include "archive/reader.h"
#include "base/files.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum {
    HEAD_BYTES = 24, // up to the end of the height
    BAND_BYTES = 256 << 10
};

static bool is_opaque(const frame_picture *image)
{
    uint8_t alpha = 255;
    for (size_t i = 0; i < (size_t)image->width * (size_t)image->height; i++)
        alpha &= image->rgba[4 * i + 3];
    return alpha == 255;
}

// libpng can only compress with zlib, which would take four times as long.
static status encode(sink *out, const frame_picture *image, error *err)
{
    size_t width = (size_t)image->width, height = (size_t)image->height;
    size_t channels = is_opaque(image) ? 3 : 4, row_bytes = 1 + width * channels;
    size_t band_rows = BAND_BYTES / row_bytes + 1, band_bytes = band_rows * row_bytes;
    uint8_t *band = malloc(band_bytes + 1 + deflate_room(band_bytes) + CHUNK_OVERHEAD);
    if (!band)
        return fail_host_memory(err);
    uint8_t *packed = band + band_bytes + 1;
    deflater stream = {0};
    put_head(out, image, channels);
    for (size_t top = 0; top < height; top += band_rows) {
        size_t rows = band_rows < height - top ? band_rows : height - top;
        for (size_t y = 0; y < rows; y++)
            filter_row(image->rgba + (top + y) * width * 4, width, channels, band + y * row_bytes);
        put_chunk(out, "IDAT", packed,
                  deflate_part(&stream, band, rows * row_bytes, top + rows == height,
                               packed + CHUNK_DATA));
    }
    put_chunk(out, "IEND", packed, 0);
    free(band);
    return OK;
}

status picture_write(const char *path, const frame_picture *image, error *err)
{
    if (image->width < 1)
        return fail(err, FAILED, "%s: the frame has no picture to write", path);
    draft target;
    TRY(draft_open(&target, path, err));
    sink out = {.file = target.file};
    if (encode(&out, image, err) == OK)
        return draft_finish(&target, out.cause, err);
    draft_discard(&target);
    return err->status;
}

static const char *check_ends(int file, uint64_t size, int *width, int *height)
{
    uint8_t head[HEAD_BYTES], tail[CHUNK_OVERHEAD];
    if (pread(file, head, sizeof head, 0) != sizeof head ||
        png_sig_cmp(head, 0, SIGNATURE_BYTES) != 0 || memcmp(head + 12, "IHDR", 4) != 0)
        return "it is cut short or not a PNG file";
    if (pread(file, tail, sizeof tail, (off_t)(size - sizeof tail)) != sizeof tail ||
        memcmp(tail + 4, "IEND", 4) != 0)
        return "it is cut short";
    uint64_t columns = png_get_uint_32(head + 16), rows = png_get_uint_32(head + 20);
    if (columns < 1 || rows < 1 || columns > PICTURE_SIDE_LIMIT || rows > PICTURE_SIDE_LIMIT)
        return "it claims a side outside 1 to 32768 pixels";
    if (columns * rows / 8 > size * DEFLATE_RATIO_LIMIT) // a pixel takes at least a bit
        return "it claims more pixels than the file holds";
    *width = (int)columns;
    *height = (int)rows;
    return NULL;
}

status picture_probe(const char *path, int *width, int *height, bool *damaged, error *err)
{
    int file;
    uint64_t size;
    *damaged = false;
    TRY(frame_file_open(path, &file, &size, err));
    const char *fault = check_ends(file, size, width, height);
    close(file);
    *damaged = fault != NULL;
    return fault ? fail_damaged(err, path, "%s", fault) : OK;
}

// libpng passes over faults in chunks that it can do without.
static bool chunks_are_intact(const uint8_t *bytes, size_t size)
{
    size_t at = SIGNATURE_BYTES;
    while (at + CHUNK_OVERHEAD <= size) {
        size_t length = png_get_uint_32(bytes + at);
        if (length > size - at - CHUNK_OVERHEAD ||
            crc32_z(0, bytes + at + 4, length + 4) != png_get_uint_32(bytes + at + 8 + length))
            return false;
        at += length + CHUNK_OVERHEAD;
    }
    return at == size;
}

static status decode(const char *path, const void *bytes, size_t size, png_image *image,
                     host_frame *f, error *err)
{
    if (!chunks_are_intact(bytes, size))
        return fail_damaged(err, path, "it fails its checksum");
    if (png_image_begin_read_from_memory(image, bytes, size)) {
        uint8_t *rgba;
        TRY(frame_add_picture(f, (int)image->width, (int)image->height, &rgba, err));
        image->format = PNG_FORMAT_RGBA;
        if (png_image_finish_read(image, NULL, rgba, 0, NULL))
            return OK;
    }
    return fail_damaged(err, path, "it does not decode (%s)", image->message);
}

status picture_read(const char *path, host_frame *f, error *err)
{
    int width = 0, height = 0;
    bool damaged;
    TRY(picture_probe(path, &width, &height, &damaged, err));
    char *bytes;
    size_t size, limit = (size_t)width * (size_t)height * 9 + (16 << 20); // 16-bit RGBA, and notes
    TRY(file_read(path, limit, &bytes, &size, err));
    png_image image = {.version = PNG_IMAGE_VERSION};
    status result = decode(path, bytes, size, &image, f, err);
    png_image_free(&image);
    free(bytes);
    return result;
}
