#include "pipeline/shots.h"

#include "archive/samples.h"

#include <sys/stat.h>

const char small_scene[] =
    "frames: 6\n"
    "domain: {min: [0, 0, 0], max: [0.75, 0.5, 0.25]}\n"
    "liquid:\n"
    "  spacing: 0.025\n"
    "  sources:\n"
    "    - {box: {min: [0, 0, 0], max: [0.3, 0.3, 0.25]}, velocity: [3, 0, 0]}\n"
    "    - {sphere: {center: [0.6, 0.4, 0.1], radius: 0.06}, emit: [0.05, 1]}\n"
    "solids:\n"
    "  - box: {min: [0.45, 0, 0.05], max: [0.55, 0.2, 0.2]}\n"
    "whitewater:\n"
    "render: {size: [48, 27]}\n";

void write_small_scene(void)
{
    put_file(scratch_path("small.yaml"), small_scene, strlen(small_scene));
}

void expect_same_archive(const char *folder, const char *other)
{
    int result =
        shell("diff -r -x log.jsonl -x settings.txt -x cache-files.txt '%s' '%s'", folder, other);
    cr_expect(result == 0, "%s%s", shell_stdout(), shell_stderr());
}

unsigned long long file_identity(const char *path)
{
    struct stat found;
    cr_assert(stat(scratch_path(path), &found) == 0, "%s is missing", path);
    return found.st_ino ^ (unsigned long long)found.st_mtim.tv_nsec << 32;
}
