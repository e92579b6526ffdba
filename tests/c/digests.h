/* Hashes of everything that is promised to have the same bits everywhere. */
#ifndef DIGESTS_H
#define DIGESTS_H

#include "test.h"

static inline uint64_t model_digest(const rxva_model *model) {
    const size_t length = rxva_model_saved_length(model);
    void *bytes = allocate(length);
    uint64_t digest = HASH_START;
    TRY(rxva_model_save(model, bytes, length, &error));
    hash(&digest, bytes, length);
    free(bytes);
    return digest;
}

static inline uint64_t calibration_digest(const rxva_market *market, rxva_change_of_measure change, rxva_repair repair) {
    rxva_options options;
    void *memory;
    rxva_options_defaults(&options, sizeof options, change);
    options.repair = repair;
    options.always_joint = repair == RXVA_REPAIR_LEAST_SQUARES;
    const uint64_t digest = model_digest(calibrate(market, &options, &memory));
    free(memory);
    return digest;
}

static inline uint64_t paths_digest(const rxva_model *model, rxva_method method) {
    rxva_jump jumps[3000];
    rxva_simulation simulation;
    uint64_t digest = HASH_START;
    size_t count;
    rxva_simulation_defaults(&simulation, sizeof simulation);
    simulation.model = model;
    simulation.method = method;
    simulation.horizon = 2;
    simulation.seed = 2024;
    for (size_t start = 0; start < RATINGS; start++) {
        simulation.stream = start % 2;
        TRY(rxva_simulation_jumps(&simulation, start, UINT64_C(1) << 40, 1000, jumps, COUNT(jumps), &count, &error));
        hash(&digest, jumps, count * sizeof *jumps);
    }
    return digest;
}

/* The paper's job, or one with every other term on. */
static inline uint64_t xva_digest(const rxva_model *model, rxva_estimator estimator, int every_term) {
    enum { PATHS = 300 };
    static const double amount[] = {2e5}, tenor[] = {1}, rate[] = {0.03};
    double dates[DATES], profile[DATES], *values = (double *)allocate(PATHS * DATES * sizeof *values);
    rxva_csa csas[AGREEMENTS];
    rxva_job job = paper_job(model, dates, csas);
    rxva_block block = portfolio_block(job.dates, 0, PATHS, values);
    void *pricer_memory, *accumulator_memory;
    uint64_t digest = HASH_START;
    job.estimator = estimator;
    job.counterparty_rating = B;
    if (every_term) {
        csas[TRIGGERS].bank_independent_amounts = csas[PERFECT].counterparty_minimum_transfers = ARRAY(amount);
        csas[TRIGGERS].rehypothecation = csas[TRIGGERS].has_opening_balance = 1;
        csas[TRIGGERS].call_interval = 0.02;
        csas[UNCOLLATERALISED].counterparty_termination_rating = C;
        csas[PERFECT].rounding = 1e4;
        job.discount_tenors = ARRAY(tenor);
        job.zero_rates = ARRAY(rate);
        job.values_are_discounted = job.has_margin_period_of_risk = job.profiles = 1;
        job.margin_period_of_risk = 0.04;
        block.lagged_values = block.values;
    }
    rxva_accumulator *totals = new_accumulator(new_pricer(&job, &pricer_memory), &accumulator_memory);
    TRY(rxva_accumulator_add(totals, &block, &error));
    for (size_t csa = 0; csa < AGREEMENTS; csa++) {
        const rxva_xva xva = xva_of(totals, csa);
        const double numbers[] = {xva.cva, xva.cva_se, xva.dva, xva.dva_se, xva.bva, xva.bva_se};
        hash(&digest, numbers, sizeof numbers);
        for (rxva_profile kind = 0; every_term && kind <= RXVA_PROFILE_THREE_NOTCH_DOWNGRADE; kind++) {
            TRY(rxva_accumulator_profile(totals, csa, kind, profile, DATES, &error));
            hash(&digest, profile, sizeof profile);
        }
    }
    /* A mean rounds away a last bit that differs on a few paths; the exact sums do not. */
    TRY(rxva_accumulator_save(totals, values, PATHS * DATES * sizeof *values, &error));
    hash(&digest, values, rxva_accumulator_saved_length(totals));
    free(accumulator_memory);
    free(pricer_memory);
    free(values);
    return digest;
}

/* The model of tests/data/model-v1.bin, whose paths may never change. */
static inline const rxva_model *saved_model(void **memory) {
    unsigned char bytes[8000];
    const rxva_model *model;
    size_t size;
    const size_t length = read_file("tests/data/model-v1.bin", bytes, sizeof bytes);
    TRY(rxva_model_load_size(bytes, length, &size, &error));
    *memory = allocate(size);
    TRY(rxva_model_load(bytes, length, *memory, size, &model, &error));
    return model;
}

#endif
