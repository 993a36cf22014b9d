// The words, lines and arrays that a legacy VTK file is made of.
#pragma once

#include "formats/collector.h"

enum { VTK_WORD_LIMIT = 256 };

typedef struct vtk_reader {
    collector *all;
    stream *in;
    bool is_binary;
    size_t line;               // counts only in text files
    char word[VTK_WORD_LIMIT]; // the last one read; empty at the end of the line or file
    char reading[VTK_WORD_LIMIT + 16];
} vtk_reader;

typedef enum vtk_storage { VTK_NUMBERS, VTK_BITS, VTK_STRINGS } vtk_storage;

typedef struct vtk_type {
    vtk_storage storage;
    number_type number;
} vtk_type;

// Reports the cause with the file and the place in it.
status vtk_fail(vtk_reader *vtk, const char *format, ...) PRINTF_LIKE(2, 3);

status vtk_next_word(vtk_reader *vtk);    // on this line or a later one
status vtk_word_on_line(vtk_reader *vtk); // on this line only
status vtk_expect(vtk_reader *vtk, const char *keyword);
status vtk_end_line(vtk_reader *vtk);

// Reads the rest of the line, and keeps its start in `word`.
status vtk_read_line(vtk_reader *vtk);

// Whether a keyword comes next. Reads nothing, so binary data may come instead.
status vtk_comes_next(vtk_reader *vtk, const char *keyword, bool *comes);

status vtk_read_count(vtk_reader *vtk, uint64_t *count);
status vtk_read_type(vtk_reader *vtk, vtk_type *type);

// The least that one value of that type can take in this file.
uint64_t vtk_least_bits(const vtk_reader *vtk, vtk_type type);

// Ends the array's heading, and checks that the file can hold `rows` of `width` values.
status vtk_begin_array(vtk_reader *vtk, const char *name, vtk_type type, uint64_t rows,
                       uint64_t width);
status vtk_read_value(vtk_reader *vtk, number_type type, number *value);
status vtk_skip_values(vtk_reader *vtk, vtk_type type, uint64_t count);

// Passes over a METADATA block, if one follows an array of that width.
status vtk_skip_metadata(vtk_reader *vtk, uint64_t width);
