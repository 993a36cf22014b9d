#include "render/legend.h"

#include <math.h>
#include <stdio.h>

enum { BAR_STEPS = 96 };

static const double bar_width = 16, row_height = 2; // in the height of a digit

void legend_fill_scale(legend *shown)
{
    static const int stops[][3] = {
        {52, 40, 140}, {30, 110, 200}, {20, 175, 170}, {140, 210, 80}, {255, 235, 60}};
    const int last = PALETTE_SIZE - 1, spans = COUNT_OF(stops) - 1;
    for (int i = 0; i <= last; i++) {
        int span = i < last ? i * spans / last : spans - 1, share = i * spans - span * last,
            mixed[3];
        for (int c = 0; c < 3; c++)
            mixed[c] = (stops[span][c] * (last - share) + stops[span + 1][c] * share) / last;
        shown->palette[i] = RGB(mixed[0], mixed[1], mixed[2]);
    }
}

static stroke line(double x0, double y0, double x1, double y1, double radius, unsigned color)
{
    return (stroke){{(float)x0, (float)y0}, {(float)x1, (float)y1}, (float)radius, color};
}

static status draw_scale(const legend *shown, const overlay *pen, const picture *onto, double x,
                         double y, double size)
{
    stroke bar[BAR_STEPS];
    double width = bar_width * size;
    for (int i = 0; i < BAR_STEPS; i++) {
        double at = x + width * i / (BAR_STEPS - 1);
        bar[i] = line(at, y - 0.4 * size, at, y + 0.4 * size, 0.15 * size + 0.5,
                      shown->palette[i * (PALETTE_SIZE - 1) / (BAR_STEPS - 1)]);
    }
    TRY(overlay_strokes(pen, onto, bar, BAR_STEPS));
    for (int i = 0; i <= 2; i++) {
        char label[32];
        snprintf(label, sizeof label, "%.3g%s", shown->top * i / 2,
                 i == 2 && shown->is_open ? "+" : "");
        TRY(overlay_text(pen, onto, label, x + (width - overlay_text_width(label, size)) * i / 2,
                         y + 1.7 * size, size));
    }
    return OK;
}

status legend_draw(const legend *shown, const overlay *pen, const picture *onto)
{
    double size = fmax(fmin(onto->width, onto->height) / 56.0, 6), x = 2 * size, y = 2.5 * size;
    TRY(overlay_text(pen, onto, shown->title, x, y, size));
    if (!shown->names[0])
        return draw_scale(shown, pen, onto, x, y + row_height * size, size);
    for (int i = 0; i < LEGEND_LIMIT && shown->names[i]; i++) {
        y += row_height * size;
        stroke dot = line(x + 0.6 * size, y, x + 0.6 * size, y, 0.6 * size, shown->palette[i]);
        TRY(overlay_strokes(pen, onto, &dot, 1));
        TRY(overlay_text(pen, onto, shown->names[i], x + 2 * size, y, size));
    }
    return OK;
}
