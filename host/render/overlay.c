#include "render/overlay.h"

#include "device/launch.h"

#include <math.h>

// A glyph is lines through points on a grid, each two digits: 0 to 4 across, and 0 to 8 upwards
// with the baseline at 2. A space lifts the pen.
static const char *const glyphs[128] = {['a'] = "16364542 44140312324342",
                                        ['b'] = "0802 05163645433212 0312",
                                        ['c'] = "45361605031232 3243",
                                        ['d'] = "4842 4536160503123243",
                                        ['e'] = "04444536160503123242",
                                        ['f'] = "12172838 0636",
                                        ['g'] = "46413010 4536160503123243",
                                        ['h'] = "0802 0516364542",
                                        ['i'] = "0602 0808",
                                        ['j'] = "26211000 2828",
                                        ['k'] = "0802 360432",
                                        ['l'] = "080312",
                                        ['m'] = "0602 05162522 25364542",
                                        ['n'] = "0602 0516364542",
                                        ['o'] = "160503123243453616",
                                        ['p'] = "0600 0516364543321203",
                                        ['q'] = "4640 4536160503123243",
                                        ['r'] = "0602 051636",
                                        ['s'] = "4616051434433202",
                                        ['t'] = "18132232 0636",
                                        ['u'] = "0603123243 4642",
                                        ['v'] = "062246",
                                        ['w'] = "0612253246",
                                        ['x'] = "0642 0246",
                                        ['y'] = "0622 461000",
                                        ['z'] = "06460242",
                                        ['0'] = "180703123243473818",
                                        ['1'] = "172822 1232",
                                        ['2'] = "07183847460242",
                                        ['3'] = "07183847463525 354443321203",
                                        ['4'] = "32380444",
                                        ['5'] = "480805354443321203",
                                        ['6'] = "38180703123243443505",
                                        ['7'] = "084812",
                                        ['8'] = "15060718384746351504031232434435",
                                        ['9'] = "12324347381807061545",
                                        ['.'] = "0202",
                                        ['+'] = "0545 2327",
                                        ['-'] = "0535",
                                        ['/'] = "0138",
                                        ['('] = "18060311",
                                        [')'] = "08161301"};

enum { DIGIT_HEIGHT = 6, MIDDLE = 5 }; // steps of that grid

static const double gap = 1.7; // between glyphs

static const char *glyph_of(char letter)
{
    const char *found = letter > 0 ? glyphs[(int)letter] : NULL;
    return found ? found : "";
}

static double glyph_width(const char *glyph)
{
    int width = *glyph ? 0 : 2;
    for (; *glyph; glyph += *glyph == ' ' ? 1 : 2)
        if (*glyph - '0' > width)
            width = *glyph - '0';
    return width;
}

status overlay_create(workspace *owner, overlay *pen)
{
    pen->dev = workspace_device(owner);
    return buffer_create(owner, "strokes", STROKE_LIMIT * sizeof(stroke), &pen->strokes);
}

status overlay_strokes(const overlay *pen, const picture *onto, const stroke *strokes, size_t count)
{
    double low[2] = {INFINITY, INFINITY}, high[2] = {0, 0}, size[2] = {onto->width, onto->height};
    for (int a = 0; a < 2; a++) {
        for (const stroke *s = strokes; s < strokes + count; s++) {
            low[a] = fmin(low[a], fminf(s->from[a], s->to[a]) - s->radius - 1);
            high[a] = fmax(high[a], fmaxf(s->from[a], s->to[a]) + s->radius + 1);
        }
        low[a] = floor(fmax(low[a], 0));
        high[a] = ceil(fmin(high[a], size[a]));
        if (low[a] >= high[a])
            return OK;
    }
    size_t across = (size_t)(high[0] - low[0]), down = (size_t)(high[1] - low[1]);
    TRY(buffer_write(pen->strokes, 0, count * sizeof *strokes, strokes));
    return LAUNCH(pen->dev, "render_paint_strokes", across * down, (int)low[0], (int)low[1], across,
                  onto->width, count, pen->strokes, onto->rgba);
}

double overlay_text_width(const char *words, double size)
{
    double steps = -gap;
    for (; *words; words++)
        steps += glyph_width(glyph_of(*words)) + gap;
    return steps * size / DIGIT_HEIGHT;
}

status overlay_text(const overlay *pen, const picture *onto, const char *words, double x, double y,
                    double size)
{
    stroke strokes[STROKE_LIMIT];
    size_t count = 0;
    double step = size / DIGIT_HEIGHT;
    for (; *words; words++) {
        for (const char *at = glyph_of(*words); *at; at += *at == ' ' ? 1 : 2) {
            if (*at == ' ' || at[2] < '0')
                continue;
            if (count == STROKE_LIMIT) {
                TRY(overlay_strokes(pen, onto, strokes, count));
                count = 0;
            }
            strokes[count++] = (stroke){
                {(float)(x + (at[0] - '0') * step), (float)(y - (at[1] - '0' - MIDDLE) * step)},
                {(float)(x + (at[2] - '0') * step), (float)(y - (at[3] - '0' - MIDDLE) * step)},
                (float)(0.36 * step),
                RGB(240, 243, 246)};
        }
        x += (glyph_width(glyph_of(*words)) + gap) * step;
    }
    return overlay_strokes(pen, onto, strokes, count);
}
