#pragma once

#include <stdint.h> // for __GLIBC__

// Compiles a function for AVX2 as well, to be chosen when the program loads.
#if defined(__x86_64__) && defined(__GLIBC__) && __has_attribute(target_clones)
#define WIDE_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define WIDE_VECTORS
#endif
