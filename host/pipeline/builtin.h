// The scenes that are compiled into the library.
#pragma once

// The YAML of the scene of that name, or NULL.
const char *builtin_find(const char *name);

// The scene's name that is nearest to a mistyped one, or NULL.
const char *builtin_nearest(const char *typed);
