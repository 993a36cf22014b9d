// Runs the command as a user would: from a shell in the scratch folder, with `spindrift` on PATH.
#pragma once

#include "support/rig.h"

#include <string.h>

// Gives the exit status, or 128 + the signal.
int shell(const char *format, ...) PRINTF_LIKE(1, 2);

// What the last shell line printed.
const char *shell_stdout(void);
const char *shell_stderr(void);

#define SHELL_OK(...)                                                                             \
    cr_assert(shell(__VA_ARGS__) == 0, "%s failed: %.2000s%.2000s", #__VA_ARGS__, shell_stdout(), \
              shell_stderr())

// The line must end with that status, and print one line with those words in it.
void expect_refusal(int exit_status, const char *words, const char *line);

#define EXPECT_CONTAINS(string, part) \
    cr_expect(strstr(string, part), "no \"%s\" in: %.2000s", part, string)

// Sets a locale in which printf writes 0,5.
void use_decimal_commas(void);
