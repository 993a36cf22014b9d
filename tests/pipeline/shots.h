// A small shot that has every layer, and ways to compare archives of it.
#pragma once

#include "support/shell.h"

// Six frames, with a solid, a pouring source, and whitewater from the fourth frame or earlier.
extern const char small_scene[];

// Writes it as small.yaml.
void write_small_scene(void);

// Every frame file and scene.yaml must be the same, byte for byte, with no file left over.
void expect_same_archive(const char *folder, const char *other);

// Which file a path names. Writing a frame again changes it.
unsigned long long file_identity(const char *path);
