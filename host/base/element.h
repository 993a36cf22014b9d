// The types of number that a column or a dataset can hold.
#pragma once

#include <stddef.h>

typedef enum element { ELEMENT_U8, ELEMENT_I32, ELEMENT_U64, ELEMENT_F32, ELEMENT_F64 } element;

static inline size_t element_size(element type)
{
    if (type == ELEMENT_U8)
        return 1;
    return type == ELEMENT_U64 || type == ELEMENT_F64 ? 8 : 4;
}
