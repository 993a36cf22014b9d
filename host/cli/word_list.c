#include "farm.h"

#include <stdarg.h>
#include <stdlib.h>

static _Noreturn void end_without_memory(void)
{
    fputs("spindrift: the computer is out of memory; close other programs\n", stderr);
    exit(EXIT_FAILED);
}

char *format_text(const char *format, ...)
{
    char *made = NULL;
    va_list values;
    va_start(values, format);
    int length = vasprintf(&made, format, values);
    va_end(values);
    if (length < 0)
        end_without_memory();
    return made;
}

void add_word(word_list *list, char *owned)
{
    list->words = (char **)reallocarray((void *)list->words, list->count + 2, sizeof *list->words);
    if (!list->words)
        end_without_memory();
    list->words[list->count++] = owned;
    list->words[list->count] = NULL;
}

void free_words(word_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->words[i]);
    free((void *)list->words);
    *list = (word_list){0};
}
