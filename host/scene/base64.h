// Base 64 (RFC 4648), which is how YAML's !!binary holds a file name that is not UTF-8.
#pragma once

#include "base/text.h"

void base64_encode(text *to, const char *string);

// In place. False if `string` is not base 64 or holds a zero byte.
bool base64_decode(char *string);
