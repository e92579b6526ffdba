/* Passes an array that is shorter than it says. Only the library reads it, so AddressSanitizer reports that only if
 * the library is instrumented. */
#include "test.h"

int main(void) {
    rxva_cds_terms terms;
    double *tenors = allocate(sizeof *tenors), spreads[2] = {0.01, 0.01};
    *tenors = 1;
    rxva_cds_terms_defaults(&terms, sizeof terms);
    return rxva_cds_hazard_rates(&terms, rxva_array_of(tenors, 2), spreads, spreads, NULL);
}
