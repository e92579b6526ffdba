// <windows.h> defines macros such as min, max, near and ERROR, which must not break the headers.
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include "rxva.hpp"
