#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_set(error *err, status code, const char *format, ...)
{
    // The arguments may point into the message that they replace.
    error fresh = {.status = code};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *err = fresh;
}

status error_prefix(error *err, const char *format, ...)
{
    char place[sizeof err->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    error_set(err, err->status, "%s: %s", place, err->message);
    return err->status;
}
