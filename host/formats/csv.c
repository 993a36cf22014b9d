// A table with one particle a row.
#include "formats/csv.h"

#include "formats/units.h"

#include <stdlib.h>

typedef struct table_reader {
    collector *all;
    stream *in;
    csv_layout *layout;
    size_t line, room;
    csv_row row;

    size_t first_with[MARK_COUNT]; // the line of the first number with each mark
    bool has_large_integer;        // among the positions
    int time_column;               // or -1
    number time;
} table_reader;

#define fail_at_line(t, format, ...) \
    fail((t)->in->err, BAD_INPUT, "%s: line %zu: " format, (t)->in->path, (t)->line, __VA_ARGS__)

// "0,5,1,25,-2,5" may be three numbers or six.
static bool could_be_decimal_commas(const csv_row *row)
{
    for (int i = 0; i < row->filled; i++) {
        span cell = row->cells[i];
        if (memchr(cell.at, '.', span_length(cell)) ||
            (i % 2 && span_length(cell) && *cell.at == '-'))
            return false;
    }
    return true;
}

static status check_cell_count(table_reader *t)
{
    const csv_row *row = &t->row;
    int columns = t->layout->count;
    const char *model = t->layout->heading == HEADING_ABSENT ? "first row" : "header";
    if (row->count < columns)
        return fail_at_line(t, "%s%d cells, where the %s has %d; complete or remove the row",
                            stream_ready(t->in) ? "" : "truncated: ", row->count, model, columns);
    if (row->filled <= columns)
        return OK;
    bool has_point = false;
    for (int i = 0; i < row->filled; i++)
        has_point |= memchr(row->cells[i].at, '.', span_length(row->cells[i])) != NULL;
    if (t->layout->separator == ',' && !has_point)
        return fail_at_line(t,
                            "%d cells, where the %s has %d: commas seem to be both separators and "
                            "decimal commas, which is ambiguous; save it with semicolons between "
                            "cells, or with decimal points",
                            row->filled, model, columns);
    return fail_at_line(t,
                        "%d cells, where the %s has %d; give each column a name, and put text that "
                        "holds the separator in quotes",
                        row->filled, model, columns);
}

static status read_cell(table_reader *t, int column)
{
    point_field *field = &t->layout->fields[column];
    span cell = t->row.cells[column];
    number value;
    decimal_mark mark;
    if (cell.at == cell.end)
        return fail_at_line(t, "the cell of \"%s\" is empty; fill it, or remove the row",
                            field->name);
    if (!csv_number(cell, &value, &mark))
        return fail_at_line(t, "\"%.*s\" under \"%s\" is not a number%s; correct or remove the row",
                            span_length(cell) < 40 ? (int)span_length(cell) : 40, cell.at,
                            field->name, t->all->file->count ? "" : ", nor a unit");
    if (!isfinite(value.real))
        return fail_at_line(t, "\"%s\" is not finite; correct or remove the row", field->name);
    if (!t->first_with[mark])
        t->first_with[mark] = t->line;
    t->has_large_integer |=
        mark == MARK_NONE && field->use < ROLE_VELOCITY && fabs(value.real) >= 10;
    collect_value(t->all, field->use, t->all->file->count, 0, value);
    return OK;
}

static void note_time(table_reader *t)
{
    point_file *file = t->all->file;
    number time = {0};
    bool is_number = csv_number(t->row.cells[t->time_column], &time, &(decimal_mark){0});
    if (file->count == 0)
        t->time = time;
    if (is_number && isfinite(time.real) && time.real == t->time.real)
        return;
    t->time_column = -1;
    if (is_number)
        file->doubt = "its rows have different times or frames, and are all taken as one frame; if "
                      "they are several, save each in a file of its own";
}

// Identifiers that are words, such as P17, are listed and not used.
static void find_text_columns(table_reader *t)
{
    for (int i = 0; i < t->layout->count && i < t->row.count; i++) {
        point_field *field = &t->layout->fields[i];
        if (span_length(t->row.cells[i]) == 0 ||
            csv_number(t->row.cells[i], &(number){0}, &(decimal_mark){0}) ||
            (field->use != ROLE_NONE && field->use < ROLE_ID))
            continue;
        if (field->use == ROLE_ID)
            t->all->file->doubt = "its ids are not numbers, so they are not used";
        field->type.size = 0;
        field->use = ROLE_NONE;
    }
}

static status read_row(table_reader *t)
{
    point_file *file = t->all->file;
    TRY(check_cell_count(t));
    if (file->count == POINT_LIMIT)
        return fail_at_line(t, "over the limit of %d points; export fewer", POINT_LIMIT);
    if (file->count == t->room) {
        TRY(collect_more_room(t->all, t->room, t->room + t->room / 2 + 1024));
        t->room += t->room / 2 + 1024;
    }
    for (int i = 0; i < t->layout->count; i++)
        if (t->layout->fields[i].use != ROLE_NONE)
            TRY(read_cell(t, i));
    if (t->time_column >= 0)
        note_time(t);
    file->count++;
    return OK;
}

