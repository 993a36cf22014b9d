#include "formats/csv.h"

static bool is_one_of(char letter, const char *set)
{
    return letter && strchr(set, letter);
}

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

// A doubled quote stands for one (RFC 4180). NULL where it is not closed.
static const char *closing_quote(const char *open, const char *end)
{
    for (const char *at = open + 1; at < end; at++)
        if (*at == '"' && (at + 1 == end || *++at != '"'))
            return *at == '"' ? at : at - 1;
    return NULL;
}

// A stray quote in a title must not swallow the rows, so a quoted cell has to be a whole one.
static const char *pass_quoted(span text, const char *open)
{
    enum { QUOTED_LIMIT = 1024 };
    if (open > text.at && !is_one_of(open[-1], ",;|\t"))
        return open;
    const char *close =
        closing_quote(open, text.end - open > QUOTED_LIMIT ? open + QUOTED_LIMIT : text.end);
    return close && (close + 1 == text.end || is_one_of(close[1], ",;|\t \r\n")) ? close : open;
}

size_t csv_take_line(span *rest, span *line)
{
    size_t ends = 1;
    const char *at = rest->at;
    for (; at < rest->end && *at != '\n' && *at != '\r'; at++)
        if (*at == '"' && *rest->at != '#')
            for (const char *close = pass_quoted(*rest, at); at < close; at++)
                ends += *at == '\n';
    *line = (span){rest->at, at};
    bool is_pair = rest->end - at > 1 && at[0] == '\r' && at[1] == '\n';
    rest->at = at + (at < rest->end) + is_pair;
    return ends;
}

bool csv_is_empty(span line)
{
    while (line.at < line.end && is_one_of(*line.at, ",;|\t \"\x1a")) // DOS ends files with 0x1a
        line.at++;
    return line.at == line.end;
}

// A spreadsheet writes a failed formula in its own language, as #N/A, #NV or #WERT!. The number or
// failure in the next cell tells that from a header such as #X;Y;Z.
static bool starts_with_failure(span text)
{
    const char *at = text.at + 1;
    if (*text.at != '#' || at == text.end || is_digit(*at))
        return false;
    while (at < text.end && ((*at >= 'A' && *at <= 'Z') || *at & 0x80 || is_one_of(*at, "/0.!?")))
        at++;
    if (at - text.at < 3 || at == text.end || !is_one_of(*at, ",;|\t "))
        return false;
    if (!memcmp(at - 3, "N/A", 3) || at[-1] == '!')
        return true;
    return *at != ' ' && text.end - at > 1 && is_one_of(at[1], "0123456789-#\"");
}

bool csv_take_comment_mark(span *line)
{
    const char *at = line->at;
    while (at < line->end && (*at == ' ' || *at == '\t'))
        at++;
    if (at == line->end || (*at != '#' && *at != '%' && *at != '/'))
        return false;
    // # may head a column of row numbers.
    if (line->end - at > 1 && (*at == '/' ? at[1] != '/' : is_one_of(at[1], ",;|")))
        return false;
    if (starts_with_failure((span){at, line->end}))
        return false;
    while (at < line->end && is_one_of(*at, "#%/"))
        at++;
    line->at = at;
    return true;
}

static span trimmed(span text)
{
    static const char no_break[] = "\xc2\xa0";
    while (text.at < text.end && (*text.at == ' ' || *text.at == '\t'))
        text.at++;
    while (text.at < text.end && (text.end[-1] == ' ' || text.end[-1] == '\t'))
        text.end--;
    if (span_length(text) >= 2 && !memcmp(text.at, no_break, 2))
        text.at += 2;
    if (span_length(text) >= 2 && !memcmp(text.end - 2, no_break, 2))
        text.end -= 2;
    return text;
}

