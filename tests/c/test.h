/* What the C tests share. */
#ifndef TEST_H
#define TEST_H

#include <string.h>

#include "../../examples-c/fitch.h"

#define EXPECT(condition)                                                   \
    do {                                                                    \
        if (!(condition)) {                                                 \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
            exit(EXIT_FAILURE);                                             \
        }                                                                   \
    } while (0)

/* Returns the file's length, which is less than `capacity`. */
static inline size_t read_file(const char *name, void *bytes, size_t capacity) {
    FILE *file = fopen(name, "rb");
    EXPECT(file != NULL);
    const size_t length = fread(bytes, 1, capacity, file);
    fclose(file);
    EXPECT(length < capacity);
    return length;
}

/* FNV-1a. */
#define HASH_START UINT64_C(0xcbf29ce484222325)
static inline void hash(uint64_t *state, const void *bytes, size_t length) {
    for (size_t at = 0; at < length; at++) *state = (*state ^ ((const unsigned char *)bytes)[at]) * UINT64_C(0x100000001b3);
}

/* A one-year matrix and rising curves at TENORS for any scale, made with exactly rounded operations alone. */
static inline rxva_market made_up_market(size_t states, double *matrix, double *curves) {
    static const double one_year[] = {1};
    rxva_market market = fitch_market();
    for (size_t i = 0; i < states; i++) {
        for (size_t j = 0; j < states; j++) {
            const double gap = i > j ? i - j : j - i;
            matrix[i * states + j] = i == states - 1 ? i == j : i == j ? 0.85 : 0.05 / (gap * gap * gap);
        }
        for (size_t k = 0; k < PERIODS && i < states - 1; k++) {
            curves[i * PERIODS + k] = TENORS[k] * (0.002 + 0.15 * (i * i * i) / (states * states * states));
        }
    }
    market.states = states;
    market.matrix_tenors = ARRAY(one_year);
    market.matrices = rxva_array_of(matrix, states * states);
    market.default_probabilities = rxva_array_of(curves, (states - 1) * PERIODS);
    return market;
}

#endif
