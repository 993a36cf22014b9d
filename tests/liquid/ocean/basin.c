#include "liquid/ocean/basin.h"

#include "archive/archive.h"
#include "archive/samples.h"
#include "base/files.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void basin_write(const char *name, const char *format, ...)
{
    char yaml[2048], path[64];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(yaml, sizeof yaml, format, arguments);
    va_end(arguments);
    snprintf(path, sizeof path, "%s.yaml", name);
    put_file(scratch_path(path), yaml, strlen(yaml));
}

basin basin_frame(const char *name, int frame)
{
    static host_frame f;
    error err;
    cr_assert(archive_read_frame(scratch_path(name), "ocean", frame, false, &f, &err) == OK, "%s",
              err.message);
    const dataset *height = frame_find(&f, "height");
    return (basin){{height->rows, (size_t)height->width},
                   height->rows * (size_t)height->width,
                   f.header.sea.cell,
                   height->data,
                   frame_find(&f, "bed")->data,
                   frame_find(&f, "flow_a")->data};
}

double basin_volume(basin b)
{
    double sum = 0;
    for (size_t i = 0; i < b.count; i++)
        sum += (double)b.height[i] - b.bed[i];
    return sum * b.cell * b.cell;
}

double basin_swing(basin b, double level, size_t *where)
{
    size_t most = 0;
    for (size_t i = 0; i < b.count; i++)
        most = fabs(b.height[i] - level) > fabs(b.height[most] - level) ? i : most;
    if (where)
        *where = most;
    return fabs(b.height[most] - level);
}

double basin_logged(const char *name, const char *figure, int index)
{
    char path[64], *log = NULL, *last = NULL;
    size_t size = 0;
    error err;
    snprintf(path, sizeof path, "%s/log.jsonl", name);
    cr_assert(file_read(scratch_path(path), 1 << 24, &log, &size, &err) == OK, "%s", err.message);
    for (char *at = strstr(log, figure); at; at = strstr(at + 1, figure))
        last = at;
    double value = NAN;
    for (int k = 0; last && k <= index; k++)
        value = strtod(last + strcspn(last, "-0123456789"), &last);
    free(log);
    return value;
}