// Splits the next row, and gives a count of 0 at the end. `line` becomes its last line.
static status next_row(table_reader *t)
{
    stream *in = t->in;
    for (t->row.count = 0; t->row.count == 0;) {
        TRY(stream_fill(in, CSV_LINE_LIMIT + 2));
        span rest = {(const char *)in->window + in->at, (const char *)in->window + in->end}, line;
        if (rest.at == rest.end)
            break;
        t->line += csv_take_line(&rest, &line);
        in->at = in->end - span_length(rest);
        if (span_length(line) > CSV_LINE_LIMIT)
            return fail_at_line(t, "it is over the limit of %d bytes; export fewer columns",
                                CSV_LINE_LIMIT);
        if (!csv_is_empty(line) && !csv_take_comment_mark(&line))
            csv_split(line, t->layout->separator, &t->row);
    }
    return OK;
}

static status check_marks(table_reader *t)
{
    const size_t *first = t->first_with;
    size_t comma = first[MARK_COMMA] ? first[MARK_COMMA] : first[MARK_COMMA_OR_THOUSANDS];
    t->line = comma;
    if (comma && first[MARK_POINT])
        return fail_at_line(t,
                            "a number has a comma, and one in line %zu a point, so which is the "
                            "decimal mark is ambiguous; save it with one decimal mark, and none "
                            "between thousands",
                            first[MARK_POINT]);
    if (comma && !first[MARK_COMMA] && t->has_large_integer)
        return fail_at_line(t, "%s",
                            "every comma in a number has three digits after it, so whether it is a "
                            "decimal comma or marks thousands is ambiguous; save it with decimal "
                            "points, and no marks between thousands");
    return OK;
}

// Without a header, only the number of columns says what they are.
static status name_columns(table_reader *t)
{
    static const char *const names[] = {"x", "y", "z", "vx", "vy", "vz"};
    csv_layout *layout = t->layout;
    const point_names *given = &t->all->options->names;
    if (layout->heading != HEADING_ABSENT || given->position)
        return OK;
    if (layout->count != 3 && layout->count != 6)
        return fail_at_line(t,
                            "there is no header, so which of its %d columns are x, y and z is "
                            "ambiguous; add one, or number them: --set liquid.names.position=1,2,3",
                            layout->count);
    if (layout->count == 6 && layout->separator == ',' && could_be_decimal_commas(&t->row))
        return fail_at_line(t, "%s",
                            "there is no header, so whether a row is six whole numbers or three "
                            "with decimal commas is ambiguous; add one, and for decimal commas put "
                            "semicolons between cells");
    for (int i = 0; i < layout->count; i++)
        memcpy(layout->fields[i].name, names[i], strlen(names[i]) + 1);
    if (layout->count == 6 && !given->velocity)
        t->all->file->doubt =
            "it has no header, so its last three columns are taken as velocities; "
            "if they are not, --set liquid.use_velocities=false";
    return OK;
}

static status begin_table(table_reader *t)
{
    csv_layout *layout = t->layout;
    if (layout->count > FIELD_LIMIT)
        return fail_at_line(t, "over %d columns, which is the limit; export fewer", FIELD_LIMIT);
    TRY(name_columns(t));
    TRY(collect_roles(t->all, layout->fields, layout->count));
    find_text_columns(t);
    for (int i = 0; i < layout->count; i++) {
        const char *name = layout->fields[i].name;
        TRY(collect_unit(t->all, &layout->fields[i], layout->units[i]));
        if (names_match(name, "time") ||
            (t->time_column < 0 && (names_match(name, "frame") || names_match(name, "TimeStep"))))
            t->time_column = i;
    }
    TRY(collect_points(t->all, 0, 0));
    return collect_fields(t->all, layout->fields, layout->count);
}

static void settle_time(table_reader *t)
{
    point_file *file = t->all->file;
    const csv_layout *layout = t->layout;
    file->has_time = layout->has_time;
    file->time = layout->time;
    if (t->time_column < 0 || !file->count ||
        !names_match(layout->fields[t->time_column].name, "time"))
        return;
    double unit = time_unit_of(layout->units[t->time_column]);
    file->has_time = true;
    file->time = t->time.real * (unit > 0 ? unit : 1);
}

static status read_table(table_reader *t)
{
    stream *in = t->in;
    if (t->layout->heading == HEADING_NO_TABLE)
        return fail(in->err, BAD_INPUT,
                    "%s: its start has neither a header that names x, y and z nor rows of numbers; "
                    "save it as a table with one particle a row",
                    in->path);
    in->at = (size_t)((const unsigned char *)t->layout->rows - in->window);
    t->line = t->layout->line - 1;
    TRY(next_row(t));
    TRY(begin_table(t));
    while (t->row.count > 0) {
        TRY(read_row(t));
        TRY(next_row(t));
    }
    settle_time(t);
    return check_marks(t);
}

status csv_read(collector *all)
{
    table_reader t = {.all = all, .in = all->in, .time_column = -1};
    status result = csv_find_layout(all->in, &all->options->names, &t.layout);
    if (result == OK)
        result = read_table(&t);
    free(t.layout);
    return result;
}

format_support csv_support(stream *in, const point_names *given)
{
    csv_layout *layout;
    csv_heading heading =
        csv_find_layout(in, given, &layout) == OK ? layout->heading : HEADING_NO_TABLE;
    free(layout);
    return heading == HEADING_POSITIONS  ? FORMAT_READ
           : heading == HEADING_NO_TABLE ? FORMAT_UNKNOWN
                                         : FORMAT_UNLIKELY;
}
