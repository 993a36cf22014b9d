// Finds a table's header, separator and units among the titles and comments at its start.
#include "formats/csv.h"
#include "formats/units.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { HEAD_BYTES = 2 * CSV_LINE_LIMIT, HEAD_LINES = 500 };

typedef struct head_line {
    span text; // without any comment mark
    const char *start;
    size_t number;
    bool is_comment;
} head_line;

typedef struct search {
    const point_names *given;
    csv_layout *layout;
    char separators[6]; // to try, in order
    int count;
    head_line lines[HEAD_LINES + 1]; // those that are not empty, and then the end
    csv_row row;
} search;

// Excel's way of naming the separator.
static bool take_separator(search *s, span line)
{
    line.at += *line.at == '"';
    if (span_length(line) < 5 || span_length(line) > 6 || strncasecmp(line.at, "sep=", 4) != 0)
        return false;
    snprintf(s->separators, sizeof s->separators, "%c", line.at[4] ? line.at[4] : ',');
    return true;
}

static void gather_lines(search *s, span rest, bool is_whole)
{
    size_t number = 1;
    while (rest.at < rest.end && s->count < HEAD_LINES) {
        span line, after = rest;
        size_t ends = csv_take_line(&after, &line);
        if (after.at == after.end && !is_whole)
            break;
        if (!csv_is_empty(line) && !take_separator(s, line)) {
            bool is_comment = csv_take_comment_mark(&line);
            s->lines[s->count++] = (head_line){line, rest.at, number, is_comment};
        }
        rest = after;
        number += ends;
    }
    s->lines[s->count] = (head_line){.start = rest.at, .number = number};
}

static int count_numbers(const csv_row *row)
{
    int count = 0;
    for (int i = 0; i < row->filled; i++)
        count += csv_number(row->cells[i], &(number){0}, &(decimal_mark){0});
    return count;
}

static void copy_text(char *to, size_t size, span from)
{
    while (from.at < from.end && from.end[-1] == ' ')
        from.end--;
    while (from.at < from.end && *from.at == ' ')
        from.at++;
    snprintf(to, size, "%.*s", (int)span_length(from), from.at);
}

static bool is_bracketed(span text)
{
    return span_length(text) >= 2 &&
           ((*text.at == '[' && text.end[-1] == ']') || (*text.at == '(' && text.end[-1] == ')'));
}

static void copy_unit(char *unit, span text)
{
    text = is_bracketed(text) ? (span){text.at + 1, text.end - 1} : text;
    copy_text(unit, CSV_UNIT_LIMIT,
              text.end - text.at > 3 && !memcmp(text.at, "in ", 3) ? (span){text.at + 3, text.end}
                                                                   : text);
}

// As in "x [mm]", "x (mm)", "x_mm", "x/mm" and "x in mm". In "P[0]", the brackets hold no unit.
static void part_name_and_unit(span cell, char *name, char *unit)
{
    for (const char *at = cell.end; at-- > cell.at + 1;) {
        span tail = {at, cell.end};
        if (!is_bracketed(tail) || (span_length(tail) == 3 && strchr("0123xyzXYZijk", at[1])))
            continue;
        copy_text(name, ATTRIBUTE_NAME_LIMIT, (span){cell.at, at});
        copy_unit(unit, tail);
        return;
    }
    for (const char *at = cell.at + 1; at < cell.end && at < cell.at + 40; at++) {
        if (*at != ' ' && *at != '_' && *at != '/')
            continue;
        copy_text(name, ATTRIBUTE_NAME_LIMIT, (span){cell.at, at});
        copy_unit(unit, (span){at + 1, cell.end});
        if ((length_unit_of(unit) > 0 || speed_unit_of(unit) > 0) && is_vector_name(name))
            return;
    }
    copy_text(name, ATTRIBUTE_NAME_LIMIT, cell);
    unit[0] = '\0';
}

static void add_column(csv_layout *layout, span cell)
{
    int i = layout->count++;
    if (i >= FIELD_LIMIT)
        return;
    point_field *field = &layout->fields[i];
    *field = (point_field){.type = {NUMBER_REAL, 8}, .width = 1};
    part_name_and_unit(cell, field->name, layout->units[i]);
    if (!field->name[0])
        snprintf(field->name, sizeof field->name, "column %d", i + 1);
}

