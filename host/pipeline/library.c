// The public calls that belong to no handle.
#include "spindrift.h"

#include <stdlib.h>

const char *spindrift_version(void)
{
    return SPINDRIFT_VERSION_TEXT;
}

void spindrift_free_text(char *string)
{
    free(string);
}
