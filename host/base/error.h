// Errors are returned, never printed: one message with place, cause and remedy.
#pragma once

#include "spindrift.h"

typedef spindrift_status status;
typedef spindrift_error error;

#define OK SPINDRIFT_OK
#define BAD_INPUT SPINDRIFT_BAD_INPUT
#define FAILED SPINDRIFT_FAILED
#define NO_MEMORY SPINDRIFT_NO_MEMORY
#define DEVICE_ERROR SPINDRIFT_DEVICE_ERROR
#define IO_ERROR SPINDRIFT_IO_ERROR
#define CANCELLED SPINDRIFT_CANCELLED

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

#define TRY(call)              \
    do {                       \
        status tried = (call); \
        if (tried != OK)       \
            return tried;      \
    } while (0)

void error_set(error *err, status code, const char *format, ...) PRINTF_LIKE(3, 4);

// Records the error and gives `code`. A macro, so that static analysis sees the value.
#define fail(err, code, ...) (error_set(err, code, __VA_ARGS__), (status)(code))

#define fail_host_memory(err) \
    fail(err, NO_MEMORY,      \
         "the computer is out of memory; close other programs or use a smaller scene")

// Puts "<place>: " before the message that `err` holds, and gives its status.
status error_prefix(error *err, const char *format, ...) PRINTF_LIKE(2, 3);
