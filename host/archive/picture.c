#include "archive/picture.h"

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
    SIGNATURE_BYTES = 8,
    CHUNK_OVERHEAD = 12, // length, type and CRC
    HEAD_BYTES = 24,     // up to the end of the height
    OUTPUT_BYTES = 256 << 10
};

typedef struct sink {
    int file, cause;
    uint64_t size;
} sink;

static void put_bytes(png_structp png, png_bytep data, size_t size)
{
    sink *out = png_get_io_ptr(png);
    if (!out->cause)
        out->cause = file_write_at(out->file, out->size, data, size);
    out->size += size;
}

static void flush_nothing(png_structp png)
{
    (void)png;
}

static void stop_quietly(png_structp png, png_const_charp message)
{
    (void)message;
    png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, png_const_charp message)
{
    (void)png, (void)message;
}

static bool is_opaque(const frame_picture *image)
{
    uint8_t alpha = 255;
    for (size_t i = 0; i < (size_t)image->width * (size_t)image->height; i++)
        alpha &= image->rgba[4 * i + 3];
    return alpha == 255;
}

static void encode(png_structp png, png_infop info, const frame_picture *image)
{
    bool opaque = is_opaque(image);
    png_set_IHDR(png, info, (png_uint_32)image->width, (png_uint_32)image->height, 8,
                 opaque ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_RGBA, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_sRGB(png, info, PNG_sRGB_INTENT_PERCEPTUAL);
    // One cheap filter and no search for repeats, as the simulation needs the processor.
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_UP);
    png_set_compression_level(png, DEFLATE_LEVEL);
    png_set_compression_strategy(png, Z_RLE);
    png_set_compression_buffer_size(png, OUTPUT_BYTES);
    png_write_info(png, info);
    if (opaque)
        png_set_filler(png, 0, PNG_FILLER_AFTER);
    for (size_t row = 0; row < (size_t)image->height; row++)
        png_write_row(png, image->rgba + row * (size_t)image->width * 4);
    png_write_end(png, NULL);
}

static bool try_to_encode(png_structp png, png_infop info, const frame_picture *image, sink *out)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_write_fn(png, out, put_bytes, flush_nothing);
    encode(png, info, image);
    return true;
}

status picture_write(const char *path, const frame_picture *image, error *err)
{
    if (image->width < 1)
        return fail(err, FAILED, "%s: the frame has no picture to write", path);
    draft target;
    TRY(draft_open(&target, path, err));
    sink out = {.file = target.file};
    png_structp png =
        png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, stop_quietly, ignore_warning);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    bool encoded = info && try_to_encode(png, info, image, &out);
    png_destroy_write_struct(&png, &info);
    if (encoded)
        return draft_finish(&target, out.cause, err);
    draft_discard(&target);
    return fail_host_memory(err);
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
