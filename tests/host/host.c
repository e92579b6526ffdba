/* Linking the library changes none of the host's own functions. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <math.h>

#include "../c/test.h"

#ifdef NEIGHBOUR
size_t neighbour_length(void);
#endif

int main(void) {
    EXPECT(rxva_self_test() == RXVA_OK);
#ifdef NEIGHBOUR
    /* An unsealed Rust archive brings its own maths, so with one only the linking is under test. */
    EXPECT(neighbour_length() == 3);
#else
    volatile double minus_one = -1;
    double (*volatile functions[])(double) = {sqrt, cbrt, log, exp, floor};
    const char *const names[] = {"sqrt", "cbrt", "log", "exp", "floor"};
    errno = 0;
    EXPECT(isnan(functions[0](minus_one)) && errno == EDOM);
    for (size_t k = 0; k < COUNT(names); k++) EXPECT((uintptr_t)dlsym(RTLD_NEXT, names[k]) == (uintptr_t)functions[k]);
#endif
    return 0;
}
