#include "pipeline/events.h"

#include "base/clock.h"
#include "base/hash.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { KERNEL_LOG_LIMIT = 256 };

static void send(job *j, spindrift_event event)
{
    if (!j->options.listener)
        return;
    j->progress.seconds = clock_seconds() - j->started;
    event.progress = j->progress.stages ? &j->progress : NULL;
    locale_t inner = uselocale(j->caller_locale);
    j->cancelled |= !j->options.listener(j->options.context, &event);
    uselocale(inner);
}

void tell(job *j, spindrift_event_kind kind)
{
    send(j, (spindrift_event){.kind = kind});
}

void tell_note(job *j, const char *format, ...)
{
    char message[sizeof j->err->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    send(j, (spindrift_event){.kind = SPINDRIFT_EVENT_NOTE, .message = message});
}

static bool is_cancelled(void *context)
{
    job *j = context;
    if (!j->cancelled)
        tell(j, SPINDRIFT_EVENT_POLL);
    return j->cancelled;
}

status check_cancelled(job *j)
{
    return is_cancelled(j) ? fail(j->err, CANCELLED, "cancelled") : OK;
}

static void add_string(text *line, const char *name, const char *value)
{
    text_add(line, ", \"%s\": ", name);
    text_add_quoted(line, value);
}

// A shot may be settled twice, and would then repeat its warnings.
static bool is_repeated(job *j, const char *message)
{
    uint64_t hash = hash_bytes(HASH_START, message, strlen(message));
    for (size_t i = 0; i < j->warning_count; i++)
        if (j->warnings[i] == hash)
            return true;
    if (j->warning_count < COUNT_OF(j->warnings))
        j->warnings[j->warning_count++] = hash;
    return false;
}

static void warn(void *context, const char *message)
{
    job *j = context;
    if (is_repeated(j, message))
        return;
    text_add(&j->waiting_lines, "{\"event\": \"warning\"");
    add_string(&j->waiting_lines, "message", message);
    text_add(&j->waiting_lines, "}\n");
    send(j, (spindrift_event){.kind = SPINDRIFT_EVENT_WARNING, .message = message});
}

static void assume(void *context, const char *name, const char *value, const char *reason)
{
    job *j = context;
    text_add(&j->waiting_lines, "{\"event\": \"assumed\"");
    add_string(&j->waiting_lines, "key", name);
    add_string(&j->waiting_lines, "value", value);
    add_string(&j->waiting_lines, "reason", reason);
    text_add(&j->waiting_lines, "}\n");
    send(j, (spindrift_event){SPINDRIFT_EVENT_ASSUMED, .message = reason, .key = name,
                              .value = value});
}

// An item that follows another opens its list again.
static void item(void *context, const char *list, const named_numbers *values, size_t count)
{
    text *line = ((job *)context)->frame_line;
    if (!line)
        return;
    if (line->length > 4 && strcmp(text_string(line) + line->length - 4, "}], ") == 0) {
        text_cut(line, line->length - 3);
        text_add(line, ", {");
    } else {
        text_add(line, "\"%s\": [{", list);
    }
    for (size_t i = 0; i < count; i++) {
        text_add(line, "%s\"%s\": %s", i ? ", " : "", values[i].name,
                 values[i].count > 1 ? "[" : "");
        for (size_t k = 0; k < values[i].count; k++)
            text_add(line, "%s%.9g", k ? ", " : "",
                     isfinite(values[i].values[k]) ? values[i].values[k] : 0);
        text_add(line, "%s", values[i].count > 1 ? "]" : "");
    }
    text_add(line, "}], ");
}

static void figure(void *context, const char *name, double value)
{
    job *j = context;
    if (!j->frame_line)
        return;
    text_add_quoted(j->frame_line, name);
    text_add(j->frame_line, ": ");
    text_add_number(j->frame_line, value);
    text_add(j->frame_line, ", ");
}

reporter job_reporter(job *j)
{
    return (reporter){j, warn, assume, figure, is_cancelled, item};
}

// Hands each line to the writer, and empties the text.
static status flush(job *j, text *lines, error *err)
{
    status result = text_status(lines, err);
    char *rest = NULL;
    for (char *line = lines->length ? strtok_r(lines->bytes, "\n", &rest) : NULL;
         line && result == OK; line = strtok_r(NULL, "\n", &rest))
        result = writer_log(j->writer, line, err);
    text_free(lines);
    return result;
}

status log_start(job *j)
{
    const device_info *info = device_describe(j->dev);
    char date[32] = "";
    struct tm utc;
    if (gmtime_r(&(time_t){time(NULL)}, &utc))
        strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", &utc);
    text line = {0};
    text_add(&line, "{\"event\": \"start\"");
    add_string(&line, "version", spindrift_version());
    add_string(&line, "date", date);
    add_string(&line, "device", info->name);
    add_string(&line, "platform", info->platform);
    add_string(&line, "driver", info->driver);
    text_add(&line, ", \"lanes\": %d, \"frames\": [%d, %d], \"stages\": [", info->lanes,
             j->range[0], j->range[1]);
    for (size_t i = 0; i < j->progress.stage_count; i++)
        text_add(&line, "%s\"%s\"", i ? ", " : "", j->progress.stages[i]->name);
    text_add(&line, "], \"estimated_bytes\": %" PRIu64 "}", j->progress.memory);
    TRY(flush(j, &line, j->err));
    return flush(j, &j->waiting_lines, j->err);
}

frame_account *account_of(job *j, int frame)
{
    return &j->accounts[(size_t)frame % COUNT_OF(j->accounts)];
}

void log_open_stage(job *j, const task *t, int frame)
{
    account_of(j, frame)->frame = frame;
    j->frame_line = &account_of(j, frame)->line;
    if (j->frame_line->length == 0)
        text_add(j->frame_line, "{\"event\": \"frame\", \"frame\": %d", frame);
    text_add(j->frame_line, ", \"%s\": {", t->stage->name);
}

void log_close_stage(job *j, const task *t, double seconds)
{
    if (!t->slots[0].data.image.rgba)
        text_add(j->frame_line, "\"count\": %" PRIu64 ", ", t->progress.count);
    text_add(j->frame_line, "\"seconds\": %.6f}", seconds);
    j->frame_line = NULL;
}

static status close_account(job *j, frame_account *account, error *err)
{
    text_add(&account->line, ", \"seconds\": %.6f}", account->seconds);
    account->seconds = 0;
    TRY(flush(j, &j->waiting_lines, err));
    return flush(j, &account->line, err);
}

status log_close_frame(job *j, int frame)
{
    return close_account(j, account_of(j, frame), j->err);
}

// When a run stops, the liquid has stored frames that a stage which looks ahead has not reached.
static status close_frames_ahead(job *j, error *err)
{
    for (int frame = j->shot.first_frame; j->ahead.watcher && frame <= j->range[1]; frame++) {
        frame_account *account = account_of(j, frame);
        if (account->frame == frame && account->line.length > 0 && &account->line != j->frame_line)
            TRY(close_account(j, account, err));
    }
    return OK;
}

static void add_kernels(job *j, text *line)
{
    kernel_time times[KERNEL_LOG_LIMIT];
    size_t count = device_kernel_times(j->dev, times, COUNT_OF(times));
    text_add(line, ", \"kernels\": {");
    for (size_t i = 0; i < count && i < COUNT_OF(times); i++)
        text_add(line, "%s\"%s\": {\"launches\": %" PRIu64 ", \"seconds\": %.6f}", i ? ", " : "",
                 times[i].name, times[i].launches, times[i].seconds);
    text_add(line, "}");
}

status log_end(job *j, status result, error *err)
{
    TRY(close_frames_ahead(j, err));
    TRY(flush(j, &j->waiting_lines, err));
    device_totals totals = device_get_totals(j->dev);
    text line = {0};
    text_add(&line, "{\"event\": \"end\"");
    add_string(&line, "result", result == OK ? "done" : "stopped");
    if (result != OK)
        add_string(&line, "message", j->err->message);
    text_add(&line, ", \"seconds\": %.6f, \"compile_seconds\": %.6f, \"file_seconds\": %.6f",
             clock_seconds() - j->started, totals.build_seconds, j->progress.file_seconds);
    text_add(&line, ", \"peak_bytes\": %" PRIu64 ", \"launches\": %" PRIu64 ", \"waits\": %" PRIu64,
             totals.peak_bytes, totals.launches, totals.waits);
    add_kernels(j, &line);
    text_add(&line, "}");
    return flush(j, &line, err);
}
