#include "archive/chunks.h"

#include "base/files.h"

#include <png.h>
#include <string.h>
#include <zlib.h>

static void put_bytes(sink *out, const void *data, size_t size)
{
    if (!out->cause)
        out->cause = file_write_at(out->file, out->size, data, size);
    out->size += size;
}

void put_chunk(sink *out, const char type[4], uint8_t *bytes, size_t size)
{
    png_save_uint_32(bytes, (png_uint_32)size);
    memcpy(bytes + 4, type, 4);
    png_save_uint_32(bytes + CHUNK_DATA + size, (png_uint_32)crc32_z(0, bytes + 4, size + 4));
    put_bytes(out, bytes, size + CHUNK_OVERHEAD);
}

void put_head(sink *out, const frame_picture *image, size_t channels)
{
    uint8_t header[CHUNK_OVERHEAD + 13] = {0};
    uint8_t colours[CHUNK_OVERHEAD + 1] = {[CHUNK_DATA] = PNG_sRGB_INTENT_PERCEPTUAL};
    png_save_uint_32(header + CHUNK_DATA, (png_uint_32)image->width);
    png_save_uint_32(header + CHUNK_DATA + 4, (png_uint_32)image->height);
    header[CHUNK_DATA + 8] = 8; // bits
    header[CHUNK_DATA + 9] = channels == 3 ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_RGBA;
    put_bytes(out, "\211PNG\r\n\032\n", SIGNATURE_BYTES);
    put_chunk(out, "IHDR", header, sizeof header - CHUNK_OVERHEAD);
    put_chunk(out, "sRGB", colours, sizeof colours - CHUNK_OVERHEAD);
}

typedef uint8_t pixel __attribute__((vector_size(4)));

void filter_row(const uint8_t *rgba, size_t width, size_t channels, uint8_t *row)
{
    pixel left = {0}, here;
    row[0] = PNG_FILTER_VALUE_SUB;
    for (size_t x = 0; x < width; x++) {
        memcpy(&here, rgba + 4 * x, sizeof here);
        pixel step = here - left;
        memcpy(row + 1 + channels * x, &step, sizeof step);
        left = here;
    }
}
