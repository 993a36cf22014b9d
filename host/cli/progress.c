#include "progress.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

// Returned by value, so that one printf can take several.
typedef struct words {
    char text[64];
} words;

static words duration(double seconds)
{
    words w;
    long whole = lround(seconds);
    if (seconds < 9.95)
        snprintf(w.text, sizeof w.text, "%.1f s", seconds);
    else if (whole < 60)
        snprintf(w.text, sizeof w.text, "%ld s", whole);
    else if (whole < 3600)
        snprintf(w.text, sizeof w.text, "%ld min %02ld s", whole / 60, whole % 60);
    else
        snprintf(w.text, sizeof w.text, "%ld h %02ld min", whole / 3600, whole / 60 % 60);
    return w;
}

static words size(uint64_t bytes)
{
    static const char *const units[] = {"KiB", "MiB", "GiB", "TiB"};
    double amount = (double)bytes / 1024;
    int unit = 0;
    for (; amount >= 1000 && unit < 3; unit++)
        amount /= 1024;
    words w;
    snprintf(w.text, sizeof w.text, "%.*f %s", amount < 10, amount, units[unit]);
    return w;
}

static words frame_count(int count)
{
    words w;
    snprintf(w.text, sizeof w.text, "%d frame%s", count, count == 1 ? "" : "s");
    return w;
}

static words time_left(const spindrift_progress *p)
{
    words w = {""};
    if (p->seconds_left >= 0)
        snprintf(w.text, sizeof w.text, ", %.40s left", duration(p->seconds_left).text);
    return w;
}

void display_clear(display *d)
{
    if (d->bar_is_shown)
        fputs("\r\033[K", stderr);
    d->bar_is_shown = false;
}

// A line that wraps cannot be drawn over, so it is cut to the window.
static void draw_bar(display *d, const spindrift_progress *p)
{
    enum { BAR_WIDTH = 24 };
    struct winsize window = {0};
    int columns =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
    int filled = BAR_WIDTH * p->frames_done / p->frames_planned;
    char line[160];
    snprintf(line, sizeof line, "[%.*s%*s] %d of %s%s", filled, "########################",
             BAR_WIDTH - filled, "", p->frames_done, frame_count(p->frames_planned).text,
             p->frames_done || d->exported ? time_left(p).text : ", building kernels");
    fprintf(stderr, "\r%.*s\033[K", columns - 1, line);
    d->bar_is_shown = true;
}

static void print_frame_line(const spindrift_progress *p)
{
    fprintf(stderr, "frame %d (%d of %d)", p->frame, p->frames_done, p->frames_planned);
    for (size_t i = 0; i < p->stage_count; i++)
        if (p->stages[i]->count > 0)
            fprintf(stderr, ", %" PRIu64 " %s", p->stages[i]->count, p->stages[i]->name);
    fprintf(stderr, ", %s so far%s\n", duration(p->seconds).text, time_left(p).text);
}

static void print_stage_plan(const spindrift_stage_progress *s, FILE *to)
{
    fprintf(to, "  %-11s", s->name);
    if (s->frames_planned == 0) {
        fprintf(to, "up to date\n");
        return;
    }
    fprintf(to, "%s to make (%d-%d)", frame_count(s->frames_planned).text, s->first_planned,
            s->last_planned);
    if (s->frames_kept > 0)
        fprintf(to, ", %d kept", s->frames_kept);
    fprintf(to, "; memory %s, disk up to %s\n", size(s->memory).text, size(s->disk).text);
}

static void print_plan(const display *d, const spindrift_progress *p, FILE *to)
{
    fprintf(to, "Frames %d-%d of %s, on %s\n", p->first_frame, p->last_frame, p->folder,
            d->device->name);
    for (size_t i = 0; i < p->stage_count; i++)
        print_stage_plan(p->stages[i], to);
    if (p->frames_planned > 0)
        fprintf(to, "Estimated memory: %s of the device's %s\n", size(p->memory).text,
                size(d->device->memory).text);
}

static void print_share(const char *name, double seconds, double whole)
{
    printf("  %-11s%12s %3.0f%%\n", name, duration(seconds).text, 100 * seconds / whole);
}

static void print_summary(const spindrift_progress *p)
{
    if (p->frames_done == 0) {
        printf("Frames %d-%d of %s are up to date.\n", p->first_frame, p->last_frame, p->folder);
    } else {
        printf("Made %s in %s, and wrote %s:\n", frame_count(p->frames_done).text,
               duration(p->seconds).text, size(p->bytes_written).text);
        double rest = p->seconds - p->compile_seconds - p->file_seconds;
        for (size_t i = 0; i < p->stage_count; i++) {
            rest -= p->stages[i]->seconds;
            if (p->stages[i]->frames_done > 0)
                print_share(p->stages[i]->name, p->stages[i]->seconds, p->seconds);
        }
        print_share("files", p->file_seconds, p->seconds);
        print_share("compiling", p->compile_seconds, p->seconds);
        print_share("setting up", fmax(rest, 0), p->seconds);
    }
    if (p->contact_sheet && p->preview)
        printf("The shot at a glance: %s, and in motion: %s\n", p->contact_sheet, p->preview);
    printf("Open %s\n", p->stages[p->stage_count - 1]->file);
}

static void print_export_summary(const display *d, const spindrift_progress *p)
{
    const spindrift_stage_progress *layer = p->stages[0];
    if (p->frames_done == 0)
        printf("Frames %d-%d of %s are up to date.\n", p->first_frame, p->last_frame, d->exported);
    else
        printf("Exported %s of %s in %s, and wrote %s.\n", frame_count(p->frames_done).text,
               layer->name, duration(p->seconds).text, size(p->bytes_written).text);
    if (p->frames_done > 0 && layer->frames_kept > 0)
        printf("Kept %s from before.\n", frame_count(layer->frames_kept).text);
    printf("Open %s\n", layer->file);
}

static void show_progress(display *d, const spindrift_event *event)
{
    const spindrift_progress *p = event->progress;
    if (event->kind == SPINDRIFT_EVENT_PLAN && p->frames_planned > 0 && !d->exported)
        print_plan(d, p, stderr);
    if (d->is_terminal && p->frames_planned > 0)
        draw_bar(d, p);
    else if (event->kind == SPINDRIFT_EVENT_FRAME)
        print_frame_line(p);
}

void display_event(display *d, const spindrift_event *event)
{
    bool silent = d->quiet && !d->dry_run && event->kind != SPINDRIFT_EVENT_WARNING;
    if (silent || event->kind == SPINDRIFT_EVENT_POLL)
        return;
    if (event->kind != SPINDRIFT_EVENT_FRAME)
        display_clear(d);
    FILE *remarks = d->dry_run ? stdout : stderr;
    if (event->kind == SPINDRIFT_EVENT_WARNING)
        fprintf(stderr, "warning: %s\n", event->message);
    else if (event->kind == SPINDRIFT_EVENT_ASSUMED)
        fprintf(remarks, "assumed %s=%s (%s)\n", event->key, event->value, event->message);
    else if (event->kind == SPINDRIFT_EVENT_NOTE)
        fprintf(remarks, "%s\n", event->message);
    else if (event->kind == SPINDRIFT_EVENT_DONE && d->exported)
        print_export_summary(d, event->progress);
    else if (event->kind == SPINDRIFT_EVENT_DONE)
        print_summary(event->progress);
    else if (d->dry_run)
        print_plan(d, event->progress, stdout);
    else
        show_progress(d, event);
}