// Leaves `rest` at the separator after the cell, or at its end.
static span take_cell(span *rest, char separator)
{
    const char *at = rest->at;
    char other = (char)(separator == ' ' ? '\t' : separator);
    while (at < rest->end && *at == ' ')
        at++;
    const char *start = at,
               *close = at < rest->end && *at == '"' ? closing_quote(at, rest->end) : NULL;
    if (at < rest->end && separator == ' ' && (*at == '[' || *at == '(')) { // [m s-1]
        const char *bracket = memchr(at, *at == '[' ? ']' : ')', (size_t)(rest->end - at));
        at = bracket ? bracket : at;
    }
    for (at = close ? close : at; at < rest->end && *at != separator && *at != other;)
        at++;
    rest->at = at;
    span cell = trimmed((span){start, at});
    return close && cell.end == close + 1 ? trimmed((span){start + 1, close}) : cell;
}

void csv_split(span line, char separator, csv_row *row)
{
    // A spreadsheet that took each line for one cell saves it in quotes.
    if (span_length(line) > 2 && *line.at == '"' &&
        memchr(line.at + 1, '"', span_length(line) - 1) == line.end - 1)
        line = (span){line.at + 1, line.end - 1};
    row->count = row->filled = 0;
    for (; row->count < CSV_CELL_LIMIT; line.at++) {
        if (separator == ' ')
            line = trimmed(line);
        span cell = row->cells[row->count++] = take_cell(&line, separator);
        if (cell.at < cell.end)
            row->filled = row->count;
        if (line.at == line.end)
            break;
    }
}

// Removes the marks between thousands, as in 1.234,5. Each must have three digits after it.
static bool drop_groups(char *word, char mark)
{
    char *to = word;
    for (const char *from = word; *from; from++)
        if (*from != mark)
            *to++ = *from;
        else if (from == word || !is_digit(from[-1]) || strspn(from + 1, "0123456789") != 3)
            return false;
    *to = '\0';
    return true;
}

static bool could_be_thousands(const char *word, const char *comma)
{
    word += *word == '-' || *word == '+';
    return comma > word && comma - word <= 3 && *word != '0' && strlen(comma + 1) == 3 &&
           strspn(comma + 1, "0123456789") == 3;
}

// The bytes of a mark between thousands that is never a decimal mark, or 0: the Swiss apostrophes
// and the French spaces that do not break, in UTF-8 and in Windows-1252.
static size_t group_mark_length(span rest)
{
    static const char *const marks[] = {"'",        "\xe2\x80\x99", "\x92", "\xe2\x80\xaf",
                                        "\xc2\xa0", "\xa0"};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        size_t length = strlen(marks[i]), end = length;
        if (span_length(rest) < length || memcmp(rest.at, marks[i], length) != 0)
            continue;
        while (end < span_length(rest) && is_digit(rest.at[end]))
            end++;
        return end == length + 3 ? length : 0;
    }
    return 0;
}

bool csv_number(span cell, number *value, decimal_mark *mark)
{
    char word[128];
    size_t length = 0;
    char *point = NULL, *comma = NULL;
    if (span_length(cell) >= sizeof word)
        return false;
    if (span_length(cell) > 3 && !memcmp(cell.at, "\xe2\x88\x92", 3)) { // the minus sign, U+2212
        word[length++] = '-';
        cell.at += 3;
    }
    for (; cell.at < cell.end; cell.at++) {
        if ((*cell.at == '\'' || *cell.at & 0x80) && length > 0 && is_digit(word[length - 1]))
            cell.at += group_mark_length(cell);
        char letter = *cell.at;
        if (letter == '\0')
            return false;
        point = letter == '.' ? word + length : point;
        comma = letter == ',' ? word + length : comma;
        word[length++] =
            (char)(letter == 'D' || letter == 'd' ? 'e' : letter); // Fortran's exponent
    }
    word[length] = '\0';
    *mark = point ? MARK_POINT : MARK_NONE;
    if (comma && point > comma)
        return drop_groups(word, ',') && number_from_text(word, value);
    if (comma) {
        *mark = could_be_thousands(word, comma) ? MARK_COMMA_OR_THOUSANDS : MARK_COMMA;
        if (!is_digit(comma[1]) || !drop_groups(word, '.'))
            return false;
        *strchr(word, ',') = '.';
    }
    return number_from_text(word, value);
}
