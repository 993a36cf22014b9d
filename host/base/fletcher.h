#pragma once

#include <stddef.h>
#include <stdint.h>

// The Fletcher-32 checksum that HDF5's filter appends to a chunk, computed with vectors.
uint32_t fletcher32(const void *data, size_t size);
