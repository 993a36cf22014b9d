#include "pipeline/info.h"

#include "base/c_locale.h"

#include <sys/stat.h>

status spindrift_info(const char *path, bool json, char **listing, error *err)
{
    struct stat found;
    bool is_folder = stat(path, &found) == 0 && S_ISDIR(found.st_mode);
    text words = {0};
    locale_t outer = c_locale_enter();
    status result = is_folder ? describe_archive(path, json, &words, err)
                              : describe_file(path, json, &words, err);
    c_locale_leave(outer);
    if (result == OK)
        result = text_status(&words, err);
    if (result != OK)
        text_free(&words);
    *listing = words.bytes;
    return result;
}
