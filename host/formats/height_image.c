#include "formats/height_image.h"

#include "base/files.h"

#include <png.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE_LIMIT = 16384, FILE_LIMIT = 1 << 30, BEST_DEFLATE = 1032 };

typedef struct decoder {
    const char *path, *bytes;
    size_t size, taken;
    char fault[128];
    error *err;
} decoder;

static void take_bytes(png_structp png, png_bytep target, size_t count)
{
    decoder *d = png_get_io_ptr(png);
    if (count > d->size - d->taken)
        png_error(png, "it is cut short");
    memcpy(target, d->bytes + d->taken, count);
    d->taken += count;
}

static void note_fault(png_structp png, png_const_charp message)
{
    decoder *d = png_get_error_ptr(png);
    snprintf(d->fault, sizeof d->fault, "%s", message);
    png_longjmp(png, 1);
}

static void pass_over(png_structp png, png_const_charp message)
{
    (void)png, (void)message;
}

static status check_head(const decoder *d, png_structp png, png_infop info)
{
    uint64_t width = png_get_image_width(png, info), height = png_get_image_height(png, info);
    if (png_get_color_type(png, info) & PNG_COLOR_MASK_COLOR)
        return fail(d->err, BAD_INPUT,
                    "%s: it is a colour image; save it as greyscale, with 16 bits", d->path);
    if (width < 2 || height < 2 || width > SIDE_LIMIT || height > SIDE_LIMIT)
        return fail(d->err, BAD_INPUT, "%s: it is %llu by %llu pixels; use sides from 2 to %d",
                    d->path, (unsigned long long)width, (unsigned long long)height, SIDE_LIMIT);
    if (width * height / 8 > d->size * BEST_DEFLATE)
        png_error(png, "it claims more pixels than it holds");
    return OK;
}

static status read_pixels(const decoder *d, png_structp png, png_infop info, arena *memory,
                          height_image *image)
{
    png_read_info(png, info);
    TRY(check_head(d, png, info));
    size_t width = png_get_image_width(png, info), height = png_get_image_height(png, info);
    png_set_expand_16(png);
    png_set_strip_alpha(png);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    *image = (height_image){(int)width, (int)height,
                            arena_take(memory, width * height * sizeof(uint16_t))};
    if (!image->values)
        return fail_host_memory(d->err);
    png_bytep bytes = (png_bytep)image->values;
    for (int pass = 0; pass < passes; pass++)
        for (size_t row = 0; row < height; row++)
            png_read_row(png, bytes + row * width * sizeof(uint16_t), NULL);
    png_read_end(png, NULL);
    for (size_t i = 0; i < width * height; i++)
        image->values[i] = (uint16_t)(bytes[2 * i] << 8 | bytes[2 * i + 1]);
    return OK;
}

static status decode(decoder *d, png_structp png, png_infop info, arena *memory,
                     height_image *image)
{
    if (setjmp(png_jmpbuf(png)))
        return fail(d->err, BAD_INPUT,
                    "%s: it is damaged or not a PNG file (%s); save it again as a greyscale PNG",
                    d->path, d->fault);
    png_set_read_fn(png, d, take_bytes);
    return read_pixels(d, png, info, memory, image);
}

status height_image_read(const char *path, arena *memory, height_image *image, error *err)
{
    char *bytes = NULL;
    decoder d = {.path = path, .err = err};
    TRY(file_read(path, FILE_LIMIT, &bytes, &d.size, err));
    d.bytes = bytes;
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &d, note_fault, pass_over);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    status result = info ? decode(&d, png, info, memory, image) : fail_host_memory(err);
    png_destroy_read_struct(&png, &info, NULL);
    free(bytes);
    return result;
}
