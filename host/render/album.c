#include "render/album.h"

#include "device/launch.h"

#include <stdio.h>

enum { GUTTER = 4, UNNOTICED = 4 }; // pixels; and steps of a colour's byte

static size_t pixels_of(const picture *image)
{
    return (size_t)image->width * (size_t)image->height;
}

status album_create(workspace *owner, int width, int height, int count, album *book)
{
    double scale = fmin(TILE_SIDE / fmax(width, height), 1);
    *book = (album){
        .count = count,
        .tiles = count < SHEET_TILES ? count : SHEET_TILES,
        .tile = {(int)fmax(round(width * scale), 1), (int)fmax(round(height * scale), 1), NULL}};
    book->columns = (int)ceil(sqrt(book->tiles));
    book->sheet.width = GUTTER + book->columns * (book->tile.width + GUTTER);
    book->sheet.height =
        GUTTER + ((book->tiles - 1) / book->columns + 1) * (book->tile.height + GUTTER);
    size_t pixels = pixels_of(&book->tile);
    TRY(overlay_create(owner, &book->pen));
    TRY(buffer_create(owner, "stored picture", 0, &book->source));
    TRY(buffer_create(owner, "small picture", 4 * pixels, &book->tile.rgba));
    TRY(buffer_create(owner, "preview", 4 * pixels, &book->shown));
    TRY(buffer_create(owner, "preview's changes", 4 * pixels, &book->changes));
    TRY(buffer_create(owner, "contact sheet", 4 * pixels_of(&book->sheet), &book->sheet.rgba));
    TRY(buffer_fill(book->shown, pixels, 0));
    return buffer_fill(book->sheet.rgba, pixels_of(&book->sheet), RGB(20, 24, 30));
}

static status paste(album *book, int frame)
{
    int left = GUTTER + book->pasted % book->columns * (book->tile.width + GUTTER);
    int top = GUTTER + book->pasted / book->columns * (book->tile.height + GUTTER);
    char number[16];
    snprintf(number, sizeof number, "%d", frame);
    book->pasted++;
    TRY(LAUNCH(book->pen.dev, "render_paste", pixels_of(&book->tile), book->tile.width,
               book->tile.rgba, top * book->sheet.width + left, book->sheet.width,
               book->sheet.rgba));
    return overlay_text(&book->pen, &book->sheet, number, left + 8, top + book->tile.height - 12,
                        10);
}

status album_add(album *book, int frame, const uint8_t *rgba, int width, int height,
                 uint8_t *changes)
{
    device *dev = book->pen.dev;
    size_t bytes = 4 * (size_t)width * (size_t)height, pixels = pixels_of(&book->tile);
    if (width < book->tile.width || height < book->tile.height)
        return fail(device_error(dev), BAD_INPUT, "picture %d is smaller than those before it",
                    frame);
    TRY(buffer_reserve(book->source, bytes));
    TRY(buffer_write(book->source, 0, bytes, rgba));
    TRY(LAUNCH(dev, "render_shrink", pixels, width, height, book->source, book->tile.width,
               book->tile.height, book->tile.rgba));
    // The sheet runs evenly from the first picture to the last.
    if (book->added++ * (book->tiles - 1) >= book->pasted * (book->count - 1))
        TRY(paste(book, frame));
    TRY(LAUNCH(dev, "render_keep_changes", pixels, UNNOTICED, book->tile.rgba, book->shown,
               book->changes));
    return buffer_read(book->changes, 0, 4 * pixels, changes);
}
