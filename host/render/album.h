// Makes the contact sheet, and the frames of the preview, from a shot's finished pictures.
#pragma once

#include "render/overlay.h"

enum { SHEET_TILES = 16, TILE_SIDE = 384 }; // the second in pixels; both at most

typedef struct album {
    overlay pen;
    int count, tiles, columns; // pictures in all; those on the sheet, and in one of its rows
    int added, pasted;
    picture tile, sheet;
    buffer *source, *shown, *changes;
} album;

// For `count` pictures of that size.
status album_create(workspace *owner, int width, int height, int count, album *book);

// Takes the next picture, from the host. Fills `changes`, which is as large as the tile, with what
// differs from the picture before, and leaves the rest transparent.
status album_add(album *book, int frame, const uint8_t *rgba, int width, int height,
                 uint8_t *changes);
