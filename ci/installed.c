// Built against the installed header and library, as a user's program would be.
#include <spindrift.h>

#include <stdio.h>

int main(void)
{
    printf("%s\n", spindrift_version());
    return 0;
}
