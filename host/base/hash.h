// FNV-1a, for cache keys and fingerprints. It detects change; it does not resist forgery.
#pragma once

#include <stddef.h>
#include <stdint.h>

#define HASH_START 0xcbf29ce484222325ULL

static inline uint64_t hash_bytes(uint64_t hash, const void *data, size_t size)
{
    // NOLINTBEGIN(clang-analyzer-core.UndefinedBinaryOperatorResult): it loses track of the bytes
    // of wider numbers
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)data)[i]) * 0x100000001b3ULL;
    // NOLINTEND(clang-analyzer-core.UndefinedBinaryOperatorResult)
    return hash;
}
