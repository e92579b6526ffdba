/* Checks that a call fails with a status, and leaves its outputs untouched. */
#ifndef REFUSAL_H
#define REFUSAL_H

#include "test.h"

static rxva_error last;

/* Every output of a call under test lies here. */
static union {
    double numbers[400];
    rxva_jump jumps[100];
    rxva_path_xva paths[80];
    uint8_t bytes[3200];
    size_t size;
    const rxva_model *model;
    const rxva_pricer *pricer;
    rxva_accumulator *accumulator;
} out, before;

static union {
    double alignment;
    unsigned char bytes[300000];
} scratch;

#define MEMORY scratch.bytes, sizeof scratch
#define REFUSED(cause, call)                             \
    do {                                                 \
        memset(&out, 0x5a, sizeof out);                  \
        memcpy(&before, &out, sizeof out);               \
        rxva_result_defaults(&last, sizeof last);        \
        EXPECT((call) == RXVA_ERROR_##cause);            \
        EXPECT(memcmp(&out, &before, sizeof out) == 0);  \
        EXPECT(last.status == RXVA_ERROR_##cause || !strstr(#call, "&last")); \
    } while (0)

#endif
