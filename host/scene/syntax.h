// Puts libyaml's complaints in words that say what to do.
#pragma once

#include <stddef.h>
#include <yaml.h>

// `bytes` is what the parser failed on. Gives the line, from 1.
int explain_syntax_error(const yaml_parser_t *yaml, const char *bytes, size_t size, char *message,
                         size_t room);
