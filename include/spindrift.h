// Spindrift: liquid, whitewater and pictures on any OpenCL device.
#ifndef SPINDRIFT_H
#define SPINDRIFT_H

#ifdef __cplusplus
extern "C" {
#endif

#define SPINDRIFT_API __attribute__((visibility("default")))

typedef enum spindrift_status {
    SPINDRIFT_OK = 0,
    SPINDRIFT_BAD_INPUT,    // a wrong key, value, file or argument
    SPINDRIFT_FAILED,       // the work itself went wrong, such as a value that is not finite
    SPINDRIFT_NO_MEMORY,    // on the host or on the device
    SPINDRIFT_DEVICE_ERROR, // no driver, or the driver refused
    SPINDRIFT_IO_ERROR,     // a file could not be written or read back
    SPINDRIFT_CANCELLED
} spindrift_status;

// Filled in by any call that fails: where, what is wrong, and what to do.
typedef struct spindrift_error {
    spindrift_status status;
    char message[2048];
} spindrift_error;

#ifdef __cplusplus
}
#endif
#endif