static int kept_columns(const csv_layout *layout)
{
    return layout->count < FIELD_LIMIT ? layout->count : FIELD_LIMIT;
}

// Gives whether the line, read as a header, names positions.
static bool read_names(search *s, int line, char separator)
{
    csv_layout *layout = s->layout;
    csv_split(s->lines[line].text, separator, &s->row);
    layout->separator = separator;
    layout->count = 0;
    for (int i = 0; i < s->row.filled; i++)
        if (separator == ' ' && i > 0 && is_bracketed(s->row.cells[i]))
            copy_unit(layout->units[kept_columns(layout) - 1], s->row.cells[i]);
        else
            add_column(layout, s->row.cells[i]);
    if (2 * count_numbers(&s->row) >= s->row.filled)
        return false;
    // Numbers of columns would fit any title.
    point_names given = *s->given;
    if (given.position && !given.position[strspn(given.position, "0123456789, ")])
        given.position = NULL;
    choose_roles(&given, layout->fields, kept_columns(layout));
    return axes_filled(layout->fields, kept_columns(layout), ROLE_POSITION) != 0;
}

// The separator with which the line names positions in the most columns, or 0.
static char header_separator(search *s, int line)
{
    char best = 0;
    int most = 0;
    for (const char *mark = s->separators; *mark; mark++)
        if ((*mark != ' ' || !best) && read_names(s, line, *mark) && s->layout->count > most) {
            best = *mark;
            most = s->layout->count;
        }
    return best;
}

// Leaves the line's cells in `row`.
static bool fits(search *s, int line, char separator, int columns)
{
    csv_split(s->lines[line].text, separator, &s->row);
    return !s->lines[line].is_comment && s->row.count >= columns && s->row.filled <= columns &&
           count_numbers(&s->row) >= 2;
}

// A script may write its header with another separator than its rows.
static char row_separator(search *s, int line, char likely, int columns)
{
    if (fits(s, line, likely, columns))
        return likely;
    for (const char *mark = s->separators; *mark; mark++)
        if (fits(s, line, *mark, columns) && count_numbers(&s->row) == s->row.filled)
            return *mark;
    return 0;
}

static bool take_units(search *s, int line, char separator)
{
    csv_layout *layout = s->layout;
    csv_split(s->lines[line].text, separator, &s->row);
    int lengths = 0;
    for (int i = 0; i < s->row.filled; i++) {
        char unit[CSV_UNIT_LIMIT];
        copy_unit(unit, s->row.cells[i]);
        lengths += length_unit_of(unit) > 0 || is_bracketed(s->row.cells[i]);
    }
    if (lengths < 2 || s->row.filled > kept_columns(layout) ||
        (separator == ' ' && s->row.filled != layout->count))
        return false;
    for (int i = 0; i < s->row.filled; i++)
        if (span_length(s->row.cells[i]) > 0)
            copy_unit(layout->units[i], s->row.cells[i]);
    return true;
}

static bool is_rule(span line)
{
    while (line.at < line.end && *line.at && strchr("-=_+:|,; \t", *line.at))
        line.at++;
    return line.at == line.end;
}

static void start_rows(search *s, int line, csv_heading heading)
{
    s->layout->heading = heading;
    s->layout->rows = s->lines[line].start;
    s->layout->line = s->lines[line].number;
}

static void adopt_header(search *s, int header, char separator, csv_heading heading)
{
    read_names(s, header, separator);
    int line = header + 1;
    while (line < s->count && (take_units(s, line, separator) || s->lines[line].is_comment ||
                               is_rule(s->lines[line].text)))
        line++;
    char own = (char)(line < s->count ? row_separator(s, line, separator, s->layout->count) : 0);
    s->layout->separator = (char)(own ? own : separator);
    start_rows(s, line, heading);
}

