// The words, quoted strings and brackets of Houdini's two text formats.
#pragma once

#include "formats/collector.h"

enum { TOKEN_LIMIT = 256 };

// Each of ( ) [ ] { } is a token too, and its own kind.
enum { TOKEN_END = 0, TOKEN_WORD = 1, TOKEN_STRING = '"' };

typedef struct token_reader {
    stream *in;
    bool is_json; // commas and colons count as spaces
    size_t line;
    int kind;
    bool starts_line;
    char text[TOKEN_LIMIT]; // of a string, only the start
} token_reader;

status token_next(token_reader *t);

// Fails on the present token, which is not `wanted`.
status token_fail(token_reader *t, const char *wanted);

// These take the present token, and move to the next.
status token_pass(token_reader *t, int kind);
status token_number(token_reader *t, number *value);
status token_count(token_reader *t, uint64_t *count);

static inline bool token_is(const token_reader *t, const char *text)
{
    return strcmp(t->text, text) == 0;
}
