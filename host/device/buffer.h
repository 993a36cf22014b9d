// Named device buffers. A workspace owns them, and frees them all at once.
#pragma once

#include "device/device.h"

typedef struct workspace workspace;
typedef struct buffer buffer;

status workspace_create(device *dev, const char *name, workspace **created);
void workspace_destroy(workspace *owner); // accepts NULL
device *workspace_device(const workspace *owner);

// The contents start undefined. `bytes` may be 0. `name` must outlive the buffer.
status buffer_create(workspace *owner, const char *name, size_t bytes, buffer **created);

// Both make room for at least `bytes`, with some to spare, and never shrink. The handle stays
// valid.
status buffer_grow(buffer *data, size_t bytes);    // keeps the contents
status buffer_reserve(buffer *data, size_t bytes); // may lose them

size_t buffer_size(const buffer *data);

// Exchanges the storage of two buffers; each keeps its name and owner.
void buffer_swap(buffer *a, buffer *b);

// Offsets and sizes are in bytes, and are checked. Reading and writing wait for the device.
status buffer_write(buffer *data, size_t offset, size_t bytes, const void *source);
status buffer_read(const buffer *data, size_t offset, size_t bytes, void *target);
status buffer_copy(buffer *target, size_t target_offset, const buffer *source, size_t source_offset,
                   size_t bytes);

// Sets the first `words` 32-bit words.
status buffer_fill(buffer *data, size_t words, uint32_t value);

// Queues a write from a copy of `source`. It waits only where that is large.
status buffer_write_later(buffer *data, size_t offset, size_t bytes, const void *source);

// Queues a read and returns. `target` is filled by the next call that waits for the device.
status buffer_read_later(const buffer *data, size_t offset, size_t bytes, void *target);