// A title may mention x, y and z too, so the header is the last such line before a row that fits.
static bool find_named_header(search *s)
{
    int header = -1, columns = 0;
    char separator = 0;
    bool has_rows = false;
    for (int line = 0; line < s->count && !has_rows; line++) {
        has_rows = header >= 0 && row_separator(s, line, separator, columns);
        char found = (char)(has_rows ? 0 : header_separator(s, line));
        bool is_remark = s->lines[line].is_comment && header >= 0 && !s->lines[header].is_comment &&
                         separator != ' ';
        if (found && !is_remark) {
            read_names(s, line, found);
            header = line;
            separator = found;
            columns = s->layout->count;
        }
    }
    if (header < 0)
        return false;
    bool is_prose =
        s->lines[header].is_comment || separator == ' ' || strchr(s->layout->fields[0].name, ' ');
    if (!has_rows && header < s->count - 1 && is_prose)
        return false;
    adopt_header(s, header, separator, HEADING_POSITIONS);
    return true;
}

// Of a line that is numbers, or that has three among other things, with no spaces as separators.
static char number_separator(search *s, int line, bool *is_all_numbers)
{
    for (const char *mark = s->separators; *mark && !s->lines[line].is_comment; mark++) {
        csv_split(s->lines[line].text, *mark, &s->row);
        int numbers = count_numbers(&s->row);
        // Spaces come last, and yet "1,5 2,5 3,5" is three numbers.
        if (*mark == ',' && s->separators[1]) {
            csv_split(s->lines[line].text, ' ', &s->row);
            if (s->row.filled >= 2 && count_numbers(&s->row) == s->row.filled)
                continue;
            csv_split(s->lines[line].text, *mark, &s->row);
        }
        *is_all_numbers = numbers == s->row.filled;
        if (*is_all_numbers ? numbers >= 2 : numbers >= 3 && *mark != ' ')
            return *mark;
    }
    return 0;
}

static bool is_unknown_header(search *s, int line, char separator, int columns)
{
    if (line < 0 || s->lines[line].is_comment)
        return false;
    read_names(s, line, separator);
    return s->layout->count == columns && 2 * count_numbers(&s->row) < s->row.filled;
}

static void find_rows(search *s)
{
    enum { TITLE_LIMIT = 20 };
    for (int line = 0, titles = 0; line < s->count && titles < TITLE_LIMIT; line++) {
        bool is_all_numbers;
        char separator = number_separator(s, line, &is_all_numbers);
        titles += !s->lines[line].is_comment;
        if (!separator)
            continue;
        int columns = s->row.filled;
        for (int header = line - 2; header < line; header++)
            if (is_unknown_header(s, header, separator, columns) &&
                (header == line - 1 || take_units(s, line - 1, separator))) {
                adopt_header(s, header, separator, HEADING_UNKNOWN_NAMES);
                return;
            }
        if (!is_all_numbers)
            continue;
        s->layout->separator = separator;
        for (s->layout->count = 0; s->layout->count < columns;)
            add_column(s->layout, (span){s->separators, s->separators});
        start_rows(s, line, HEADING_ABSENT);
        return;
    }
}

// PartVTK starts with "TimeStep [s];Np;..." and a row of those.
static void find_summary(search *s)
{
    static const char name[] = "TimeStep [s]";
    csv_layout *layout = s->layout;
    if (s->count < 3 || s->lines[2].start >= layout->rows ||
        span_length(s->lines[0].text) < strlen(name) ||
        strncasecmp(s->lines[0].text.at, name, strlen(name)) != 0)
        return;
    number time = {0};
    csv_split(s->lines[1].text, layout->separator, &s->row);
    layout->has_time =
        csv_number(s->row.cells[0], &time, &(decimal_mark){0}) && isfinite(time.real);
    layout->time = time.real;
}

status csv_find_layout(stream *in, const point_names *given, csv_layout **layout)
{
    *layout = NULL;
    TRY(stream_fill(in, HEAD_BYTES));
    search *s = malloc(sizeof *s);
    *layout = s ? calloc(1, sizeof **layout) : NULL;
    if (!*layout) {
        free(s);
        return fail_host_memory(in->err);
    }
    *s = (search){.given = given, .layout = *layout, .separators = "\t;|, "};
    span head = {(const char *)in->window + in->at, (const char *)in->window + in->end};
    if (!memchr(head.at, '\0', span_length(head) < 512 ? span_length(head) : 512))
        gather_lines(s, head, stream_ready(in) < HEAD_BYTES);
    if (!find_named_header(s))
        find_rows(s);
    if ((*layout)->heading != HEADING_NO_TABLE)
        find_summary(s);
    free(s);
    return OK;
}
