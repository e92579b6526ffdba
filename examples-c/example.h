/* What the C examples share: stopping on an error, and making handles on the heap. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <stdio.h>
#include <stdlib.h>

#include "rxva.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define ARRAY(array) rxva_array_of(array, COUNT(array))

/* Makes a call that ends in `&error`, and stops the program with the library's message if it fails. */
#define TRY(call)                                                           \
    do {                                                                    \
        rxva_error error;                                                   \
        rxva_result_defaults(&error, sizeof error);                         \
        const rxva_status status_of_call = (call);                          \
        if (status_of_call != RXVA_OK) stop(#call, status_of_call, &error); \
    } while (0)

static inline void stop(const char *call, rxva_status status, const rxva_error *error) {
    fprintf(stderr, "%s\n  %s\n", call, error->status == status ? error->message : rxva_status_message(status));
    exit(EXIT_FAILURE);
}

static inline void *allocate(size_t size) {
    void *memory = malloc(size);
    if (memory == NULL) {
        perror("malloc");
        exit(EXIT_FAILURE);
    }
    return memory;
}

/* Each of these leaves the handle's memory in `*memory`, for the caller to free. */

/* `base` may be null. */
static inline const rxva_model *calibrate_from(const rxva_model *base, const rxva_market *market,
                                               const rxva_options *options, void **memory) {
    const rxva_model *model;
    rxva_fit fit;
    size_t size;
    rxva_result_defaults(&fit, sizeof fit);
    TRY(rxva_calibrate_size(market, options, &size, &error));
    *memory = allocate(size);
    if (base == NULL) {
        TRY(rxva_calibrate(market, options, *memory, size, &model, &fit, &error));
    } else {
        TRY(rxva_calibrate_from(base, market, options, *memory, size, &model, &fit, &error));
    }
    if (fit.outcome != RXVA_OUTCOME_CONVERGED) {
        fprintf(stderr, "the fit misses rating %zu by %g\n", fit.worst_rating, fit.worst_error);
        exit(EXIT_FAILURE);
    }
    return model;
}

static inline const rxva_model *calibrate(const rxva_market *market, const rxva_options *options, void **memory) {
    return calibrate_from(NULL, market, options, memory);
}

static inline const rxva_pricer *new_pricer(const rxva_job *job, void **memory) {
    const rxva_pricer *pricer;
    size_t size;
    TRY(rxva_pricer_size(job, &size, &error));
    *memory = allocate(size);
    TRY(rxva_pricer_new(job, *memory, size, &pricer, &error));
    return pricer;
}

static inline rxva_accumulator *new_accumulator(const rxva_pricer *pricer, void **memory) {
    rxva_accumulator *accumulator;
    size_t size;
    TRY(rxva_accumulator_size(pricer, &size, &error));
    *memory = allocate(size);
    TRY(rxva_accumulator_new(pricer, *memory, size, &accumulator, &error));
    return accumulator;
}

/* Writes a level for each of the job's dates but the first. */
static inline void fit_levels(const rxva_job *job, rxva_party party, const rxva_block *sample, double *levels) {
    size_t size;
    TRY(rxva_job_fit_levels_size(job, party, sample->paths, &size, &error));
    void *workspace = allocate(size);
    TRY(rxva_job_fit_levels(job, party, sample, workspace, size, levels, job->dates.count - 1, NULL, &error));
    free(workspace);
}

static inline rxva_xva xva_of(const rxva_accumulator *accumulator, size_t csa) {
    rxva_xva xva;
    rxva_result_defaults(&xva, sizeof xva);
    TRY(rxva_accumulator_xva(accumulator, csa, &xva, &error));
    return xva;
}

#endif
