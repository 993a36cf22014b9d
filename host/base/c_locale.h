// Numbers are read and written with a decimal point, whatever locale the calling program has set.
// Each entry to the library, and each thread that it starts, switches its own thread over.
#pragma once

#include <locale.h>

// Gives the locale to hand to c_locale_leave.
static inline locale_t c_locale_enter(void)
{
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return plain ? uselocale(plain) : (locale_t)0;
}

static inline void c_locale_leave(locale_t outer)
{
    if (outer)
        freelocale(uselocale(outer));
}
