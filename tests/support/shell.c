#include "support/shell.h"

#include "base/files.h"

#include <locale.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>

static char *printed[2];

static const char *capture_path(int stream)
{
    static char path[PATH_LIMIT];
    snprintf(path, sizeof path, "%s/.printed%d", scratch_folder(), stream);
    return path;
}

int shell(const char *format, ...)
{
    char line[4 * PATH_LIMIT];
    int length = snprintf(line, sizeof line,
                          "cd '%s' && exec >.printed0 2>.printed1 && PATH='%s':$PATH || exit 99\n",
                          scratch_folder(), BUILD_FOLDER);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + length, sizeof line - (size_t)length, format, arguments);
    va_end(arguments);
    int result = system(line); // NOLINT(cert-env33-c): the words are the test's own
    for (int stream = 0; stream < 2; stream++) {
        error err;
        size_t size = 0;
        free(printed[stream]);
        cr_assert(file_read(capture_path(stream), 1 << 24, &printed[stream], &size, &err) == OK);
    }
    return WIFEXITED(result) ? WEXITSTATUS(result) : 128 + WTERMSIG(result);
}

const char *shell_stdout(void)
{
    return printed[0];
}

const char *shell_stderr(void)
{
    return printed[1];
}

void expect_refusal(int exit_status, const char *words, const char *line)
{
    int got = shell("%s", line);
    const char *message = shell_stderr();
    cr_expect(got == exit_status, "%s: exit status %d: %.2000s", line, got, message);
    cr_expect(strstr(message, words), "%s: no \"%s\" in: %.2000s", line, words, message);
    cr_expect(strcspn(message, "\n") + 1 == strlen(message), "%s: not one line: %.2000s", line,
              message);
}

// Few machines have such a locale installed, so the test compiles one.
void use_decimal_commas(void)
{
    SHELL_OK("printf '<code_set_name> TINY\\nCHARMAP\\n<U002C> \\\\x2c\\n<U002E> \\\\x2e\\nEND "
             "CHARMAP\\n' >map\n"
             "printf 'LC_NUMERIC\\ndecimal_point \"<U002C>\"\\nthousands_sep \"<U002E>\"\\n"
             "grouping 3\\nEND LC_NUMERIC\\n' >rules\n"
             "localedef -c -f ./map -i ./rules ./comma; test -s comma/LC_NUMERIC");
    setenv("LOCPATH", scratch_folder(), 1);
    cr_assert(setlocale(LC_NUMERIC, "comma"));
}
