// A fuzzer that starts from files which are refused would reach little.
#include "archive/samples.h"
#include "base/files.h"
#include "fuzz/targets.h"
#include "support/shell.h"

#include <glob.h>
#include <stdio.h>
#include <unistd.h>

Test(fuzz, every_target_reads_its_seeds)
{
    SHELL_OK("/usr/bin/python3 '%s/tests/fuzz/seeds.py' seeds", SOURCE_FOLDER);
    cr_assert_eq(chdir(scratch_folder()), 0);
    for (const fuzz_target *t = fuzz_targets; t->name; t++) {
        error err;
        char pattern[PATH_LIMIT];
        glob_t found;
        SUCCEEDS(path_format(pattern, &err, "seeds/%s/*", t->name));
        cr_assert_eq(glob(pattern, 0, NULL, &found), 0, "%s has no seeds", t->name);
        for (size_t i = 0; i < found.gl_pathc; i++) {
            static uint8_t bytes[1 << 14];
            FILE *file = fopen(found.gl_pathv[i], "rb");
            cr_assert(file);
            size_t size = fread(bytes, 1, sizeof bytes, file);
            fclose(file);
            cr_expect(t->read(bytes, size), "%s is refused", found.gl_pathv[i]);
        }
        globfree(&found);
    }
}
