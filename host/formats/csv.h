// Tables of text, as spreadsheets, scripts and solvers save them: their lines, cells and layout.
#pragma once

#include "formats/collector.h"

enum { CSV_LINE_LIMIT = 1 << 16, CSV_CELL_LIMIT = 2 * FIELD_LIMIT, CSV_UNIT_LIMIT = 48 };

typedef struct span {
    const char *at, *end;
} span;

static inline size_t span_length(span text)
{
    return (size_t)(text.end - text.at);
}

// Takes the first line off `rest`, and gives the number of line ends passed, as a quoted cell may
// hold some.
size_t csv_take_line(span *rest, span *line);

bool csv_is_empty(span line); // of all but separators, spaces and quotes

// Takes a leading #, % or // off the line, and gives whether there was one.
bool csv_take_comment_mark(span *line);

typedef struct csv_row {
    int count;  // at most CSV_CELL_LIMIT
    int filled; // without the empty cells at the end
    span cells[CSV_CELL_LIMIT];
} csv_row;

// Cells come without their quotes and the spaces around them. A space stands for any run of spaces
// and tabs.
void csv_split(span line, char separator, csv_row *row);

typedef enum decimal_mark {
    MARK_NONE,
    MARK_POINT,
    MARK_COMMA,
    MARK_COMMA_OR_THOUSANDS, // as in 1,234
    MARK_COUNT
} decimal_mark;

bool csv_number(span cell, number *value, decimal_mark *mark);

typedef enum csv_heading {
    HEADING_NO_TABLE,
    HEADING_ABSENT,
    HEADING_UNKNOWN_NAMES,
    HEADING_POSITIONS
} csv_heading;

typedef struct csv_layout {
    csv_heading heading;
    char separator;
    const char *rows; // where they start in the text
    size_t line;      // and its number
    int count;        // of columns, which may be over FIELD_LIMIT
    point_field fields[FIELD_LIMIT];
    char units[FIELD_LIMIT][CSV_UNIT_LIMIT];
    bool has_time; // from DualSPHysics's summary
    double time;   // s
} csv_layout;

// Looks at the start of the stream, which stays where it is. The caller frees *layout.
status csv_find_layout(stream *in, const point_names *given, csv_layout **layout);
