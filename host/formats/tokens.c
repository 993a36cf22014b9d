#include "formats/tokens.h"

static bool is_space(const token_reader *t, unsigned char letter)
{
    return letter <= ' ' || (t->is_json && (letter == ',' || letter == ':'));
}

static bool is_bracket(unsigned char letter)
{
    return letter == '(' || letter == ')' || (letter | 32) == '{' || (letter | 32) == '}';
}

static status skip_spaces(token_reader *t)
{
    stream *in = t->in;
    t->starts_line = false;
    for (unsigned char before = 0;; before = in->window[in->at++]) {
        if (stream_ready(in) <= TOKEN_LIMIT)
            TRY(stream_fill(in, TOKEN_LIMIT + 1));
        if (stream_ready(in) == 0 || !is_space(t, in->window[in->at]))
            return OK;
        unsigned char letter = in->window[in->at];
        if (letter == '\r' || (letter == '\n' && before != '\r')) {
            t->line++;
            t->starts_line = true;
        }
    }
}

static status read_string(token_reader *t)
{
    size_t length = 0;
    for (;;) {
        const unsigned char *letter;
        TRY(stream_take(t->in, 1, &letter));
        if (*letter == '"')
            break;
        if (*letter == '\\')
            TRY(stream_take(t->in, 1, &letter));
        if (length < TOKEN_LIMIT - 1)
            t->text[length++] = (char)*letter;
    }
    t->text[length] = '\0';
    return OK;
}

status token_next(token_reader *t)
{
    stream *in = t->in;
    TRY(skip_spaces(t));
    t->text[0] = t->text[1] = '\0';
    t->kind = stream_ready(in) ? in->window[in->at] : TOKEN_END;
    if (t->kind == TOKEN_END)
        return OK;
    if (t->kind == TOKEN_STRING || is_bracket((unsigned char)t->kind)) {
        t->text[0] = (char)in->window[in->at++];
        return t->kind == TOKEN_STRING ? read_string(t) : OK;
    }
    t->kind = TOKEN_WORD;
    size_t length = 0;
    for (; in->at < in->end && !is_space(t, in->window[in->at]) && !is_bracket(in->window[in->at]);
         in->at++) {
        if (length == TOKEN_LIMIT - 1)
            return fail(in->err, BAD_INPUT,
                        "%s: line %zu: a word of over %zu letters; " REWRITE_REMEDY, in->path,
                        t->line, length);
        t->text[length++] = (char)in->window[in->at];
    }
    t->text[length] = '\0';
    return OK;
}

status token_fail(token_reader *t, const char *wanted)
{
    if (t->kind == TOKEN_END)
        return stream_fail_truncated(t->in);
    return fail(t->in->err, BAD_INPUT,
                "%s: line %zu: \"%.40s\" stands in place of %s, in %s; " REWRITE_REMEDY,
                t->in->path, t->line, t->text, wanted, t->in->reading);
}

status token_pass(token_reader *t, int kind)
{
    return t->kind == kind ? token_next(t) : token_fail(t, (char[]){'"', (char)kind, '"', '\0'});
}

status token_number(token_reader *t, number *value)
{
    *value = (number){0};
    if (t->kind != TOKEN_WORD || !number_from_text(t->text, value))
        return token_fail(t, "a number");
    return token_next(t);
}

status token_count(token_reader *t, uint64_t *count)
{
    number value = {0};
    *count = 0;
    if (!number_from_text(t->text, &value) || !value.is_whole || value.real < 0)
        return token_fail(t, "a count");
    *count = value.whole;
    return token_next(t);
}
