#include "stage/stage.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void layer_init(layer *frame, const char *name, workspace *owner)
{
    *frame = (layer){.name = name};
    particles_init(&frame->points, owner);
    particles_init(&frame->triangles, owner);
    particles_init(&frame->samples, owner);
    for (int i = 0; i < CARRIED_LIMIT; i++)
        particles_init(&frame->carried[i], owner);
}

uint64_t *layer_counter(layer *frame, const char *name)
{
    for (int i = 0; i < frame->counter_count; i++)
        if (strcmp(frame->counters[i].name, name) == 0)
            return &frame->counters[i].value;
    assert(frame->counter_count < COUNTER_LIMIT);
    frame->counters[frame->counter_count] = (counter){name, 0};
    return &frame->counters[frame->counter_count++].value;
}

void report_warning(const reporter *to, const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (to->warn)
        to->warn(to->context, message);
}

void report_figure(const reporter *to, const char *name, double value)
{
    if (to->figure)
        to->figure(to->context, name, value);
}

void report_item(const reporter *to, const char *list, const named_numbers *values, size_t count)
{
    if (to->item)
        to->item(to->context, list, values, count);
}

bool report_cancelled(const reporter *to)
{
    return to->cancelled && to->cancelled(to->context);
}
